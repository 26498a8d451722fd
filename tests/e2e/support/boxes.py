"""Reads the samples of an ISOBMFF file (ISO/IEC 14496-12), progressive or fragmented."""
import collections
import itertools
import struct

from .mmtp import Cursor

NON_SYNC = 0x10000

# `groups` maps a grouping type to the bytes of the sample's description in it.
# `parts` lists its sub-samples as (size, priority, discardable, codec-specific parameters).
Sample = collections.namedtuple('Sample', 'data dts offset duration sync entry groups parts')


class Box:
    def __init__(self, kind, start, whole, header_size):
        self.kind, self.start, self.whole, self.body = kind, start, whole, whole[header_size:]

    @property
    def children(self):
        return parse(self.body)

    def all(self, kind):
        return [child for child in self.children if child.kind == kind]

    def find(self, path):
        """The first box at a path such as 'mdia/mdhd', or None."""
        kind, _, rest = path.partition('/')
        found = next(iter(self.all(kind)), None)
        return found.find(rest) if found and rest else found

    def full(self):
        """Version, flags, and a cursor after them."""
        return self.body[0], int.from_bytes(self.body[1:4], 'big'), Cursor(self.body[4:])

    def table(self, layout):
        cursor = self.full()[2]
        return [cursor.unpack(layout) for _ in range(cursor.number(4))]


def parse(data):
    """The boxes laid end to end in `data`. The last may claim more bytes than there are."""
    found, at = [], 0
    while at + 8 <= len(data):
        size, kind = struct.unpack_from('>I4s', data, at)
        header_size = 16 if size == 1 else 8
        size = int.from_bytes(data[at + 8:at + 16], 'big') if size == 1 else size or len(data) - at
        assert size >= header_size, f'a {kind} box of {size} bytes'
        found.append(Box(kind.decode('latin-1'), at, data[at:at + size], header_size))
        at += size
    return found


def build(kind, *parts):
    body = b''.join(parts)
    return struct.pack('>I4s', 8 + len(body), kind.encode()) + body


def expand(runs):
    return itertools.chain.from_iterable(itertools.repeat(value, count) for count, value in runs)


def after_times(box):
    """The field that follows the creation and modification times of `tkhd`, `mvhd` or `mdhd`."""
    version, _, cursor = box.full()
    cursor.take(16 if version else 8)
    return cursor.number(4)


def group_descriptions(parent):
    found = {}
    for sgpd in parent.all('sgpd'):
        version, _, cursor = sgpd.full()
        kind = cursor.take(4)
        length = cursor.number(4) if version else 0
        cursor.take(4 if version > 1 else 0)
        count = cursor.number(4)
        length = length if version else (len(cursor.data) - cursor.at) // max(count, 1)
        found[kind] = [cursor.take(length or cursor.number(4)) for _ in range(count)]
    return found


def mark_groups(samples, parent, stbl):
    shared, local = group_descriptions(stbl), group_descriptions(parent)
    for sbgp in parent.all('sbgp'):
        version, _, cursor = sbgp.full()
        kind = cursor.take(4)
        cursor.take(4 * version)
        runs = [cursor.unpack('II') for _ in range(cursor.number(4))]
        for sample, index in zip(samples, expand(runs)):
            if index > 0x10000 and parent is not stbl:
                sample.groups[kind] = local[kind][index - 0x10001]
            elif index:
                sample.groups[kind] = shared[kind][index - 1]


def mark_sub_samples(samples, parent):
    for subs in parent.all('subs'):
        version, _, cursor = subs.full()
        number = 0
        for _ in range(cursor.number(4)):
            number += cursor.number(4)
            samples[number - 1].parts.extend(cursor.unpack('IBBI' if version else 'HBBI')
                                             for _ in range(cursor.number(2)))


class Track:
    def __init__(self, data, moov, trak):
        self.trak, self.stbl = trak, trak.find('mdia/minf/stbl')
        self.id = after_times(trak.find('tkhd'))
        self.timescale = after_times(trak.find('mdia/mdhd'))
        self.handler = trak.find('mdia/hdlr').body[8:12].decode()
        self.entries = [entry.whole for entry in parse(self.stbl.find('stsd').body[8:])]
        self.movie_timescale = after_times(moov.find('mvhd'))
        mvex = moov.find('mvex')
        rows = [trex.full()[2].unpack('5I') for trex in mvex.all('trex')] if mvex else []
        self.defaults = next((row[1:] for row in rows if row[0] == self.id), None)
        self.samples = list(self.table_samples(data))
        mark_groups(self.samples, self.stbl, self.stbl)
        mark_sub_samples(self.samples, self.stbl)

    @property
    def edits(self):
        """A list of (seconds, media time, rate)."""
        elst = self.trak.find('edts/elst')
        rows = elst.table('Qqi' if elst.body[0] else 'Iii') if elst else []
        return [(duration / self.movie_timescale, *rest) for duration, *rest in rows]

    @property
    def references(self):
        """From each type to a list of track ids."""
        tref = self.trak.find('tref')
        return {box.kind: [number for number, in struct.iter_unpack('>I', box.body)]
                for box in (tref.children if tref else [])}

    def table_samples(self, data):
        find = self.stbl.find
        cursor = find('stsz').full()[2]
        fixed, count = cursor.unpack('II')
        sizes = iter([fixed] * count if fixed else cursor.unpack(f'{count}I'))
        durations = expand(find('stts').table('II'))
        offsets = expand(find('ctts').table('Ii')) if find('ctts') else itertools.repeat(0)
        syncs = {number for number, in find('stss').table('I')} if find('stss') else None
        layouts = {first: rest for first, *rest in find('stsc').table('III')}
        chunks = find('stco').table('I') if find('stco') else find('co64').table('Q')
        dts, number, layout = 0, 0, None
        for chunk, (at,) in enumerate(chunks, 1):
            layout = layouts.get(chunk, layout)
            for size in itertools.islice(sizes, layout[0]):
                number, duration = number + 1, next(durations)
                yield Sample(data[at:at + size], dts, next(offsets), duration,
                             syncs is None or number in syncs, layout[1], {}, [])
                dts, at = dts + duration, at + size

    def add_fragment(self, data, traf, moof_start, at):
        """`at` is where the `traf` before this one left off. Returns where this one does."""
        _, flags, cursor = traf.find('tfhd').full()
        cursor.take(4)
        base = at = cursor.number(8) if flags & 1 else moof_start if flags & 0x20000 else at
        entry, *defaults = (cursor.number(4) if flags & bit else default
                            for bit, default in zip((2, 8, 0x10, 0x20), self.defaults))
        dts = self.samples[-1].dts + self.samples[-1].duration if self.samples else 0
        if tfdt := traf.find('tfdt'):
            dts = int.from_bytes(tfdt.body[4:], 'big')
        added = []
        for trun in traf.all('trun'):
            _, flags, cursor = trun.full()
            count = cursor.number(4)
            at = base + cursor.unpack('i')[0] if flags & 1 else at
            first_flags = cursor.number(4) if flags & 4 else defaults[2]
            for index in range(count):
                duration, size, sample_flags = (
                    cursor.number(4) if flags & bit else default for bit, default in
                    zip((0x100, 0x200, 0x400), defaults if index else defaults[:2] + [first_flags]))
                offset = cursor.unpack('i')[0] if flags & 0x800 else 0
                added.append(Sample(data[at:at + size], dts, offset, duration,
                                    not sample_flags & NON_SYNC, entry, {}, []))
                dts, at = dts + duration, at + size
        mark_groups(added, traf, self.stbl)
        mark_sub_samples(added, traf)
        self.samples += added
        return at


def tracks(path):
    data = path.read_bytes()
    top = parse(data)
    moov = next(box for box in top if box.kind == 'moov')
    found = [Track(data, moov, trak) for trak in moov.all('trak')]
    by_id = {track.id: track for track in found}
    for moof in (box for box in top if box.kind == 'moof'):
        at = moof.start
        for traf in moof.all('traf'):
            track = by_id[traf.find('tfhd').full()[2].number(4)]
            at = track.add_fragment(data, traf, moof.start, at)
    return found
