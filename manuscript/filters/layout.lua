-- Lay out numbered equations and floats for each format. A float holds its body and its caption.

local LONG_TABLE_ROWS, WIDE_TABLE_COLUMNS = 26, 8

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

function float.typst(div, body, caption)
  local long = body.t == "Table" and #body.bodies[1].body > LONG_TABLE_ROWS
  local wide = body.t == "Table" and #body.colspecs > WIDE_TABLE_COLUMNS
  local sentences = div.classes:includes("sentences")
  if body.t == "Table" then
    span_first_column(body.bodies[1].body)
    if not sentences then -- Typst fits the columns to their content.
      body.colspecs = body.colspecs:map(function(spec) return { spec[1] } end)
    end
  elseif body.content[1].t == "Image" then
    local width = div.classes:includes("own") and "auto" or "100%"
    body = raw(("#align(center, image(%q, width: %s))"):format(body.content[1].src, width))
  end
  local template = '#paper-float(label("%s"), is-table: %s, long: %s, wide: %s, ruled: %s, here: %s)['
  return {
    raw(template:format(div.identifier, div.attributes.word == "Table", long, wide, sentences,
      div.classes:includes("here"))),
    body, raw("]["), pandoc.Plain(titled(div, caption)), raw("]"),
  }
end

function float.latex(div, body, caption)
  local kind = div.attributes.word:lower()
  if body.t == "Table" then
    body.caption.long, body.identifier = { pandoc.Plain(caption.content) }, div.identifier
    return { raw("\\begingroup\\scriptsize"), body, raw("\\endgroup") }
  end
  if not div.classes:includes("own") then
    local file = "figures/figure" .. div.attributes.number .. ".pdf"
    body = body:walk { Image = function() return pandoc.Image({}, file) end }
  end
  local label = raw_inline("}\\label{" .. div.identifier .. "}")
  caption.content = raw_inline("\\caption{") .. caption.content .. label
  return { raw("\\begin{" .. kind .. "}[H]\\centering"), body, caption, raw("\\end{" .. kind .. "}") }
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

function Header(heading)
  -- Floats that are still waiting go before the references.
  if FORMAT == "typst" and heading.classes:includes("after-floats") then
    return { raw("#place.flush()"), heading }
  elseif FORMAT == "latex" and not heading.classes:includes("unnumbered") then
    -- LaTeX counts for itself.
    heading.content = { table.unpack(heading.content, 3) }
    return heading
  end
end

function Div(div)
  if div.classes:includes("equation") then
    return equation[FORMAT](div, div.content[1].content[1], div.attributes.number)
  elseif div.classes:includes("float") then
    return float[FORMAT](div, table.unpack(div.content))
  end
end

function Pandoc(document)
  if FORMAT == "latex" and document.meta.supplement then
    for _, counter in ipairs { "section", "equation", "figure", "table" } do
      document.blocks:insert(1, raw(("\\renewcommand{\\the%s}{S\\arabic{%s}}"):format(counter, counter)))
    end
    return document
  end
end
