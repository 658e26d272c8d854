-- Captured bytes and text, made fit to show. Mirrors dissectors/core/text.py.

local UNPRINTABLE = require("tables").unprintable
local floor = math.floor
local text = {}

local CHARACTER = "[^\128-\191][\128-\191]*"
local NAMED_ESCAPES = { ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }
local WELL_FORMED = {
    "^[\194-\223][\128-\191]",
    "^\224[\160-\191][\128-\191]",
    "^[\225-\236\238\239][\128-\191][\128-\191]",
    "^\237[\128-\159][\128-\191]",
    "^\240[\144-\191][\128-\191][\128-\191]",
    "^[\241-\243][\128-\191][\128-\191][\128-\191]",
    "^\244[\128-\143][\128-\191][\128-\191]",
}

-- Python's bytes[start:start + size].
function text.slice(bytes, start, size) return bytes:sub(start + 1, size and start + size) end

function text.each_byte(bytes, format, separator)
    local parts = {}
    for position = 1, #bytes do
        parts[position] = format:format(bytes:byte(position))
    end
    return table.concat(parts, separator)
end

function text.hex(bytes, separator) return text.each_byte(bytes, "%02X", separator) end

function text.from_hex(digits)
    return (digits:gsub("%x%x", function(pair) return string.char(tonumber(pair, 16)) end))
end

function text.hex_number(value, digits)
    if value < 0 then return ("0x-%0" .. digits - 1 .. "X"):format(-value) end
    return ("0x%0" .. digits .. "X"):format(value)
end

function text.counted(count, noun) return ("%d %s%s"):format(count, noun, count == 1 and "" or "s") end

function text.without_end(sequence, character)
    local last = #sequence
    while sequence:sub(last, last) == character do
        last = last - 1
    end
    return sequence:sub(1, last)
end

-- The bytes as valid UTF-8, with an escape for each one that is part of no character.
function text.from_bytes(bytes)
    return (
        bytes:gsub("[\128-\255][\128-\191]*", function(run)
            local good = ""
            for _, pattern in ipairs(WELL_FORMED) do
                good = run:match(pattern) or good
            end
            return good .. text.each_byte(run:sub(#good + 1), "\\x%02x")
        end)
    )
end

-- The first `count` characters, and the rest.
function text.split(utf8, count)
    local size = 0
    for character in utf8:gmatch(CHARACTER) do
        if count == 0 then break end
        size, count = size + #character, count - 1
    end
    return utf8:sub(1, size), utf8:sub(size + 1)
end

local function code_point(character)
    local code = character:byte()
    if #character > 1 then code = code % floor(2 ^ (7 - #character)) end
    for position = 2, #character do
        code = code * 64 + character:byte(position) % 64
    end
    return code
end

-- UNPRINTABLE has the code points at which printability changes, beginning with an unprintable one.
local function is_printable(code)
    local passed = 0
    while (UNPRINTABLE[passed + 1] or math.huge) <= code do
        passed = passed + 1
    end
    return passed % 2 == 0
end

function text.printable(utf8)
    if not utf8:find("[^ -~]") then return utf8 end
    return (
        utf8:gsub(CHARACTER, function(character)
            local code = code_point(character)
            if is_printable(code) then return character end
            local format = code < 0x100 and "\\x%02x" or code < 0x10000 and "\\u%04x" or "\\U%08x"
            return NAMED_ESCAPES[character] or format:format(code)
        end)
    )
end

return text
