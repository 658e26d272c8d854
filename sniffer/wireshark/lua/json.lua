-- Reads the compact, all-ASCII JSON of an export's tags.

local text = require("text")

local ESCAPES = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" }
local WORDS = { ["true"] = true, ["false"] = false, null = false }

local function utf8_of(code)
    local tail, room = "", 0x40
    if code < 0x80 then return string.char(code) end
    while code >= room do
        tail, code, room = string.char(0x80 + code % 64) .. tail, math.floor(code / 64), math.floor(room / 2)
    end
    return string.char(0x100 - 2 * room + code) .. tail
end

local function read_escape(source, at)
    local high, low = source:match("^u(d[89ab]%x%x)\\u(d[c-f]%x%x)", at)
    if high then
        return utf8_of(0x10000 + (tonumber(high, 16) - 0xD800) * 0x400 + tonumber(low, 16) - 0xDC00), at + 11
    end
    local code, letter = source:match("^u(%x%x%x%x)", at), source:sub(at, at)
    if code then return utf8_of(tonumber(code, 16)), at + 5 end
    return ESCAPES[letter] or letter, at + 1
end

local function read_string(source, at)
    local parts = {}
    while true do
        local stop = assert(source:find('["\\]', at))
        parts[#parts + 1] = source:sub(at, stop - 1)
        if source:sub(stop, stop) == '"' then return text.from_bytes(table.concat(parts)), stop + 1 end
        parts[#parts + 1], at = read_escape(source, stop + 1)
    end
end

-- The value at `at`, and the position after it.
local function read(source, at)
    local first = source:sub(at, at)
    if first == '"' then return read_string(source, at + 1) end
    if first ~= "[" and first ~= "{" then
        local word = assert(source:match("^[%w.+-]+", at))
        return tonumber(word) or WORDS[word], at + #word
    end
    local items = {}
    if source:find("^[%]}]", at + 1) then return items, at + 2 end
    repeat
        local key = #items + 1
        if first == "{" then
            key, at = read(source, at + 1)
        end
        items[key], at = read(source, at + 1)
    until source:sub(at, at) ~= ","
    return items, at + 1
end

-- The object that `source` holds; an empty one if it is damaged.
return function(source)
    local readable, value = pcall(read, source, 1)
    return readable and type(value) == "table" and value or {}
end
