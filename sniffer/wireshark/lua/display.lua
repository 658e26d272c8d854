-- Shows a record: columns, field tree, links and expert info.

local fields = require("fields")
local records = require("records")
local registry = require("registry")
local text = require("text")

local common = registry.common
local RECEIVERS = { host = "reader", reader = "host", unknown = "unknown" }

local function add_generated(tree, field, ...)
    local item = tree:add(field, ...)
    item:set_generated()
    return item
end

local function add_uids(tree, tvb, record, message)
    local shown = {}
    for _, field in ipairs(message and message:uids() or {}) do
        local uid = text.hex(field.value)
        shown[uid] = true
        add_generated(tree, common["tag.uid"], tvb(field.offset, field.length), field.value):set_text(
            "Tag UID: " .. uid
        )
    end
    for _, uid in ipairs(record.uids or {}) do
        if not shown[uid] then
            add_generated(tree, common["tag.uid"], ByteArray.new(uid):tvb("Tag UID")()):set_text(
                "Tag UID: " .. uid
            )
        end
    end
end

local function add_links(tree, record)
    local protocol, request = record.protocol, record.request
    local reply_number = record.reply_number or record.foreseen_reply_number
    if reply_number and not record.reply_dropped then
        add_generated(tree, protocol.response_in, reply_number)
    end
    if not request then return end
    if not request.dropped then
        add_generated(tree, protocol.request_in, request.number)
        add_generated(tree, common["frame.request"], request.number):set_hidden()
    end
    local seconds = record.time - request.time
    -- Only the first reply has a response time. A source without times gives NaN, which fails the comparison.
    if request.reply_number == record.number and math.abs(seconds) < 0x7FFFFFFF then
        local microseconds = math.max(0, math.floor(seconds * 1e6 + 0.5))
        local time = NSTime.new(math.floor(microseconds / 1000000), microseconds % 1000000 * 1000)
        add_generated(tree, protocol.response_time, time)
        add_generated(tree, common["frame.latency"], time):set_hidden()
    end
end

-- The plugin's own findings, then those of the export that it has not raised itself.
local function add_findings(tree, record, message)
    local shown = {}
    for _, findings in ipairs({
        message and not record.is_echo and message.findings or {},
        record.findings or {},
    }) do
        for _, finding in ipairs(findings) do
            local code, severity, sentence =
                text.printable(finding[1]), finding[2], text.printable(finding[3])
            if not shown[code .. sentence] then
                shown[code .. sentence] = true
                local item = add_generated(tree, common["finding"], code)
                item:set_text(("Finding (%s): %s"):format(code, sentence))
                add_generated(item, common["finding.severity"], severity)
                add_generated(item, common["finding.message"], sentence):set_hidden()
                item:add_proto_expert_info(registry.experts[severity][code], sentence)
            end
        end
    end
end

local function add_filter_fields(tree, tvb, record, message, summary)
    local function add(name, value)
        if value and tree:referenced(common[name]) then
            add_generated(tree, common[name], value):set_hidden()
        end
    end
    add("frame.direction", record.direction)
    add("frame.kind", message and message.kind or record.unframed_event and "event" or "junk")
    add("frame.protocol", (message or record.unframed_event) and record.protocol and record.protocol.name)
    add("frame.command", message and message.command and message.command.name or record.command)
    add("frame.status", message and message.status and message.status.name)
    add("frame.checksum", message and record.damage ~= "truncated" and (record.damage and "bad" or "ok"))
    add("frame.summary", summary)
    add("frame.raw", record.raw ~= "" and tvb())
end

return function(record, tvb, pinfo, root)
    local protocol, message = record.protocol, record.framed and records.message_of(record) or nil
    local summary = record.summary
        or message and message.summary
        or text.counted(#record.raw, "byte") .. " outside any frame"
    pinfo.cols.src, pinfo.cols.dst = record.direction, RECEIVERS[record.direction]
    pinfo.cols.protocol, pinfo.cols.info = protocol and protocol.name:upper() or "Junk", summary

    local tree = root:add(protocol and protocol.proto or registry.shared, tvb(0, #record.raw))
    tree:append_text(", " .. summary)
    -- Where a tracker has read the frame anew, our own reading of it does not count.
    local own = not record.reread and message or nil
    if own then fields.add_decoded(tree, tvb, protocol, own.fields) end
    if protocol and record.stored_fields then
        fields.add_stored(tree, tvb, protocol, record.stored_fields)
    elseif not own and record.raw ~= "" then
        tree:add(common["rfid.data"], tvb())
    end
    add_uids(tree, tvb, record, own)
    add_links(tree, record)
    add_findings(tree, record, own)
    add_filter_fields(tree, tvb, record, message, summary)
end
