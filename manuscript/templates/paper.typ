#set document(title: [$title$])
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.62em, spacing: 1.05em)
#set page(
  paper: "a4",
  margin: (x: 2.25cm, y: 2.3cm),
  numbering: "1",
$if(draft)$
  header: align(center, text(9pt, fill: rgb("#b04000"))[*Draft with few replicates*]),
$endif$
)
#show math.equation: set text(font: "New Computer Modern Math")
#show link: set text(fill: rgb("#00538a"))
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading: set par(justify: false)
#show heading.where(level: 1): set text(13pt)
#show heading.where(level: 2): set text(11.5pt)
#show heading.where(level: 3): set text(10.5pt, style: "italic")
#show <refs>: set par(hanging-indent: 1.5em, justify: false)
#show <refs>: set text(9.5pt)

#let numbered-equation(number, body) = {
  set math.equation(numbering: _ => "(" + number + ")")
  body
}

#set table(stroke: none, inset: (x: 3.6pt, y: 2.7pt))
#show table: set text(8.5pt, number-width: "tabular")
#show table: set par(justify: false, leading: 0.45em)
#show table.cell.where(y: 0): set text(weight: "bold")
#show table.cell.where(y: 0): set align(bottom)
#set table.hline(stroke: 0.4pt)
#set table.cell(breakable: false)
// Pandoc wraps each table in a figure, which would be numbered again and could not break.
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): it => align(
  center,
  if it.caption != none { block(sticky: true, text(9pt, it.caption.body)) }
    + block(stroke: (y: 0.7pt), inset: (y: 1pt), it.body.body),
)

#let source(body) = text(8.5pt, fill: luma(105), hyphenate: false, body)

// Only the paper has enough text to flow around floats. One breaks only if no page can hold it.
#let paper-float(anchor, name, is-table: false, ruled: false, here: false, body, caption) = context {
  set table(stroke: (top: 0.25pt + luma(190)), inset: (x: 4pt, y: 3.2pt)) if ruled
  let caption = block(sticky: is-table, spacing: 0.7em, text($if(replication)$9.5pt$else$9pt$endif$, caption))
  let both = if is-table { caption + body } else { body + caption }
  let long = is-table and measure(both, width: 16.5cm).height > 24.5cm
  let content = block(width: 100%, breakable: long, above: 1.5em, below: 1.5em, {
    set align(left)
    [#metadata(none)#anchor]
$if(replication)$
    place(hide(heading(level: 2, outlined: false, bookmarked: true, name)))
$endif$
    both
  })
$if(paper)$
  if long { place.flush() + content } else if here { content } else { place(auto, float: true, clearance: 1.5em, content) }
$else$
  content
$endif$
}

#align(center)[
  #set par(justify: false)
  #text(17pt, weight: "bold", hyphenate: false)[$title$]

$if(subtitle)$
  #text(11.5pt, weight: "bold", fill: rgb("#b04000"))[$subtitle$]

$endif$
  #v(0.4em)
$for(author)$
  $author$ \
$endfor$
  $date$
]
$if(abstract)$
#pad(x: 1.1cm, y: 0.6em)[
  #set text(9.8pt)
  #align(center)[*Abstract*]

  $abstract$
]
$endif$
$if(supplement)$
#pad(y: 1em, outline(title: none, depth: 1))
$endif$

$body$
