-- Hands the dissectors to Wireshark. An export calls them by name; link type 250 needs "Decode As".

-- An installed copy is loaded before one given with -X, and no protocol can be registered twice.
for _, name in ipairs(Dissector.list()) do
    if name == "rfid" then return end
end

local capture = require("capture")
local display = require("display")
local registry = require("registry")
local tables = require("tables")

local function dissector_of(protocol)
    return function(tvb, pinfo, tree) display(capture.record_of(protocol, tvb, pinfo), tvb, pinfo, tree) end
end

registry.shared.init = capture.reset
registry.shared.dissector = dissector_of(nil)

local serial_payloads = DissectorTable.get("rtacser.data")
for _, protocol in ipairs(tables.protocols) do
    protocol.proto.dissector = dissector_of(protocol)
    serial_payloads:add_for_decode_as(protocol.proto)
end

set_plugin_info({ version = tables.version, description = "RFID reader protocols, from rfid-sniffer" })
