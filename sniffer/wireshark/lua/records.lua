-- A record is what is kept of a packet between passes: `number`, `protocol`, `raw`, `direction`, `time`,
-- `damage`, and for a response the record of its `request`. Its message is made again when it is needed.

local decode = require("message")
local records = {}

-- Polling repeats itself, so recent messages are kept.
local MOST_KEPT = 1024
local recent, kept = {}, 0

local function key_of(record)
    return record.protocol.name
        .. (record.is_request and ">" or "<")
        .. (record.damage or "")
        .. ":"
        .. record.raw
end

function records.as_request(record) return decode.request(record.protocol, record.raw, record.damage) end

function records.as_reply(record, request)
    return decode.reply(record.protocol, record.raw, record.damage, request and records.message_of(request))
end

local function decoded(record)
    return record.is_request and records.as_request(record) or records.as_reply(record, record.request)
end

function records.message_of(record)
    if record.tracked_values then
        -- What a tracker knew about this request, and its reply's layout may depend on.
        local message = decoded(record)
        message.values = record.tracked_values
        return message
    end
    local key = key_of(record)
    local message = recent[key]
    if not message or message.request ~= (record.request and records.message_of(record.request)) then
        message = decoded(record)
        if kept == MOST_KEPT then
            recent, kept = {}, 0
        end
        recent[key], kept = message, kept + 1
    end
    return message
end

function records.link(request, reply)
    reply.request, request.reply_number = request, request.reply_number or reply.number
end

-- It still is its reply's context, but has no frame number to link to.
function records.drop(record)
    record.dropped = true
    local request = record.request
    if request and request.reply_number == record.number then request.reply_dropped = true end
end

return records
