-- Makes a record of each packet on the first pass, and keeps it by frame number.
-- So a packet reads the same in whatever order, and however often, Wireshark asks for it.

local Pairing = require("pairing")
local export = require("export")
local framing = require("framing")
local records = require("records")
local capture = {}

local DIRECTIONS = { [0] = "host", [1] = "reader" }
-- Link type 250 has an event for the start and the end of each direction's data.
local SERIAL_SENDERS = { [1] = "host", [2] = "reader", [3] = "host", [4] = "reader" }
local serial_event = Field.new("rtacser.eventtype")
local NOT_ONE_FRAME = {
    "junk",
    "warning",
    "This packet is not one frame. To frame a recording, run: rfid-sniffer export FILE -o OUT.pcapng",
}

local NO_NOTES = {}

local by_number, exported_requests, pairings

function capture.reset()
    by_number, exported_requests, pairings = {}, {}, {}
end

local function is_echo(record)
    for _, finding in ipairs(record.findings or {}) do
        if finding[1] == "echo" then return true end
    end
    return false
end

local function pair_as_exported(record, notes)
    local request = exported_requests[notes.request_key]
    record.is_echo = is_echo(record)
    record.is_request = record.direction == "host" or record.is_echo
    if record.is_request then
        exported_requests[notes.key] = record
    elseif request then
        records.link(request, record)
    end
end

-- What the layer below says about the packet, or nil if its fields cannot be read in this pass.
local function read_notes()
    local event = serial_event()
    return event and { direction = SERIAL_SENDERS[event.value] } or export.notes()
end

local function new_record(protocol, raw, pinfo, notes)
    local condition = protocol and not notes.junk and not notes.unframed and framing.condition(protocol, raw)
    local record = {
        number = pinfo.number,
        protocol = protocol,
        raw = raw,
        direction = notes.direction or DIRECTIONS[pinfo.p2p_dir] or "unknown",
        time = notes.time or pinfo.abs_ts,
        framed = condition and true,
        damage = condition ~= "whole" and condition or nil,
        findings = notes.findings,
        unframed_event = notes.unframed,
        command = notes.command,
        summary = notes.summary,
        uids = notes.uids,
        tracked_values = notes.values,
        reread = notes.reread,
        stored_fields = notes.fields,
        provisional = notes == NO_NOTES or nil,
    }
    if not condition then
        if not notes.summary then record.findings = { NOT_ONE_FRAME } end
    elseif notes.key then
        pair_as_exported(record, notes)
    else
        local key = protocol.name .. (record.provisional and ", provisional" or "")
        pairings[key] = pairings[key] or Pairing.new()
        pairings[key]:add(record)
    end
    return record
end

-- `protocol` is nil for an export's junk.
function capture.record_of(protocol, tvb, pinfo)
    local earlier = by_number[pinfo.number]
    -- A packet that a read filter turns down leaves its number to the next one.
    if earlier and not pinfo.visited then
        records.drop(earlier)
        earlier = nil
    end
    if earlier and earlier.protocol ~= protocol then earlier = nil end
    if earlier and not earlier.provisional then return earlier end
    -- The first pass of `tshark -2` builds no tree unless it has a filter, so it has no fields to read.
    -- The second then goes through the packets in order, and takes over only the links forward.
    local notes = read_notes()
    if earlier and not notes then return earlier end
    local record = new_record(protocol, tvb:len() > 0 and tvb:bytes():raw() or "", pinfo, notes or NO_NOTES)
    record.foreseen_reply_number = earlier and record.is_request and earlier.reply_number or nil
    by_number[pinfo.number] = record
    return record
end

capture.reset()
return capture
