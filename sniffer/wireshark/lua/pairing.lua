-- Pairs replies with requests in files that do not state the pairs.
-- The rules are those of sniffer/session/, less the ones that look at later frames.

local band = require("numbers").band
local limits = require("tables").limits
local lookup = require("lookup")
local framing = require("framing")
local records = require("records")

local function address_of(protocol, body)
    local addressing = protocol.addressing
    local byte = addressing and body:byte(addressing.offset + 1)
    return byte and band(byte, addressing.mask)
end

local function same_reader(protocol, one, other)
    local first, second = address_of(protocol, one), address_of(protocol, other)
    if not (first and second) then return true end
    return first == second or protocol.addressing.broadcast[first] or protocol.addressing.broadcast[second]
end

local function sequence_of(protocol, body)
    return protocol.sequence_offset and (body:byte(protocol.sequence_offset + 1))
end

local function echoes(asked, body)
    for _, offsets in ipairs(asked.protocol.echoed) do
        local byte = body:byte(offsets[2] + 1)
        if not byte or byte ~= asked.body:byte(offsets[1] + 1) then return false end
    end
    return same_reader(asked.protocol, asked.body, body) or asked.traits.changes_address
end

local function is_clean(reply)
    if not (reply.status and reply.fits) then return false end
    local protocol = reply.protocol
    return reply.command
        or reply.request
        or reply.kind == "event"
        or not protocol.echoed[1]
        or lookup.commands_echoed_by(protocol, reply.body)[1]
end

local function those(requests, test)
    local found = {}
    for _, request in ipairs(requests) do
        if test(request, records.message_of(request)) then found[#found + 1] = request end
    end
    return found
end

local function preferring(requests, test)
    local found = #requests > 1 and those(requests, test) or requests
    return found[1] and found or requests
end

local Pairing = {}
Pairing.__index = Pairing

function Pairing.new() return setmetatable({ waiting = {} }, Pairing) end

-- The request of an earlier reply, if this may be another reply to it.
local function answered_again(reply, body)
    if not reply then return nil end
    local request, protocol = reply.request, reply.protocol
    local asked, earlier = records.message_of(request), records.message_of(reply)
    local outcome, sequence = earlier.status and earlier.status.outcome, sequence_of(protocol, body)
    local address = address_of(protocol, asked.body)
    local expected = (asked.traits.many_replies and outcome == "ok")
        or outcome == "pending"
        or (sequence and sequence == sequence_of(protocol, asked.body))
        or (
            address
            and protocol.addressing.broadcast[address]
            and address_of(protocol, earlier.body) ~= address_of(protocol, body)
        )
    return expected and echoes(asked, body) and request or nil
end

function Pairing:request_for(reply)
    local protocol = reply.protocol
    local body = framing.body_of(protocol, reply.raw, reply.damage)
    local status = lookup.status(protocol, body)
    if status and status.outcome == "event" then return nil end
    local fitting = those(self.waiting, function(_, asked) return echoes(asked, body) end)
    local repeated = answered_again(self.last_reply, body)
        or (protocol.sequence_offset and answered_again(self.last_repeated_reply, body))
    fitting[#fitting + 1] = repeated
    fitting = preferring(
        fitting,
        function(_, asked) return sequence_of(protocol, asked.body) == sequence_of(protocol, body) end
    )
    fitting = preferring(fitting, function(request) return records.as_reply(reply, request).fits end)
    fitting = preferring(fitting, function(request) return request ~= repeated end)
    -- The oldest, unless the host gave it up or sent it again.
    local chosen = fitting[1]
    for position = 2, #fitting do
        local older, newer = fitting[position - 1], fitting[position]
        local pause = newer.time - older.time
        if pause == 0 or pause > limits.back_to_back or older.raw == newer.raw then chosen = newer end
    end
    return chosen or (reply.damage and self.waiting[#self.waiting]) or nil
end

-- On one wire, a frame is what it reads better as.
function Pairing:infer_direction(record)
    local request = self:request_for(record)
    local as_request, as_reply = records.as_request(record), records.as_reply(record, request)
    local repeats = self.last_request and self.last_request.raw == record.raw
    if repeats and not as_reply:succeeded() then return "host" end
    if request and is_clean(as_reply) then return "reader" end
    if repeats or (as_request.fits and not record.damage) then return "host" end
    return (is_clean(as_reply) or (request and as_reply.status)) and "reader" or "host"
end

function Pairing:add_request(record)
    self.waiting = those(self.waiting, function(older)
        local in_time = record.time - older.time <= limits.overdue
            and record.number - older.number <= limits.longest_wait
        return in_time and not older.damage
    end)
    record.is_request, self.last_request = true, record
    if not records.message_of(record).traits.no_reply then table.insert(self.waiting, record) end
end

function Pairing:add_reply(record)
    local request = self:request_for(record)
    self.last_request = nil
    if not request then return end
    records.link(request, record)
    self.last_reply = record
    if request.reply_number ~= record.number then self.last_repeated_reply = record end
    -- A reader answers in order.
    local body = records.message_of(request).body
    self.waiting = those(
        self.waiting,
        function(other, asked)
            return other.number > request.number or not same_reader(record.protocol, asked.body, body)
        end
    )
end

function Pairing:add(record)
    if record.direction == "unknown" then record.direction = self:infer_direction(record) end
    if record.direction == "host" then return self:add_request(record) end
    local original = self.last_request
    if original and original.raw == record.raw and not is_clean(records.as_reply(record, original)) then
        local sentence = "The echo of request %d, as two-wire RS-485 adapters hear it."
        record.findings = { { "echo", "note", sentence:format(original.number) } }
        record.is_request, record.is_echo, self.last_request = true, true, nil
    else
        self:add_reply(record)
    end
end

return Pairing
