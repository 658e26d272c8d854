-- Shows a record: columns, field tree, links and expert info.
-- `notes` has what is said about it, by an export (export_tags.lua) or by the plugin's own pairing.

local export_tags = require("export_tags")
local fields = require("fields")
local phrases = require("phrases")
local records = require("records")
local registry = require("registry")
local text = require("text")

local RANKS = require("tables").severity_ranks
local common = registry.common
local RECEIVERS = { host = "reader", reader = "host", unknown = "unknown" }
local NOTHING = {}

local function add_generated(tree, field, ...)
    local item = tree:add(field, ...)
    item:set_generated()
    return item
end

local function add_fields(tree, tvb, body_tvb, record, message)
    local protocol = record.protocol
    if not record.reading then return fields.add_decoded(tree, tvb, protocol, message.fields) end
    for _, part in ipairs(record.reading.parts) do
        if part == "body" then
            fields.add_decoded(tree, body_tvb, protocol, message.fields)
        elseif part == "checksum" then
            fields.add_decoded(tree, tvb, protocol, { message.checksum })
        else
            fields.add_stored(tree, tvb, protocol, { part })
        end
    end
end

local function add_uids(tree, tvb, message, tracked)
    local shown = {}
    local function add(uid, range, ...)
        shown[uid] = true
        add_generated(tree, common["tag.uid"], range, ...):set_text("Tag UID: " .. uid)
    end
    for _, field in ipairs(message and phrases.uids(message.facts) or NOTHING) do
        add(text.hex(field.value), tvb(field.offset, field.length), field.value)
    end
    for _, uid in ipairs(tracked.uids or NOTHING) do
        if not shown[uid] then add(uid, ByteArray.new(uid):tvb("Tag UID")()) end
    end
end

local function add_links(tree, record, notes)
    local protocol, request = record.protocol, record.request
    local reply_number = record.is_request and (record.reply_number or notes.foreseen_reply_number)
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

local function add_findings(tree, findings)
    for _, finding in ipairs(findings or NOTHING) do
        local code, severity, sentence = text.printable(finding[1]), finding[2], text.printable(finding[3])
        local item = add_generated(tree, common["finding"], code)
        item:set_text(("Finding (%s): %s"):format(code, sentence))
        add_generated(item, common["finding.severity"], RANKS[severity])
        add_generated(item, common["finding.message"], sentence):set_hidden()
        item:add_proto_expert_info(registry.experts[severity][code], sentence)
    end
end

-- The kind, and the names of command and status.
local function outline(record, message, notes)
    local reading = record.reading
    if reading then return reading.kind, reading.command, reading.status end
    if not message then
        local tracked = export_tags.tracked(notes)
        return tracked.unframed and "event" or "junk", tracked.command
    end
    return message.kind, message.command and message.command.name, message.status and message.status.name
end

local function add_filter_fields(tree, tvb, record, notes, message, summary)
    local function add(name, value)
        if value and tree:referenced(common[name]) then
            add_generated(tree, common[name], value):set_hidden()
        end
    end
    local kind, command, status = outline(record, message, notes)
    add("frame.direction", record.direction)
    add("frame.kind", kind)
    add("frame.protocol", notes.protocol_name)
    add("frame.command", command)
    add("frame.status", status)
    add("frame.checksum", message and message.checksum and message.checksum.verdict)
    add("frame.summary", summary)
    add("frame.raw", record.raw ~= "" and tvb())
end

local function add_contents(tree, tvb, record, message, tracked)
    -- Where a tracker has read the frame anew, the layout that its bytes suggest does not count.
    local own = not tracked.reread and message or nil
    local body_tvb = own and own.unwrapped and ByteArray.new(own.unwrapped, true):tvb("Unwrapped body") or tvb
    if own then add_fields(tree, tvb, body_tvb, record, own) end
    if record.protocol and tracked.fields then
        fields.add_stored(tree, tvb, record.protocol, tracked.fields)
    elseif record.raw ~= "" and not (own and (not record.reading or record.reading.parts[1])) then
        tree:add(common["rfid.data"], tvb())
    end
    add_uids(tree, body_tvb, own, tracked)
end

-- For the packet list, Wireshark wants only what a filter, a column or a colouring rule names.
local function wants(root, proto) return root:referenced(registry.dissectors[proto]) end

local function wants_common_contents(root)
    return root:referenced(common["tag.uid"])
        or root:referenced(common["frame.checksum"])
        or root:referenced(common["rfid.data"])
end

return function(record, notes, tvb, pinfo, root)
    local protocol = record.protocol
    local proto = protocol and protocol.proto or registry.shared
    local message = record.framed and not notes.summary and records.message_of(record) or nil
    local summary = notes.summary
        or message and message.summary
        or text.counted(#record.raw, "byte") .. " outside any frame"
    local columns = pinfo.cols
    columns.src, columns.dst, columns.info = record.direction, RECEIVERS[record.direction], summary
    if not notes.summary then columns.protocol = protocol.name:upper() end
    local findings = notes.findings or message and message.findings
    local contents = wants(root, proto) or wants(root, registry.standards)
    if not (contents or findings or wants(root, registry.shared)) then return end

    contents = contents or wants_common_contents(root)
    if record.framed or record.reading and contents then message = message or records.message_of(record) end
    -- A tab of the frame's own, in which offsets count from its first byte and not from the export's tags.
    if root.visible and record.raw ~= "" then tvb = tvb:bytes():tvb("Frame on the line") end
    local tree = root:add(proto, tvb(0, #record.raw))
    tree:append_text(", " .. summary)
    if contents then add_contents(tree, tvb, record, message, export_tags.tracked(notes)) end
    if protocol then add_links(tree, record, notes) end
    add_findings(tree, findings)
    add_findings(tree, { message and message.late_finding })
    add_filter_fields(tree, tvb, record, notes, message, summary)
end
