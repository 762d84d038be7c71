-- Links public names to their API entries, and lets formulas and tables fit a narrow page.

local file = assert(io.open(quarto.project.directory .. "/site/names.json"))
local targets = quarto.json.decode(file:read("a"))
file:close()

local page = pandoc.path.make_relative(quarto.doc.input_file, quarto.project.directory)
page = page:gsub("\\", "/")
-- On these pages a plain word, such as `rank`, is more often a command or a variable.
local wary = page:match("^hood/") or page:match("command_line")

local function link(code)
  local name, rest = code.text:match("^([%w_.]+)(.*)$")
  if not name or code.classes:includes("no-link") or not (rest == "" or rest:match("^%(")) then
    return nil
  end
  if wary and name:match("^%l+$") then return nil end
  name = name:gsub("^illumination%.", ""):gsub("^il%.", "")
  local target = targets[name]
  if target then
    return pandoc.Link(code, "/" .. target, "", { class = "api" }), false
  end
end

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

local function leave(element) return element, false end

return {
  { traverse = "topdown", Header = leave, Link = leave, Code = link },
  { traverse = "topdown", Math = formula },
  { Table = function(element) return pandoc.Div(element, { class = "scrolls" }) end },
}
