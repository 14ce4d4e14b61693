-- Lay out numbered equations and floats for each format. A float holds its body and its caption.

-- In points, as paper.typ sets a table.
local LETTER, PADDING, LINE = 4.2, 7.2, 468
local is_replication

local function raw(text) return pandoc.RawBlock(FORMAT, text) end
local function raw_inline(text) return pandoc.Inlines { pandoc.RawInline(FORMAT, text) } end

local function titled(div, caption)
  local title = div.attributes.word .. "\u{a0}" .. div.attributes.number .. "."
  return pandoc.Inlines { pandoc.Strong(title), pandoc.Space() } .. caption.content
end

local function in_order(div, body, caption)
  if div.attributes.word == "Table" then return { caption, body } end
  return { body, caption }
end

local function with_alt_text(body, caption)
  return body:walk { Image = function(image)
    image.caption = pandoc.Inlines(pandoc.utils.stringify(caption))
    return image
  end }
end

local equation, float = {}, {}

function equation.typst(div, math, number)
  return {
    raw('#numbered-equation("' .. number .. '")['),
    pandoc.Plain { math },
    raw('] #label("' .. div.identifier .. '")'),
  }
end

function equation.latex(div, math, number)
  local template = "\\begin{equation}%s\\label{%s}\\end{equation}"
  return raw(template:format(math.text, div.identifier))
end

function equation.html5(div, math, number)
  return pandoc.Div({ pandoc.Plain { math }, pandoc.Para("(" .. number .. ")") }, div.attr)
end

function equation.docx(div, math, number)
  math.text = math.text .. "\\qquad\\text{(" .. number .. ")}"
  return pandoc.Div(pandoc.Para { math }, div.attr)
end

-- A label spans the blank cells below it, so it wraps beside them and a page never splits its group.
local function span_first_column(rows)
  local label
  for _, row in ipairs(rows) do
    if label and #row.cells[1].contents == 0 then
      label.row_span = label.row_span + 1
      row.cells:remove(1)
    else
      label = row.cells[1]
    end
  end
end

-- Whether no cell need wrap. Typst would narrow all columns alike, and print numbers over each other.
local function fits_the_line(tbl)
  local longest, points = {}, 0
  for _, rows in ipairs { tbl.head.rows, tbl.bodies[1].body } do
    for _, row in ipairs(rows) do
      for column, cell in ipairs(row.cells) do
        longest[column] = math.max(longest[column] or 0, utf8.len(pandoc.utils.stringify(cell.contents)))
      end
    end
  end
  for _, letters in ipairs(longest) do points = points + LETTER * letters + PADDING end
  return points <= LINE
end

function float.typst(div, body, caption)
  local sentences = div.classes:includes("sentences")
  if body.t == "Table" then
    if not sentences and fits_the_line(body) then -- Typst fits the columns to their content.
      body.colspecs = body.colspecs:map(function(spec) return { spec[1] } end)
    end
    span_first_column(body.bodies[1].body)
  elseif body.content[1].t == "Image" then
    local width = div.classes:includes("own") and "auto" or "100%"
    body = raw(("#align(center, image(%q, width: %s))"):format(body.content[1].src, width))
  end
  local template = '#paper-float(label("%s"), "%s %s", is-table: %s, ruled: %s, here: %s)['
  local word, number = div.attributes.word, div.attributes.number
  return {
    raw(template:format(div.identifier, word, number, word == "Table", sentences, div.classes:includes("here"))),
    body, raw("]["), pandoc.Plain(titled(div, caption)), raw("]"),
  }
end

function float.latex(div, body, caption)
  local kind = div.attributes.word:lower()
  -- Kirsch's numbers are not those that LaTeX would count.
  local number = is_replication and ("\\renewcommand{\\the%s}{%s}"):format(kind, div.attributes.number) or ""
  if body.t == "Table" then
    body.caption.long, body.identifier = { pandoc.Plain(caption.content) }, div.identifier
    return { raw(number .. "\\begingroup\\small"), body, raw("\\endgroup") }
  end
  if not div.classes:includes("own") then
    local file = "figures/" .. div.attributes.stem .. ".pdf"
    body = body:walk { Image = function() return pandoc.Image({}, file) end }
  end
  local label = raw_inline("}\\label{" .. div.identifier .. "}")
  caption.content = raw_inline("\\caption{") .. caption.content .. label
  return { raw(number .. "\\begin{" .. kind .. "}[H]\\centering"), body, caption, raw("\\end{" .. kind .. "}") }
end

local function data_links(div)
  local links = pandoc.Inlines {}
  for path in (div.attributes.data or ""):gmatch("%S+") do
    links:extend { pandoc.Str(#links == 0 and " Data: " or ", "), pandoc.Link(path:match("[^/]*/[^/]*$"), path) }
  end
  return links
end

function float.html5(div, body, caption)
  if body.t == "Table" then body.colspecs = body.colspecs:map(function(spec) return { spec[1] } end) end
  body = with_alt_text(body, caption)
  caption = pandoc.Div(pandoc.Para(titled(div, caption) .. data_links(div)), { class = "caption" })
  local class = div.classes:includes("own") and "float own" or "float"
  return pandoc.Div(in_order(div, body, caption), { id = div.identifier, class = class })
end

function float.docx(div, body, caption)
  local style = div.attributes.word == "Table" and "Table Caption" or "Image Caption"
  body = with_alt_text(body, caption)
  caption = pandoc.Div(pandoc.Para(titled(div, caption)), { ["custom-style"] = style })
  return pandoc.Div(in_order(div, body, caption), { id = div.identifier })
end

local function heading_of(heading)
  -- Floats that are still waiting go before the references.
  if FORMAT == "typst" and heading.classes:includes("after-floats") then
    return { raw("#place.flush()"), heading }
  elseif FORMAT == "typst" and heading.classes:includes("new-page") then
    return { raw("#pagebreak(weak: true)"), heading }
  elseif FORMAT == "latex" and not heading.classes:includes("unnumbered") then
    -- LaTeX counts for itself.
    heading.content = { table.unpack(heading.content, 3) }
    return heading
  end
end

local function span_of(span)
  if FORMAT == "typst" and span.classes:includes("source") then
    return raw_inline("#source[") .. span.content .. raw_inline("]")
  end
end

local function div_of(div)
  if div.classes:includes("equation") then
    return equation[FORMAT](div, div.content[1].content[1], div.attributes.number)
  elseif div.classes:includes("float") then
    return float[FORMAT](div, table.unpack(div.content))
  end
end

function Pandoc(document)
  local prefix = pandoc.utils.stringify(document.meta.prefix or "")
  is_replication = document.meta.replication
  document = document:walk { Header = heading_of, Span = span_of, Div = div_of }
  for _, counter in ipairs(FORMAT == "latex" and prefix ~= "" and { "section", "equation", "figure", "table" } or {}) do
    document.blocks:insert(1, raw(("\\renewcommand{\\the%s}{%s\\arabic{%s}}"):format(counter, prefix, counter)))
  end
  return document
end
