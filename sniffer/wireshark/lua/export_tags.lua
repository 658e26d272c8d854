-- What an export's tags say about a packet. docs/files.md defines them.
-- Files get damaged, so each value is checked, and left out if it has the wrong form.

local cached = require("cache")
local json = require("json")
local tags = require("tables").tags
local text = require("text")
local export_tags = {}

local SEVERITIES = { note = true, warning = true, error = true }
local NOTHING = {}
-- The value of an export's first tag. A field that every tag has would cost an object for each.
local dissector_name = Field.new("exported_pdu.prot_name")
local TAG_HEAD_SIZE = 4

local RECORD, READING, TRACKED, PAIR, TIME, SUMMARY =
    tags.record, tags.reading, tags.tracked, tags.pair, tags.time, tags.summary
local byte, sub = string.byte, string.sub

-- Making tables, and collecting them again, is most of what a packet costs. So these two serve every packet.
local values, notes = {}, {}

-- Fills `values` with the tags by their codes, and returns the exact time if there is one.
local function read_tags(tvb, start)
    values[RECORD], values[READING], values[TRACKED] = false, false, false
    values[PAIR], values[SUMMARY] = false, false
    local data, time = tvb:raw(), nil
    local last = #data - 4
    while start <= last do
        local code_high, code_low, size_high, size_low = byte(data, start + 1, start + 4)
        local code, size = 256 * code_high + code_low, 256 * size_high + size_low
        if code == 0 or start + size > last then break end
        local earlier = values[code]
        if earlier ~= nil then
            local value = sub(data, start + 5, start + 4 + size)
            values[code] = earlier and earlier .. value or value
        elseif code == TIME and size == 8 then
            time = tvb(start + 4, size):float()
        end
        start = start + 4 + size
    end
    return time
end

local function is_string(value) return type(value) == "string" end
local function is_hex(value) return is_string(value) and #value % 2 == 0 and value:find("^%x*$") end
local function is_uid(value) return is_hex(value) and value ~= "" end
local function is_whole(value)
    return type(value) == "number" and value % 1 == 0 and math.abs(value) < 2 ^ 53
end
local function is_count(value) return is_whole(value) and value >= 0 and value < 2 ^ 32 end
local function is_span(value) return type(value) == "table" and is_count(value[1]) and is_count(value[2]) end
local function is_bytes(value) return is_span(value) or is_hex(value) end

local function is_finding(value)
    return type(value) == "table"
        and is_string(value[1])
        and SEVERITIES[value[2] or ""]
        and is_string(value[3])
end

local function checked(value, test) return test(value) and value or nil end
local function checked_text(value) return is_string(value) and text.printable(value) or nil end

local function each_checked(items, test)
    if type(items) ~= "table" then return nil end
    for _, item in pairs(items) do
        if not test(item) then return nil end
    end
    return items
end

local function is_field(row)
    return type(row) == "table"
        and is_string(row[1])
        and is_count(row[2])
        and is_count(row[3])
        and is_count(row[4])
        and (type(row[5]) ~= "number" or is_whole(row[5]))
        and is_string(row[6])
        and each_checked(row[8], is_field)
end

local function is_check(check)
    return type(check) == "table"
        and is_span(check.at)
        and is_string(check.label)
        and (not check.found or is_hex(check.found))
        and (not check.covered or is_bytes(check.covered))
        and (not check.expected or is_hex(check.expected))
end

local function is_part(part) return part == "body" or part == "checksum" or is_field(part) end

local record_in = cached(function(source)
    local stored = json(source)
    return {
        protocol = checked_text(stored.protocol),
        junk = stored.junk,
        findings = each_checked(stored.findings, is_finding),
    }
end)

local reading_in = cached(function(source)
    local stored = json(source)
    return {
        source = source,
        kind = checked_text(stored.kind),
        command = checked_text(stored.command),
        namesake = checked(stored.namesake, is_count),
        status = checked_text(stored.status),
        layout = each_checked(stored.layout, is_string),
        alone = stored.alone,
        body = checked(stored.body, is_bytes),
        check = checked(stored.check, is_check),
        parts = each_checked(stored.parts, is_part) or NOTHING,
    }
end)

local tracked_in = cached(function(source)
    local stored = json(source)
    return {
        reread = stored.reread,
        fields = each_checked(stored.fields, is_field),
        unframed = stored.unframed,
        command = checked_text(stored.command),
        uids = each_checked(stored.uids, is_uid),
    }
end)

local values_in = cached(function(source) return each_checked(json(source), is_whole) or false end)

-- What other frames add to this one. It may be a whole field tree that no other packet shares, and parsing
-- that takes many times as long as all the rest. So it is parsed only where fields are wanted.
function export_tags.tracked(said) return said.tracked_json and tracked_in(said.tracked_json) or NOTHING end

-- The one part of it that is always needed: a request's numbers, on which its reply's layout may depend.
-- Quotes are escaped within a JSON string, so captured text cannot pass for the key.
function export_tags.request_values(said)
    local source = said.tracked_json and said.tracked_json:match('"values":(%b{})')
    return source and values_in(source) or nil
end

local function summary_in(value)
    return value:match("^([ -~]*)\0*$") or text.printable(text.from_bytes(text.without_end(value, "\0")))
end

-- Nil for a packet that is not from an export. Also nil in the first pass of `tshark -2` without a filter,
-- which builds no tree and so has no field that leads to the tags. The notes hold until the next call.
function export_tags.notes()
    local name = dissector_name()
    if not name then return nil end
    local time = read_tags(name.source, name.offset - TAG_HEAD_SIZE)
    if not values[RECORD] then return nil end
    local record = record_in(values[RECORD])
    notes.protocol_name, notes.junk, notes.findings = record.protocol, record.junk, record.findings
    notes.time, notes.pair, notes.summary = time, values[PAIR], summary_in(values[SUMMARY] or "")
    notes.reading = values[READING] and reading_in(values[READING])
    notes.tracked_json = values[TRACKED]
    return notes
end

return export_tags
