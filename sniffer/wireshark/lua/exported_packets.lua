-- Makes a record of an export's packet, and links it with its request as the export states.
-- Only requests are kept. All else is read from the packet's tags again whenever Wireshark shows it.

local RecordStore = require("record_store")
local export_tags = require("export_tags")
local framing = require("framing")
local records = require("records")
local registry = require("registry")
local exported = {}

local PAIR_SIZE = 12

local requests
-- A request's index in `requests`: by its export's run, and then by its number in that.
local by_run
-- By frame number: the frame's own index if it is a request, else its request's, or false.
local by_frame

function exported.reset()
    requests, by_run, by_frame = RecordStore.new(), {}, {}
end

local function is_echo(notes)
    if not notes.findings then return false end
    for _, finding in ipairs(notes.findings) do
        if finding[1] == "echo" then return true end
    end
    return false
end

local function new_record(protocol, raw, notes, pinfo)
    local direction = records.DIRECTIONS[pinfo.p2p_dir] or "unknown"
    local record = {
        number = pinfo.number,
        protocol = protocol or notes.reading and registry.unknown_protocol,
        raw = raw,
        direction = direction,
        time = notes.time or pinfo.abs_ts,
        reading = notes.reading,
        is_request = direction == "host" or is_echo(notes),
    }
    if record.is_request then record.tracked_values = export_tags.request_values(notes) end
    if not (notes.reading or notes.junk or export_tags.tracked(notes).unframed) and protocol then
        records.set_condition(record, framing.condition(protocol, raw))
    end
    return record
end

local function number_at(pair, position)
    local first, second, third, fourth = pair:byte(position, position + 3)
    return ((first * 256 + second) * 256 + third) * 256 + fourth
end

-- Keeps a request, or finds a reply's. `pair` has the run, the record's number and its request's.
local function index_for(record, pair)
    if not (pair and #pair == PAIR_SIZE and (record.reading or record.framed)) then return false end
    local run = number_at(pair, 1)
    by_run[run] = by_run[run] or {}
    if not record.is_request then return by_run[run][number_at(pair, 9)] or false end
    local index = requests.add(record)
    by_run[run][number_at(pair, 5)] = index
    return index
end

-- A packet that a read filter turns down leaves its number to the next one.
local function drop(request, number)
    if request.number == number then request.dropped = true end
    if request.reply_number == number then request.reply_dropped = true end
end

function exported.record_of(protocol, raw, notes, pinfo)
    local record = new_record(protocol, raw, notes, pinfo)
    local number = record.number
    local index = by_frame[number]
    if index == nil or not pinfo.visited then
        if index then drop(requests.get(index), number) end
        index = index_for(record, notes.pair)
        by_frame[number] = index
    elseif index and record.is_request then
        return requests.get(index)
    end
    if index and not record.is_request then records.link(requests.get(index), record) end
    return record
end

exported.reset()
return exported
