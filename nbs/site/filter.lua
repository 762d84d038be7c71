-- On the site, lets formulas and tables fit a narrow page. In README.md, points links into nbs/.

-- The parts of a formula between those \qquad that are outside all braces and environments.
local function parts(text)
  local found, part = {}, ""
  for piece in (text .. "\\qquad"):gmatch("(.-)\\qquad") do
    part = part .. piece
    local function count(pattern) return select(2, part:gsub(pattern, "")) end
    if count("{") == count("}") and count("\\begin") == count("\\end")
        and count("\\left%A") == count("\\right%A") then
      table.insert(found, part)
      part = ""
    else
      part = part .. "\\qquad"
    end
  end
  return part == "" and found or { text }
end

local function formula(math)
  if math.mathtype ~= "DisplayMath" then return nil end
  local pieces = pandoc.List(parts(math.text)):map(function(text)
    return pandoc.Math("DisplayMath", text)
  end)
  return pandoc.Span(pieces, { class = "formula" }), false
end

local function into_nbs(link)
  if link.target:match("^/api/") then return link.content end
  link.target = link.target:gsub("^[%w_/]+%.ipynb", "nbs/%0")
  return link
end

local function without_widget(div) return div.attributes["data-recording"] and {} or nil end

local function with_alt(image) return pandoc.Image(image.attributes["fig-alt"], image.src) end

if quarto.doc.is_format("gfm") then
  return { { Link = into_nbs, Div = without_widget, Image = with_alt } }
end
return {
  { traverse = "topdown", Math = formula },
  { Table = function(element) return pandoc.Div(element, { class = "scrolls" }) end },
}
