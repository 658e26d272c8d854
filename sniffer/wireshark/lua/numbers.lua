-- Whole numbers and checksums in plain arithmetic: Lua 5.2 has no bit operators, and 5.4 no bit library.

local floor = math.floor
local numbers = {}

-- AND and XOR of two hex digits, under the key 16 * left + right.
local AND, XOR = {}, {}
for key = 0, 255 do
    local left, right, both = floor(key / 16), key % 16, 0
    for _, bit in ipairs({ 1, 2, 4, 8 }) do
        if left % (2 * bit) >= bit and right % (2 * bit) >= bit then both = both + bit end
    end
    AND[key], XOR[key] = both, left + right - 2 * both
end

-- Negative numbers count as two's complement of endless width, as in Python.
local function digit_by_digit(digits)
    return function(left, right)
        local result, weight = 0, 1
        while left > 0 or left < -1 or right > 0 or right < -1 do
            result = result + weight * digits[left % 16 * 16 + right % 16]
            left, right, weight = floor(left / 16), floor(right / 16), weight * 16
        end
        return digits[left % 16 * 16 + right % 16] == 0 and result or result - weight
    end
end

numbers.band, numbers.bxor = digit_by_digit(AND), digit_by_digit(XOR)
local bxor = numbers.bxor

function numbers.unsigned(bytes, little_endian)
    if little_endian then bytes = bytes:reverse() end
    local value = 0
    for position = 1, #bytes do
        value = value * 256 + bytes:byte(position)
    end
    return value
end

function numbers.signed(bytes, little_endian)
    local value, limit = numbers.unsigned(bytes, little_endian), floor(256 ^ #bytes)
    return 2 * value >= limit and value - limit or value
end

local function remainders(step)
    return setmetatable({}, {
        __index = function(known, start)
            local crc = start
            for _ = 1, 8 do
                crc = step(crc)
            end
            known[start] = crc
            return crc
        end,
    })
end

local REFLECTED = remainders(function(crc) return bxor(floor(crc / 2), crc % 2 * 0x8408) end)
local PLAIN = remainders(function(crc) return bxor(crc * 2 % 0x10000, floor(crc / 0x8000) * 0x1021) end)

local function crc16(update)
    return function(bytes)
        local crc = 0xFFFF
        for position = 1, #bytes do
            crc = update(floor(crc / 256), crc % 256, bytes:byte(position))
        end
        return string.char(crc % 256, floor(crc / 256))
    end
end

-- Each gives the checksum as it is sent.
numbers.checksums = {
    ["crc16-mcrf4xx"] = crc16(function(high, low, byte) return bxor(high, REFLECTED[bxor(low, byte)]) end),
    ["crc16-ccitt-false"] = crc16(
        function(high, low, byte) return bxor(low * 256, PLAIN[bxor(high, byte) * 256]) end
    ),
    xor = function(bytes)
        local sum = 0
        for position = 1, #bytes do
            sum = bxor(sum, bytes:byte(position))
        end
        return string.char(sum)
    end,
}

return numbers
