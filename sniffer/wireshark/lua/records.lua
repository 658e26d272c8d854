-- A record is what is kept of a packet between passes: `number`, `protocol`, `raw`, `direction`, `time`,
-- `damage`, and for a response the record of its `request`. Its message is made again when it is needed.

local decode = require("message")
local records = {}

-- Polling repeats itself, so messages are kept until the next garbage collection.
local recent = setmetatable({}, { __mode = "v" })

local function key_of(record)
    return record.protocol.name .. (record.is_request and ">" or "<") .. (record.damage or "") .. ":" .. record.raw
end

function records.as_request(record)
    return decode.request(record.protocol, record.raw, record.damage)
end

function records.as_reply(record, request)
    return decode.reply(record.protocol, record.raw, record.damage, request and records.message_of(request))
end

function records.message_of(record)
    if record.tracked_values then
        local message = records.as_request(record)
        for name, value in pairs(record.tracked_values) do message.values[name] = value end
        return message
    end
    local key, asked = key_of(record), record.request and records.message_of(record.request)
    local message = recent[key]
    if not message or message.request ~= asked then
        message = record.is_request and records.as_request(record)
            or decode.reply(record.protocol, record.raw, record.damage, asked)
        recent[key] = message
    end
    return message
end

function records.link(request, reply)
    reply.request, request.reply_number = request, request.reply_number or reply.number
end

return records
