"""Capture files of UDP datagrams."""
import collections
import ipaddress
import socket
import struct

ETHERNET, RAW, COOKED, COOKED2 = 1, 101, 113, 276

# The time is in seconds since 1970; the addresses are (text, port).
Datagram = collections.namedtuple('Datagram', 'time source destination data')


def records(path):
    """Yields (link type, time, frame) from a classic pcap file."""
    data = path.read_bytes()
    order = '<' if data[3] == 0xA1 else '>'
    magic, link = struct.unpack_from(order + 'I16xI', data)
    unit = {0xA1B2C3D4: 1e-6, 0xA1B23C4D: 1e-9}[magic]
    at = 24
    while at < len(data):
        seconds, fraction, size, _ = struct.unpack_from(order + 'IIII', data, at)
        assert at + 16 + size <= len(data), f'{path} is cut short'
        yield link, seconds + fraction * unit, data[at + 16:at + 16 + size]
        at += 16 + size


def read(path):
    """The unfragmented UDP datagrams of a classic Ethernet or raw IP capture."""
    found = []
    for link, time, frame in records(path):
        ip = frame[{ETHERNET: 14, RAW: 0}[link]:]
        if ip[0] >> 4 == 4:
            family, protocol, start = socket.AF_INET, ip[9], (ip[0] & 15) * 4
            hosts = ip[12:16], ip[16:20]
        else:
            family, protocol, start = socket.AF_INET6, ip[6], 40
            hosts = ip[8:24], ip[24:40]
        if protocol == socket.IPPROTO_UDP:
            *ports, length = struct.unpack_from('>HHH', ip, start)
            ends = [(socket.inet_ntop(family, host), port) for host, port in zip(hosts, ports)]
            found.append(Datagram(time, *ends, ip[start + 8:start + length]))
    return found


def ip_packets(datagram, identification=0, piece=None):
    """The IP packet, or its fragments of `piece` bytes, a multiple of 8. Checksums are zero."""
    (source, source_port), (destination, port) = datagram.source, datagram.destination
    udp = struct.pack('>HHHH', source_port, port, 8 + len(datagram.data), 0) + datagram.data
    hosts = ipaddress.ip_address(source).packed + ipaddress.ip_address(destination).packed
    piece = piece or len(udp)
    for at in range(0, len(udp), piece):
        part, more = udp[at:at + piece], at + piece < len(udp)
        if len(hosts) == 8:
            yield struct.pack('>BxHHHBBxx', 0x45, 20 + len(part), identification & 0xFFFF,
                              more << 13 | at // 8, 1, 17) + hosts + part
        elif len(part) == len(udp):
            yield struct.pack('>IHBB', 6 << 28, len(part), 17, 1) + hosts + part
        else:
            yield (struct.pack('>IHBB', 6 << 28, 8 + len(part), 44, 1) + hosts
                   + struct.pack('>BxHI', 17, at | more, identification) + part)


def frame(ip, link=ETHERNET, vlans=()):
    """`vlans` holds the ethertype of each tag, outermost first."""
    kind = b'\x08\x00' if ip[0] >> 4 == 4 else b'\x86\xdd'
    tags = b''.join(struct.pack('>HH', ethertype, 7) for ethertype in vlans)
    return {ETHERNET: (bytes(12) + tags + kind + ip).ljust(60, b'\0'),
            RAW: ip,
            COOKED: struct.pack('>HHH8x', 2, 1, 6) + tags + kind + ip,
            COOKED2: kind + struct.pack('>xxIHBB8x', 1, 1, 2, 6) + ip}[link]


def frames(datagrams, link=ETHERNET, vlans=(), piece=None):
    """A list of (time, frame)."""
    return [(datagram.time, frame(ip, link, vlans)) for number, datagram in enumerate(datagrams)
            for ip in ip_packets(datagram, number, piece)]


def write_frames(path, timed_frames, link=ETHERNET, order='<', nanoseconds=False):
    magic, scale = (0xA1B23C4D, 10**9) if nanoseconds else (0xA1B2C3D4, 10**6)
    with open(path, 'wb') as file:
        file.write(struct.pack(order + 'IHH8xII', magic, 2, 4, 262144, link))
        for time, data in timed_frames:
            seconds, fraction = divmod(round(time * scale), scale)
            file.write(struct.pack(order + 'IIII', seconds, fraction, len(data), len(data)) + data)
    return path


def write_pcapng(path, timed_frames, link=ETHERNET, resolution=6):
    """`resolution` is if_tsresol: a negative power of ten, or with 0x80 of two."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack('<II', kind, len(body) + 12) + body + struct.pack('<I', len(body) + 12)

    scale = 2**(resolution & 0x7F) if resolution & 0x80 else 10**resolution
    with open(path, 'wb') as file:
        file.write(block(0x0A0D0D0A, struct.pack('<IHHq', 0x1A2B3C4D, 1, 0, -1)))
        file.write(block(1, struct.pack('<HxxIHHBxxx4x', link, 0, 9, 1, resolution)))
        for time, data in timed_frames:
            high, low = divmod(round(time * scale), 1 << 32)
            file.write(block(6, struct.pack('<5I', 0, high, low, len(data), len(data)) + data))
    return path


def write(path, datagrams):
    """Writes classic pcap, and returns the path."""
    return write_frames(path, frames(datagrams))
