-- A record is what is kept of a packet between passes: `number`, `protocol`, `raw`, `direction`, `time`,
-- `damage`, and for a response the record of its `request`. Its message is made again when it is needed.

local decode = require("message")
local specs = require("tables").specs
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

local function decoded(record)
    return record.is_request and records.as_request(record) or records.as_reply(record, record.request)
end

local function bytes_named(protocol, name)
    for _, entry in ipairs(protocol.fields) do
        if entry[2].name == name and entry[1].kind == "bytes" then return entry[1] end
    end
    return specs.undecoded
end

-- The message with what an export says that a vendor's tracker made of it.
local function as_tracked(record)
    local message, rest = decoded(record), record.rest
    for name, value in pairs(record.tracked_values or {}) do message.values[name] = value end
    if rest and not record.damage then message:end_with(bytes_named(record.protocol, rest[1]), rest[2]) end
    return message
end

function records.message_of(record)
    if record.tracked_values or record.rest then return as_tracked(record) end
    local key = key_of(record)
    local message = recent[key]
    if not message or message.request ~= (record.request and records.message_of(record.request)) then
        message = decoded(record)
        recent[key] = message
    end
    return message
end

function records.link(request, reply)
    reply.request, request.reply_number = request, request.reply_number or reply.number
end

return records
