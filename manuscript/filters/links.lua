-- Point references and pictures to where each format has them.

local SUFFIXES = { typst = "pdf", html5 = "html", docx = "docx" }
local results

local function link(one)
  local document, label = one.attributes.document, one.target:match("^#(%l+:.*)")
  if document and FORMAT == "latex" then
    return one.content
  elseif document then
    local anchor = FORMAT == "html5" and one.target or ""
    return pandoc.Link(one.content, document .. "." .. SUFFIXES[FORMAT] .. anchor)
  elseif label and FORMAT == "latex" then
    local word = pandoc.utils.stringify(one.content):match("^(%a+)\u{a0}")
    return pandoc.RawInline("latex", (word and word .. "~" or "") .. "\\ref{" .. label .. "}")
  end
end

local function image(one)
  local path = one.src:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end)
  local is_own = path:match("^manuscript/")
  if FORMAT == "typst" then
    one.src = (is_own and pandoc.system.get_working_directory() or results) .. "/" .. path
  elseif is_own and FORMAT ~= "html5" and path:lower():match("%.svg$") then
    one.src = path .. (FORMAT == "latex" and ".pdf" or ".png")
  end
  return one
end

return {
  { Meta = function(meta) results = meta.results end },
  { Link = link, Image = image },
}
