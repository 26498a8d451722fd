"""MPEG-TS packets (ISO/IEC 13818-1 2.4.3), and clips made of them."""
import collections

from . import clips

SIZE = 188
PAT, NULL = 0, 0x1FFF

# `pcr` is in seconds, or None.
Packet = collections.namedtuple('Packet', 'pid starts counter pcr payload')


def parse(data):
    assert len(data) % SIZE == 0
    found = []
    for at in range(0, len(data), SIZE):
        raw = data[at:at + SIZE]
        assert raw[0] == 0x47
        start, pcr = 4, None
        if raw[3] & 0x20:
            start = 5 + raw[4]
            if raw[4] and raw[5] & 0x10:
                bits = int.from_bytes(raw[6:12], 'big')
                pcr = ((bits >> 15) * 300 + (bits & 0x1FF)) / 27e6
        found.append(Packet(int.from_bytes(raw[1:3], 'big') & NULL, bool(raw[1] & 0x40),
                            raw[3] & 15, pcr, raw[start:] if raw[3] & 0x10 else None))
    return found


def decode_time(packet):
    """Of the PES packet that starts here, in seconds, or None."""
    pes = packet.payload
    if not packet.starts or pes[:3] != b'\0\0\1':
        return None
    bits = int.from_bytes(pes[14:19] if pes[7] & 0x40 else pes[9:14], 'big')
    return ((bits >> 33 & 7) << 30 | (bits >> 17 & 0x7FFF) << 15 | bits >> 1 & 0x7FFF) / 90000


def clip(seconds=2, options='', size='320x180'):
    """H.264 with B-frames and a key frame every 10 of its frames on PID 256, and AAC on 257."""
    return clips.make('av.ts', f'{clips.picture(seconds, size)} {clips.tone(seconds)} '
                               f'{clips.H264} -g 10 -bf 2 -c:a aac {options}')
