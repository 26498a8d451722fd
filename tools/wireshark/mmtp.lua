-- MMTP packets and their payloads. The headers are described in the same terms as the signalling.

local function uint(name, bits, options)
  local field = options or {}
  field.kind, field.name, field.bits = "integer", name, bits
  return field
end

local function reserved(bits)
  return {kind = "reserved", name = "reserved", bits = bits}
end

local function when(name, value, fields)
  return {kind = "when", fields = fields,
          evaluate = function(f) return one_of(member(f, name), value) end}
end

local MPU, GENERIC_OBJECT, SIGNALLING, REPAIR = 0, 1, 2, 3
local WHOLE, FIRST, LAST = 0, 1, 3
local MFU = 2
local LARGEST_MESSAGE = 1048576
local type_names = {[0] = "MPU", "generic object", "signalling", "repair symbol"}
local piece_names = {[0] = "whole", "first fragment", "middle fragment", "last fragment"}
local fragment_names = {[0] = "MPU metadata", "fragment metadata", "MFU"}

local packet_header = declare_fields("mmtp", {
  uint("version", 2, {minimum = 0, maximum = 1, closed = true}),
  uint("packet_counter_flag", 1),
  uint("fec_type", 2, {names = {[0] = "unprotected", "source", "repair", "repair, mode 1"}}),
  when("version", 0, {
    reserved(1), uint("extension_flag", 1), uint("rap_flag", 1), reserved(2),
    uint("type", 6, {names = type_names})}),
  when("version", 1, {
    uint("extension_flag", 1), uint("rap_flag", 1), uint("qos_flag", 1),
    uint("flow_identifier_flag", 1), uint("flow_extension_flag", 1),
    uint("compression_flag", 1, {minimum = 0, maximum = 0, closed = true}),
    uint("indicator_flag", 1), uint("type", 4, {names = type_names})}),
  uint("packet_id", 16, {hex = true}),
  uint("timestamp", 32, {unit = "seconds", scale = 65536, zero = 0}),
  uint("packet_sequence_number", 32),
  when("packet_counter_flag", 1, {uint("packet_counter", 32)}),
  when("version", 1, {
    uint("reliability_flag", 1), uint("type_of_bitrate", 2), uint("delay_sensitivity", 3),
    uint("transmission_priority", 3), uint("flow_label", 7)}),
  when("extension_flag", 1, {
    uint("extension_type", 16, {hex = true}),
    {kind = "length", name = "extension_length", bits = 16,
     fields = {{kind = "bytes", name = "extension"}}}}),
})
local fec_trailer = declare_fields("mmtp", {uint("ss_id", 32)})

local mpu_header = declare_fields("mmtp.mpu", {
  uint("length", 16), uint("fragment_type", 4, {names = fragment_names}), uint("timed_flag", 1),
  uint("fragmentation_indicator", 2, {names = piece_names}), uint("aggregation_flag", 1),
  uint("fragment_counter", 8), uint("mpu_sequence_number", 32),
})
local unit_length = declare_fields("mmtp.mpu", {uint("du_length", 16)})
local unit_header = declare_fields("mmtp.mpu", {
  when("timed_flag", 1, {
    uint("movie_fragment_sequence_number", 32), uint("sample_number", 32), uint("offset", 32),
    uint("priority", 8), uint("dep_counter", 8)}),
  when("timed_flag", 0, {uint("item_id", 32)}),
})
local hint_sample = declare_fields("mmtp.mpu", {{kind = "nested", name = "hint_sample", fields = {
  uint("sequence_number", 32), uint("trackrefindex", 8, {signed = true}),
  uint("movie_fragment_sequence_number", 32), uint("samplenumber", 32), uint("priority", 8),
  uint("dependency_counter", 8), uint("offset", 32), uint("length", 32),
  {kind = "length", name = "muli_size", bits = 32, counts_itself = true,
   fields = {{kind = "bytes", name = "muli"}}},
}}})

local object_header = declare_fields("mmtp.gfd", {
  uint("last_of_session", 1), uint("last_of_object", 1), uint("has_last_byte", 1),
  uint("code_point", 8), reserved(5), uint("toi", 32), uint("start_offset_high", 16),
  uint("start_offset", 32),
})
local repair_header = declare_fields("mmtp.repair", {
  uint("ss_start", 32), uint("rsb_length", 24), uint("rs_id", 24), uint("ssb_length", 24),
})

local signalling_header = declare_fields("mmtp.signalling", {
  uint("fragmentation_indicator", 2, {names = piece_names}), reserved(4),
  uint("length_extension_flag", 1), uint("aggregation_flag", 1), uint("fragment_counter", 8),
})
local message_length = declare_fields("mmtp.signalling", {uint("msg_length", 32)})[1]
local padding_field = declare("mmtp.padding", "padding", ftypes.BYTES)

local function new_reader(tvb)
  return {tvb = tvb, at = 0, stop = tvb:len() * 8}
end

-- The number of `size` bytes at `offset` from the reader's place, or nil past its end.
local function peek(reader, offset, size)
  if offset + size > bytes_left(reader) then return nil end
  return reader.tvb(floor(reader.at / 8) + offset, size):uint()
end

-- Runs `action` on the next `size` bytes, and moves past them.
local function within(reader, name, size, action)
  if size < 0 or size > bytes_left(reader) then
    fail("%s announces %.0f bytes, but %d follow", name, size, bytes_left(reader))
  end
  local stop = reader.stop
  reader.stop = reader.at + size * 8
  action()
  reader.at, reader.stop = reader.stop, stop
end

local function read_unit(reader, packet)
  local values = packet.values
  if values.fragment_type == MFU then
    read_fields(reader, packet, packet, unit_header)
    if values.fragmentation_indicator <= FIRST and peek(reader, 27, 4) == 0x6D756C69 then
      read_fields(reader, packet, packet, hint_sample) -- nothing but its muli box announces it
    end
  end
  take_rest(reader, packet, data_field)
end

local function read_mpu(reader, packet)
  local values = packet.values
  read_fields(reader, packet, packet, mpu_header)
  packet.summary = ("MPU %.0f, %s, %s"):format(values.mpu_sequence_number,
    fragment_names[values.fragment_type] or "private", piece_names[values.fragmentation_indicator])
  within(reader, "length", values.length - 6, function()
    if values.aggregation_flag == 0 then return read_unit(reader, packet) end
    while reader.at < reader.stop do
      read_fields(reader, packet, packet, unit_length)
      within(reader, "du_length", values.du_length, function() read_unit(reader, packet) end)
    end
  end)
  packet.fits = values.fragment_type <= MFU and (peek(reader, 0, 1) or 0) == 0
end

-- With its header; nil if that is cut short.
local function message_size(reader, offset, bits)
  local id = peek(reader, offset, 2)
  bits = bits or id and length_bits_of(families.message, id)
  local length = id and peek(reader, offset + 3, floor(bits / 8))
  return length and 3 + floor(bits / 8) + length
end

-- An MPI message shares 0x0010 with ARIB's MPT, and the owner of a private id picks its width.
local function unusual_length_bits(reader)
  local id = peek(reader, 0, 2)
  if id == 0x0010 and message_size(reader, 0, 16) == 5 then return 32 end
  if not id or id < 0x8000 or families.message.items[id] then return nil end
  local other = 48 - length_bits_of(families.message, id)
  local left = bytes_left(reader)
  return message_size(reader, 0) ~= left and message_size(reader, 0, other) == left and other or nil
end

local function list_titles(node, titles)
  titles[#titles + 1] = node.title
  for _, child in ipairs(node) do
    if child.title then titles[#titles + 1] = child.title end
  end
end

local function read_message(reader, packet, parent)
  local count = #parent
  local fault = attempt(read.nested, reader, packet, parent,
                        {family = "message", length_bits = unusual_length_bits(reader)})
  parent[count + 1].fault = fault or parent[count + 1].fault
  list_titles(parent[count + 1], packet.titles)
  if fault then reader.at = reader.stop end
  take_rest(reader, parent, padding_field)
end

local function read_signalling(reader, packet)
  local values = packet.values
  read_fields(reader, packet, packet, signalling_header)
  local piece = values.fragmentation_indicator
  local id = peek(reader, 0, 2)
  packet.fits = piece <= FIRST and id ~= 0 and families.message.items[id] ~= nil
  if piece ~= WHOLE then
    packet.summary = "signalling, " .. piece_names[piece]
    packet.fragment = take(reader, packet, "", data_field, reader.stop - reader.at)
    return
  end

  -- SJTU sends a length before a message that is not aggregated.
  local prefixed = id and id == message_size(reader, 2) and id + 2 <= bytes_left(reader) and
                   message_size(reader, 0) ~= bytes_left(reader)
  if values.aggregation_flag == 0 and not prefixed then
    packet.fits = packet.fits or message_size(reader, 0) == bytes_left(reader)
    return read_message(reader, packet, packet)
  end
  local bits = values.aggregation_flag * values.length_extension_flag == 1 and 32 or 16
  repeat
    within(reader, "msg_length", take_number(reader, packet, message_length, bits), function()
      packet.fits = message_size(reader, 0) == bytes_left(reader)
      read_message(reader, packet, packet)
    end)
  until values.aggregation_flag == 0 or (peek(reader, 0, floor(bits / 8)) or 0) == 0
end

local function read_payload(reader, packet)
  local type = packet.values.type
  packet.summary = type_names[type] or "private"
  if type == MPU then
    read_mpu(reader, packet)
  elseif type == SIGNALLING then
    read_signalling(reader, packet)
  else
    read_fields(reader, packet, packet,
                type == GENERIC_OBJECT and object_header or type == REPAIR and repair_header or {})
    take_rest(reader, packet, data_field)
  end
  take_rest(reader, packet, padding_field)
end

local function read_packet(tvb)
  local reader = new_reader(tvb)
  local packet = {values = {}, titles = {}}
  packet.fault = attempt(function()
    read_fields(reader, packet, packet, packet_header)
    local trailer = packet.values.fec_type == 1 and 4 or 0
    within(reader, "the packet", bytes_left(reader) - trailer,
           function() read_payload(reader, packet) end)
    read_fields(reader, packet, packet, trailer > 0 and fec_trailer or {})
  end)
  return packet
end

-- Fragments are joined on the first pass, and the result is kept by the frame of the last one.
local unfinished, finished = {}, {}

function protocol.init()
  unfinished, finished = {}, {}
end

local function join_fragment(tvb, pinfo, packet)
  local values = packet.values
  local key = ("%s %d %d"):format(tostring(pinfo.dst), pinfo.dst_port, values.packet_id)
  local pieces = unfinished[key]
  unfinished[key] = nil
  if values.fragmentation_indicator == FIRST then
    pieces = {size = 0}
  elseif not pieces or values.packet_sequence_number ~= pieces.next then
    return
  end
  local range = range_of(tvb, packet.fragment)
  pieces[#pieces + 1] = range:len() > 0 and range:bytes():tohex() or ""
  pieces.size = pieces.size + range:len()
  pieces.next = (values.packet_sequence_number + 1) % 2 ^ 32
  if values.fragmentation_indicator == LAST then
    finished[pinfo.number] = pieces.size > 0 and table.concat(pieces) or nil
  elseif pieces.size <= LARGEST_MESSAGE then
    unfinished[key] = pieces
  end
end

local function show_packet(tvb, pinfo, tree, packet)
  local item = tree:add(protocol, tvb())
  show(tvb, item, packet)
  if packet.fault then item:add_proto_expert_info(malformed, packet.fault) end
  if packet.fragment and not pinfo.visited then join_fragment(tvb, pinfo, packet) end
  if finished[pinfo.number] then
    local whole, nodes = ByteArray.new(finished[pinfo.number]):tvb("Reassembled message"), {}
    read_message(new_reader(whole), packet, nodes)
    show(whole, item, nodes)
  end
  local summary = #packet.titles > 0 and table.concat(packet.titles, ", ") or packet.summary
  pinfo.cols.protocol = "MMTP"
  pinfo.cols.info = summary and ("packet_id 0x%04X: %s"):format(packet.values.packet_id, summary)
                    or "malformed header"
end

function protocol.dissector(tvb, pinfo, tree)
  show_packet(tvb, pinfo, tree, read_packet(tvb))
  return tvb:len()
end

-- One packet whose lengths fit claims its conversation, for the packets that prove nothing.
local function recognise(tvb, pinfo, tree)
  local packet = read_packet(tvb)
  if packet.fault or not packet.fits then return false end
  pinfo.conversation = protocol
  show_packet(tvb, pinfo, tree, packet)
  return true
end

protocol.fields = all_declared
protocol.experts = {malformed, out_of_range}
protocol:register_heuristic("udp", recognise)
DissectorTable.get("udp.port"):add_for_decode_as(protocol)
