-- The interpreter of described structures. It reads bytes into plain nodes, so that a dialect can
-- be tried and thrown away, and only then shows them. Numbers stay within what a double holds.

local protocol = Proto("mmtp", "MPEG Media Transport Protocol")
local malformed = ProtoExpert.new("mmtp.malformed", "Malformed", expert.group.MALFORMED,
                                  expert.severity.ERROR)
local out_of_range = ProtoExpert.new("mmtp.out_of_range", "Out of range", expert.group.PROTOCOL,
                                     expert.severity.WARN)
local floor = math.floor
local NTP_TO_UNIX = 2208988800

-- What the conditions of descriptions are made of. They give 0 or 1.

local function member(frame, at)
  return frame.values[at] or 0
end

local function one_of(value, ...)
  for _, candidate in ipairs({...}) do
    if value == candidate then return 1 end
  end
  return 0
end

local function both(a, b)
  return (a ~= 0 and b ~= 0) and 1 or 0
end

-- Display filter fields, named by their path.

local declared, all_declared, families = {}, {}, {}

local function declare(path, name, type, names, radix)
  if not declared[path] then
    declared[path] = ProtoField.new(name, path, type, names, radix or base.NONE)
    all_declared[#all_declared + 1] = declared[path]
  end
  return declared[path]
end

local types = {float = ftypes.FLOAT, fourcc = ftypes.STRING, text = ftypes.STRING,
               bytes = ftypes.BYTES, list = ftypes.NONE, nested = ftypes.NONE}

local function declare_field(path, field)
  local bits = field.bits or 32
  if field.kind == "address" then
    local version = bits == 32 and "4" or "6"
    if not field.name:find("ipv") then path = path .. "_ipv" .. version end
    return declare(path, field.name, ftypes["IPv" .. version])
  elseif types[field.kind] then
    return declare(path, field.name, types[field.kind])
  end
  local width = bits > 32 and 64 or bits > 16 and 32 or bits > 8 and 16 or 8
  if field.kind == "length" then width = 32 end
  return declare(path, field.name, ftypes[(field.signed and "INT" or "UINT") .. width],
                 field.names, field.hex and base.HEX or base.DEC)
end

local function declare_fields(prefix, fields)
  for _, field in ipairs(fields) do
    local path = field.name and not field.family and prefix .. "." .. field.name
    if path and field.kind ~= "reserved" then field.shown = declare_field(path, field) end
    if field.fields then
      declare_fields(field.kind ~= "length" and path or prefix, field.fields)
    end
  end
  return fields
end

local data_field = declare("mmtp.data", "data", ftypes.BYTES)
local trailing_field = declare("mmtp.trailing_bytes", "trailing_bytes", ftypes.BYTES)
local index_field = declare("mmtp.table_index", "table_index", ftypes.BYTES)

local function describe_family(family)
  families[family.name] = family
  family.items = {}
  family.shown = declare("mmtp." .. family.unknown, family.unknown, ftypes.NONE)
  declare_fields("mmtp." .. family.name, family.fields)
end

local function describe_item(item)
  item.shown = declare("mmtp." .. item.name, item.name, ftypes.NONE)
  declare_fields("mmtp." .. item.name, item.fields)
  for id = item.first, item.last do families[item.family].items[id] = item end
end

local function length_bits_of(family, id)
  if family.items[id] then return family.items[id].length_bits end
  for _, width in ipairs(family.widths) do
    if id <= width[1] then return width[2] end
  end
end

-- Reading. A reader has the tvb, and `at` and `stop` in bits; a frame is one structure.

local function bytes_left(reader)
  return floor((reader.stop - reader.at) / 8)
end

local function fail(format, ...)
  error({fault = format:format(...)})
end

-- Gives the fault that `action` met, if any.
local function attempt(action, ...)
  local succeeded, failure = pcall(action, ...)
  if not succeeded and type(failure) ~= "table" then error(failure, 0) end
  return not succeeded and failure.fault or nil
end

local function add_node(parent, node)
  parent[#parent + 1] = node
  return node
end

local function take(reader, parent, name, shown, bits)
  if bits > reader.stop - reader.at then
    fail("%s needs %.0f bytes, with %d left", name, math.ceil(bits / 8), bytes_left(reader))
  end
  local node = {shown = shown, from = reader.at, to = reader.at + bits}
  reader.at = node.to
  return shown and add_node(parent, node) or node
end

local function range_of(tvb, node)
  local first = floor(node.from / 8)
  return tvb(first, math.ceil(node.to / 8) - first)
end

local function take_rest(reader, parent, shown)
  if reader.at < reader.stop then take(reader, parent, "", shown, reader.stop - reader.at) end
end

local function in_range(field, value)
  if field.minimum then return value >= field.minimum and value <= field.maximum end
  return not field.names or field.names[value] ~= nil
end

-- A 64-bit field is whole bytes, which Wireshark reads itself.
local function take_number(reader, parent, field, bits)
  local node = take(reader, parent, field.name, field.shown, bits)
  node.field = field
  if bits == 64 then return 0 end
  local value = 0
  for at = floor(node.from / 8), math.ceil(node.to / 8) - 1 do
    value = value * 256 + reader.tvb(at, 1):uint()
  end
  value = floor(floor(value / 2 ^ (-node.to % 8)) % 2 ^ bits)
  if field.signed and value >= 2 ^ (bits - 1) then value = floor(value - 2 ^ bits) end
  node.value = value
  node.out_of_range = not in_range(field, value + (field.kind == "count" and field.preset or 0))
  if field.closed and node.out_of_range or field.kind == "constant" and value ~= field.preset then
    fail("no layout is known for this %s", field.name)
  end
  return value
end

local read = {}

local function read_fields(reader, frame, parent, fields)
  local held
  for _, field in ipairs(fields) do
    if field.kind == "when" then held = field.evaluate(frame) ~= 0 end
    if read[field.kind] then
      read[field.kind](reader, frame, parent, field)
    elseif held == (field.kind == "when") then
      read_fields(reader, frame, parent, field.fields)
    end
  end
end

function read.integer(reader, frame, parent, field)
  frame.values[field.at or field.name] = take_number(reader, parent, field, field.bits)
end
read.constant = read.integer

function read.count(reader, frame, parent, field)
  frame.values[field.at] = take_number(reader, parent, field, field.bits) + (field.preset or 0)
end

function read.float(reader, _, parent, field)
  take(reader, parent, field.name, field.shown, field.bits)
end
read.fourcc, read.address, read.reserved = read.float, read.float, read.float

function read.bytes(reader, _, parent, field)
  take_rest(reader, parent, field.shown)
end

function read.text(reader, frame, parent, field)
  local size = bytes_left(reader)
  local node = take(reader, parent, field.name, field.shown, size * 8)
  node.value = size > 0 and range_of(reader.tvb, node):string(ENC_UTF_8) or ""
  frame.values[field.at] = size > 0 and range_of(reader.tvb, node):raw() or ""
end

function read.dialect(reader, frame, parent, field)
  local value = floor(reader.dialect / field.preset) % 2
  reader.asked[field.preset] = true
  frame.values[field.at] = value
  if value == 1 then
    local node = take(reader, parent, field.name, field.shown, 0)
    node.value, node.generated = value, true
  end
end

local function repeats(frame, field)
  return field.evaluate and field.evaluate(frame) or member(frame, field.at)
end

function read.numbers(reader, frame, parent, field)
  for _ = 1, repeats(frame, field) do take_number(reader, parent, field, field.bits) end
end

-- `remaining` counts this entry and those after it; it is 0 in a list that fills its scope.
function read.nested(reader, outer, parent, field, remaining)
  local family = families[field.family]
  local frame = {values = {}, outer = outer, id = outer.id, remaining = remaining, family = family,
                 arguments = field.arguments and field.arguments(outer),
                 length_bits = field.length_bits}
  local shown = family and family.shown or field.shown
  frame.node = shown and add_node(parent, {shown = shown, from = reader.at, to = reader.stop})
  read_fields(reader, frame, frame.node or parent, (family or field).fields)
  if shown then frame.node.to = reader.at end
end

function read.list(reader, frame, parent, field)
  if field.indexed then
    local count = bytes_left(reader) > 0 and reader.tvb(floor(reader.at / 8), 1):uint() or 0
    take(reader, parent, "table_index", index_field, 8 + count * 32)
  end
  while field.to_end and reader.at < reader.stop do read.nested(reader, frame, parent, field, 0) end
  for remaining = repeats(frame, field), 1, -1 do
    read.nested(reader, frame, parent, field, remaining)
  end
end

function read.length(reader, frame, parent, field)
  local bits = field.bits or frame.length_bits or length_bits_of(frame.family, frame.id)
  local length = bits > 0 and take_number(reader, parent, field, bits) or bytes_left(reader)
  local size = length - (field.counts_itself and floor(bits / 8) or 0)
  if size < 0 or size > bytes_left(reader) then
    fail("%s announces %.0f bytes, but %d follow", field.name, length, bytes_left(reader))
  end
  local stop = reader.stop
  reader.stop = reader.at + size * 8
  read_fields(reader, frame, parent, field.fields)
  reader.stop = stop
end

function read.id(reader, frame, parent, field)
  frame.id = take_number(reader, parent, field, field.bits)
  frame.item = not frame.length_bits and frame.family.items[frame.id]
  frame.node.title = frame.item and frame.item.name or frame.family.unknown
  if frame.item then frame.node.shown = frame.item.shown end
end

local function is_asked(dialect, asked)
  for _, flag in ipairs({1, 2, 4, 8}) do
    if floor(dialect / flag) % 2 == 1 and not asked[flag] then return false end
  end
  return true
end

-- The first dialect that fills the length exactly; failing that, the usual one for what it is.
local function try_dialects(reader, header)
  local asked, usual = {}, nil
  for dialect = 0, 15 do
    if is_asked(dialect, asked) then
      local trial = {tvb = reader.tvb, at = reader.at, stop = reader.stop, nodes = {},
                     dialect = dialect, asked = asked}
      local frame = {values = {}, outer = header, id = header.id}
      trial.fault = attempt(read_fields, trial, frame, trial.nodes, header.item.fields)
      if not trial.fault and trial.at == reader.stop then return trial end
      usual = usual or trial
    end
  end
  return usual
end

function read.body(reader, header, parent)
  if not header.item then return take_rest(reader, parent, data_field) end
  local trial = try_dialects(reader, header)
  for _, node in ipairs(trial.nodes) do add_node(parent, node) end
  parent.fault = trial.fault
  reader.at = trial.fault and reader.stop or trial.at
  take_rest(reader, parent, trailing_field)
end

-- Showing.

local function readable(field, node, range)
  if field.unit then
    return (" (%.10g %s)"):format((node.value - field.zero) / field.scale, field.unit)
  elseif field.ntp then
    local seconds = range(0, 4):uint()
    seconds = floor(seconds + (seconds < 2 ^ 31 and 2 ^ 32 or 0) - NTP_TO_UNIX)
    local dated, date = pcall(os.date, "!%Y-%m-%dT%H:%M:%S", seconds)
    return dated and date and (" (%s.%06dZ)"):format(date, floor(range(4, 4):uint() / 4294.967296))
  end
end

local function show(tvb, tree, nodes)
  for _, node in ipairs(nodes) do
    local range = range_of(tvb, node)
    local item = node.value and tree:add(node.shown, range, node.value) or tree:add(node.shown, range)
    local beside = node.field and readable(node.field, node, range)
    if beside then item:append_text(beside) end
    if node.generated then item:set_generated() end
    if node.out_of_range then item:add_proto_expert_info(out_of_range) end
    if node.fault then item:add_proto_expert_info(malformed, node.fault) end
    show(tvb, item, node)
  end
end
