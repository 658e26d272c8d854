-- What an export's tags say about a packet. docs/files.md defines them.

local json = require("json")
local tags = require("tables").tags
local text = require("text")
local export = {}

local SEVERITIES = { note = true, warning = true, error = true }
local first_tag = Field.new("exported_pdu.tag")

-- The tags' values by code, and the range of the exact time.
local function read_tags(tvb, start)
    local data, values, time = tvb:bytes():raw(), {}, nil
    while start + 4 <= #data do
        local code_high, code_low, size_high, size_low = data:byte(start + 1, start + 4)
        local code, size = 256 * code_high + code_low, 256 * size_high + size_low
        if code == 0 or start + 4 + size > #data then break end
        values[code] = (values[code] or "") .. text.slice(data, start + 4, size)
        if code == tags.time and size == 8 then time = tvb(start + 4, size) end
        start = start + 4 + size
    end
    return values, time
end

local function is_string(value) return type(value) == "string" end
local function is_uid(value) return is_string(value) and #value % 2 == 0 and value:find("^%x+$") end
local function is_whole(value)
    return type(value) == "number" and value % 1 == 0 and math.abs(value) < 2 ^ 32
end

local function is_finding(value)
    return type(value) == "table"
        and is_string(value[1])
        and SEVERITIES[value[2] or ""]
        and is_string(value[3])
end

-- Files get damaged, so nothing is taken on trust.
local function checked(items, test)
    if type(items) ~= "table" then return nil end
    for _, item in pairs(items) do
        if not test(item) then return nil end
    end
    return items
end

local function is_field(row)
    if type(row) ~= "table" or not (is_string(row[1]) and is_string(row[6])) then return false end
    for position = 2, 4 do
        if not is_whole(row[position]) or row[position] < 0 then return false end
    end
    return (type(row[5]) ~= "number" or is_whole(row[5])) and checked(row[8], is_field)
end

-- Most packets have the same JSON as the one before.
local latest_json, stored

-- Nil for a packet that is not from an export.
function export.notes()
    local tag = first_tag()
    if not tag then return nil end
    local values, time = read_tags(tag.source, tag.offset)
    if not values[tags.record] then return nil end
    if values[tags.record] ~= latest_json then
        latest_json, stored = values[tags.record], json(values[tags.record])
    end
    local tracked = values[tags.tracked] and json(values[tags.tracked]) or {}
    local notes = {
        junk = stored.junk,
        findings = checked(stored.findings, is_finding),
        time = time and time:float(),
        reread = tracked.reread,
        fields = checked(tracked.fields, is_field),
        unframed = tracked.unframed,
        command = is_string(tracked.command) and text.printable(tracked.command) or nil,
        uids = checked(tracked.uids, is_uid),
        values = checked(tracked.values, is_whole),
    }
    -- For any other frame, the plugin's own words are the same.
    if values[tags.tracked] or notes.junk then
        notes.summary = text.printable(text.from_bytes(text.without_end(values[tags.summary] or "", "\0")))
    end
    local pair = values[tags.pair]
    if pair and #pair == 12 then
        notes.key, notes.request_key = pair:sub(1, 8), pair:sub(1, 4) .. pair:sub(9)
    end
    return notes
end

return export
