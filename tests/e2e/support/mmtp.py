"""MMTP packets, payloads, messages and the MP table (ISO/IEC 23008-1), read and written."""
import collections
import dataclasses
import socket
import struct

from . import pcap

MPU, GENERIC_OBJECT, SIGNALLING, REPAIR = range(4)
MPU_METADATA, FRAGMENT_METADATA, MFU = range(3)
WHOLE, FIRST, MIDDLE, LAST = range(4)

NTP_EPOCH = 2208988800  # 1970, in seconds since 1900
HINT_SIZE = 34


class Cursor:
    def __init__(self, data):
        self.data, self.at = data, 0

    def __bool__(self):
        return self.at < len(self.data)

    def take(self, size):
        assert self.at + size <= len(self.data), 'a length runs past its container'
        self.at += size
        return self.data[self.at - size:self.at]

    def number(self, size):
        return int.from_bytes(self.take(size), 'big')

    def unpack(self, layout):
        return struct.unpack('>' + layout, self.take(struct.calcsize('>' + layout)))

    def sized(self, length_size):
        return self.take(self.number(length_size))

    def rest(self):
        return self.take(len(self.data) - self.at)


def sized(data, length_size):
    return len(data).to_bytes(length_size, 'big') + data


@dataclasses.dataclass
class Packet:
    """A packet, and where and when a capture saw it."""
    packet_id: int = 0
    type: int = SIGNALLING
    payload: bytes = b''
    sequence: int = 0
    timestamp: int = 0
    version: int = 1
    counter: int = None
    random_access: bool = False
    fec: int = 0
    extension: tuple = None  # (type, bytes)
    qos: int = 0
    trailer: bytes = b''  # the source FEC payload ID

    time: float = 0
    source: tuple = ('192.0.2.1', 4000)
    destination: tuple = ('239.255.0.1', 5000)

    replace = dataclasses.replace

    @classmethod
    def parse(cls, data, **place):
        cursor = Cursor(data)
        first, second, packet_id, timestamp, sequence = cursor.unpack('BBHII')
        version, fec = first >> 6, first >> 3 & 3
        flags = first >> version  # X and R lie one bit higher in version 1
        counter = cursor.number(4) if first & 0x20 else None
        qos = cursor.number(2) if version else 0
        extension = (cursor.number(2), cursor.sized(2)) if flags & 2 else None
        payload = cursor.take(len(data) - cursor.at - (4 if fec == 1 else 0))
        return cls(packet_id, second & (0x0F if version else 0x3F), payload, sequence, timestamp,
                   version, counter, bool(flags & 1), fec, extension, qos, cursor.rest(), **place)

    def __bytes__(self):
        flags = (self.extension is not None) << 1 | self.random_access
        first = (self.version << 6 | (self.counter is not None) << 5 | self.fec << 3
                 | flags << self.version)
        data = struct.pack('>BBHII', first, self.type, self.packet_id, self.timestamp % 2**32,
                           self.sequence % 2**32)
        if self.counter is not None:
            data += struct.pack('>I', self.counter % 2**32)
        if self.version:
            data += struct.pack('>H', self.qos)
        if self.extension is not None:
            data += struct.pack('>H', self.extension[0]) + sized(self.extension[1], 2)
        return data + self.payload + self.trailer

    @property
    def mpu(self):
        """The MPU payload, or None in a packet of another type."""
        return MpuPayload.parse(self.payload) if self.type == MPU else None

    @property
    def messages(self):
        """The whole signalling messages in it."""
        if self.type != SIGNALLING or self.payload[0] >> 6 != WHOLE:
            return []
        if not self.payload[0] & 1:
            return [Message.parse(self.payload[2:])]
        cursor, found = Cursor(self.payload[2:]), []
        while cursor:
            found.append(Message.parse(cursor.sized(4 if self.payload[0] & 2 else 2)))
        return found


def read(path):
    """The packets of a capture that holds nothing else."""
    return [Packet.parse(datagram.data, time=datagram.time, source=datagram.source,
                         destination=datagram.destination) for datagram in pcap.read(path)]


def datagrams(packets):
    return [pcap.Datagram(packet.time, packet.source, packet.destination, bytes(packet))
            for packet in packets]


def write(path, packets):
    return pcap.write(path, datagrams(packets))


def renumber(packets, first=0):
    """The packets with sequence numbers and counters that have no gaps."""
    sequences, counters, result = collections.Counter(), collections.Counter(), []
    for packet in packets:
        flow, subflow = packet.destination, (packet.destination, packet.packet_id)
        counter = None if packet.counter is None else first + counters[flow]
        result.append(packet.replace(sequence=first + sequences[subflow], counter=counter))
        sequences[subflow] += 1
        counters[flow] += 1
    return result


@dataclasses.dataclass
class Unit:
    """A data unit or a fragment of one. Only an MFU has the fields after `data`."""
    data: bytes
    fragment: int = 0
    sample: int = 0
    offset: int = 0
    priority: int = 0
    dependents: int = 0
    item: int = 0

    replace = dataclasses.replace


@dataclasses.dataclass
class MpuPayload:
    kind: int
    number: int
    units: list
    position: int = WHOLE
    to_come: int = 0
    timed: bool = True
    aggregated: bool = False

    replace = dataclasses.replace

    @property
    def unit(self):
        (only,) = self.units
        return only

    @classmethod
    def parse(cls, data):
        cursor = Cursor(Cursor(data).sized(2))
        flags, to_come, number = cursor.unpack('BBI')
        payload = cls(flags >> 4, number, [], flags >> 1 & 3, to_come, bool(flags & 8),
                      bool(flags & 1))
        while cursor:
            inside = Cursor(cursor.sized(2) if payload.aggregated else cursor.rest())
            if payload.kind != MFU:
                payload.units.append(Unit(inside.rest()))
            elif payload.timed:
                header = inside.unpack('IIIBB')
                payload.units.append(Unit(inside.rest(), *header))
            else:
                payload.units.append(Unit(item=inside.number(4), data=inside.rest()))
        return payload

    def __bytes__(self):
        flags = self.kind << 4 | self.timed << 3 | self.position << 1 | self.aggregated
        data = struct.pack('>BBI', flags, self.to_come % 256, self.number % 2**32)
        for unit in self.units:
            header = b''
            if self.kind == MFU and self.timed:
                header = struct.pack('>IIIBB', unit.fragment, unit.sample, unit.offset,
                                     unit.priority, unit.dependents)
            elif self.kind == MFU:
                header = struct.pack('>I', unit.item)
            data += sized(header + unit.data, 2) if self.aggregated else header + unit.data
        return sized(data, 2)


def cut(data, size):
    """Yields (f_i, fragments to come, offset, bytes)."""
    count = max(1, -(-len(data) // size))
    for index in range(count):
        position = (WHOLE if count == 1 else FIRST if index == 0
                    else LAST if index == count - 1 else MIDDLE)
        yield position, count - 1 - index, index * size, data[index * size:(index + 1) * size]


def join(packets):
    """A list of (packet, MPU payload or None), with each data unit whole in its first packet."""
    result, open_units = [], {}
    for packet in packets:
        payload = packet.mpu
        key = packet.destination, packet.packet_id
        if payload is None or payload.position in (WHOLE, FIRST):
            result.append((packet, payload and payload.replace(position=WHOLE, to_come=0)))
            if payload:
                open_units[key] = result[-1][1]
        elif key in open_units:
            open_units[key].unit.data += payload.unit.data
    return result


def split(joined, size=1400):
    """The opposite of join: packets with up to `size` bytes of a data unit, numbered afresh."""
    result = []
    for packet, payload in joined:
        if payload is None or payload.aggregated:
            result.append(packet.replace(payload=bytes(payload)) if payload else packet)
            continue
        for position, to_come, offset, data in cut(payload.unit.data, size):
            unit = payload.unit.replace(data=data, offset=payload.unit.offset + offset)
            part = payload.replace(position=position, to_come=to_come, units=[unit])
            result.append(packet.replace(payload=bytes(part)))
    return renumber(result)


def signalling(data, position=WHOLE, to_come=0):
    """The payload that carries one message, or a fragment of one."""
    return bytes([position << 6, to_come % 256]) + bytes(data)


def aggregate(messages, long_lengths=False):
    return bytes([long_lengths << 1 | 1, 0]) + b''.join(
        sized(bytes(message), 4 if long_lengths else 2) for message in messages)


class Message(collections.namedtuple('Message', 'id version body')):
    @staticmethod
    def length_size(message_id):
        wide = (message_id <= 0x0010 or 0x7000 <= message_id <= 0x7FFF or message_id >= 0xF800
                or message_id in (0x8100, 0x8101))
        return 4 if wide else 2

    @classmethod
    def parse(cls, data):
        cursor = Cursor(data)
        message_id, version = cursor.unpack('HB')
        return cls(message_id, version, cursor.sized(cls.length_size(message_id)))

    def __bytes__(self):
        return struct.pack('>HB', self.id, self.version) + sized(self.body,
                                                                 self.length_size(self.id))

    @property
    def mp_table(self):
        """The table of an MPT message, or None."""
        return MpTable.parse(self.body) if 0x11 <= self.id <= 0x20 else None


def descriptor_length_size(tag):
    if 0x7000 <= tag <= 0x7FFF:
        return 4
    return 2 if tag == 2 or 0x4000 <= tag <= 0x6FFF or tag >= 0xF000 else 1


def parse_descriptors(data):
    """A list of (tag, body)."""
    cursor, found = Cursor(data), []
    while cursor:
        tag = cursor.number(2)
        found.append((tag, cursor.sized(descriptor_length_size(tag))))
    return found


def build_descriptors(descriptors):
    return sized(b''.join(struct.pack('>H', tag) + sized(body, descriptor_length_size(tag))
                          for tag, body in descriptors), 2)


class Location(collections.namedtuple('Location', 'packet_id source destination',
                                      defaults=(None, None))):
    """MMT_general_location_info of type 0, 1 or 2. `destination` is (text, port)."""

    @classmethod
    def parse(cls, cursor):
        kind = cursor.number(1)
        if kind == 0:
            return cls(cursor.number(2))
        family, size = {1: (socket.AF_INET, 4), 2: (socket.AF_INET6, 16)}[kind]
        source, group = (socket.inet_ntop(family, cursor.take(size)) for _ in range(2))
        port, packet_id = cursor.unpack('HH')
        return cls(packet_id, source, (group, port))

    def __bytes__(self):
        if not self.destination:
            return struct.pack('>BH', 0, self.packet_id)
        group, port = self.destination
        kind, family = (2, socket.AF_INET6) if ':' in group else (1, socket.AF_INET)
        return (bytes([kind]) + socket.inet_pton(family, self.source)
                + socket.inet_pton(family, group) + struct.pack('>HH', port, self.packet_id))


@dataclasses.dataclass
class Asset:
    id: bytes
    type: bytes
    locations: list
    descriptors: list
    scheme: int = 1
    timescale: int = None

    @classmethod
    def parse(cls, cursor):
        assert cursor.number(1) == 0, 'identifier_type'
        asset = cls(scheme=cursor.number(4), id=cursor.sized(4), type=cursor.take(4),
                    locations=[], descriptors=[])
        if cursor.number(1) & 1 and cursor.number(2) & 1:
            asset.timescale = cursor.number(4)
        asset.locations = [Location.parse(cursor) for _ in range(cursor.number(1))]
        asset.descriptors = parse_descriptors(cursor.sized(2))
        return asset

    def build(self, id_length_size):
        clock = struct.pack('>BBBI', 0xFD, 0, 0xFF, self.timescale) if self.timescale else b'\xfc'
        return (struct.pack('>BI', 0, self.scheme) + sized(self.id, id_length_size) + self.type
                + clock + bytes([len(self.locations)]) + b''.join(map(bytes, self.locations))
                + build_descriptors(self.descriptors))

    @property
    def timestamps(self):
        """From each MPU's number to its presentation time, in units of 2^-32 s since 1900."""
        return {number: time for tag, body in self.descriptors if tag == 1
                for number, time in struct.iter_unpack('>IQ', body)}


@dataclasses.dataclass
class MpTable:
    id: int
    version: int
    assets: list
    package_id: bytes = b''
    descriptors: list = ()

    @classmethod
    def parse(cls, data):
        outer = Cursor(data)
        table = cls(*outer.unpack('BB'), [])
        cursor = Cursor(outer.sized(2))
        cursor.take(1)
        if table.id in (0x11, 0x20):
            table.package_id = cursor.sized(1)
            table.descriptors = parse_descriptors(cursor.sized(2))
        table.assets = [Asset.parse(cursor) for _ in range(cursor.number(1))]
        assert not cursor and not outer, 'bytes after the last asset'
        return table

    def build(self, id_length_size=4, package=True):
        """ARIB and SJTU have id_length_size 1, and SJTU has no `package`."""
        body = b'\xfc'
        if package and self.id in (0x11, 0x20):
            body += sized(self.package_id, 1) + build_descriptors(self.descriptors)
        body += bytes([len(self.assets)])
        body += b''.join(asset.build(id_length_size) for asset in self.assets)
        return bytes([self.id, self.version]) + sized(body, 2)

    @property
    def message(self):
        return Message(self.id, self.version, self.build())
