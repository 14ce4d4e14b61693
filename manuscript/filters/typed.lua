-- Stop at what only some formats can show. scripts/manuscript/pandoc.py finds the author's line.

local function refuse(raw)
  error("kcor-raw " .. raw.text:match("[^\n]*") .. "\n")
end

return { { RawInline = refuse, RawBlock = refuse } }
