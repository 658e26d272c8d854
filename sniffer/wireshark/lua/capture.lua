-- Makes a record of each packet on the first pass, and keeps it by frame number.
-- So a packet reads the same in whatever order, and however often, Wireshark asks for it.

local Pairing = require("pairing")
local export = require("export")
local framing = require("framing")
local records = require("records")
local capture = {}

local DIRECTIONS = { [0] = "host", [1] = "reader" }
local NOT_ONE_FRAME = {
    "junk",
    "warning",
    "This packet is not one frame. To frame a recording, run: rfid-sniffer export FILE -o OUT.pcapng",
}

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
    record.is_request = record.direction == "host" or is_echo(record)
    if record.is_request then
        record.tracked_values, exported_requests[notes.key] = notes.values, record
    elseif request then
        records.link(request, record)
    end
end

local function new_record(protocol, raw, pinfo)
    local notes = export.notes() or {}
    local condition = protocol and not notes.junk and not notes.unframed and framing.condition(protocol, raw)
    local record = {
        number = pinfo.number,
        protocol = protocol,
        raw = raw,
        direction = DIRECTIONS[pinfo.p2p_dir] or "unknown",
        time = notes.time or pinfo.abs_ts,
        framed = condition and true,
        damage = condition ~= "whole" and condition or nil,
        findings = notes.findings,
        unframed_event = notes.unframed,
        command = notes.command,
        summary = notes.summary,
        uids = notes.uids,
    }
    if not condition then
        if not notes.summary then record.findings = { NOT_ONE_FRAME } end
    elseif notes.key then
        pair_as_exported(record, notes)
    else
        pairings[protocol] = pairings[protocol] or Pairing.new()
        pairings[protocol]:add(record)
    end
    return record
end

-- `protocol` is nil for an export's junk.
function capture.record_of(protocol, tvb, pinfo)
    local record = by_number[pinfo.number]
    if not record or record.protocol ~= protocol then
        record = new_record(protocol, tvb:len() > 0 and tvb:bytes():raw() or "", pinfo)
        by_number[pinfo.number] = record
    end
    return record
end

capture.reset()
return capture
