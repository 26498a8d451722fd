"""Other senders' ways, made by rewriting a capture of ours. All must give the same samples."""
import itertools
import struct

from support import boxes, clips, mmtp
from support.media import AUDIO, VIDEO, MediaCase, samples, source_tracks
from support.mmtp import FRAGMENT_METADATA, HINT_SIZE, MFU, MPU_METADATA, Message


def is_mfu(payload):
    return payload is not None and payload.kind == MFU


def without_hints(joined):
    for packet, payload in joined:
        if is_mfu(payload):
            payload.unit.data = payload.unit.data[HINT_SIZE:]
        yield packet, payload


def without_hint_track(joined):
    def media_only(box):
        if box.kind not in ('moov', 'moof', 'mvex'):
            return box.whole
        repeated = box.all({'moov': 'trak', 'moof': 'traf', 'mvex': 'trex'}[box.kind])
        return boxes.build(box.kind, *(media_only(child) for child in box.children
                                       if child.start != repeated[1].start))

    for packet, payload in without_hints(joined):
        if payload and not is_mfu(payload):
            payload.unit.data = b''.join(map(media_only, boxes.parse(payload.unit.data)))
        yield packet, payload


def with_moof_last(joined):
    joined = list(joined)
    last = {(packet.packet_id, payload.number): payload for packet, payload in joined if payload}
    moofs = {}
    for packet, payload in joined:
        if payload and payload.kind == FRAGMENT_METADATA:
            moofs[packet.packet_id] = payload
            continue
        yield packet, payload
        if payload and payload is last[packet.packet_id, payload.number]:
            yield packet, moofs[packet.packet_id]


def rewrite_parts(packets, change):
    """change(payload, the payloads of its data unit) alters each part of an MFU."""
    payloads = [packet.mpu for packet in packets]
    units = {}
    for packet, payload in zip(packets, payloads):
        if is_mfu(payload):
            key = packet.packet_id, payload.number, payload.unit.sample
            units.setdefault(key, []).append(payload)
    for parts in units.values():
        for payload in parts:
            change(payload, parts)
    return [packet.replace(payload=bytes(payload)) if payload else packet
            for packet, payload in zip(packets, payloads)]


def pa_message(*tables, count=None):
    index = b''.join(table[:4] for table in tables) if count is None else b''
    count = len(tables) if count is None else count
    return Message(0, 0, bytes([count]) + index + b''.join(tables))


class Dialect(MediaCase):
    def joined(self):
        return mmtp.join(self.packets())

    def check(self, packets, announced=True):
        receiver = self.replay(packets)
        self.assert_whole(receiver)
        self.assertEqual([asset.get('asset_id') for asset in receiver.summary['assets']],
                         ['asset-256', 'asset-257'] if announced else [None, None])
        return receiver

    def check_clean(self, packets, announced=True):
        summary = self.check(packets, announced).summary
        self.assertEqual({name: count for name, count in summary.items() if count and
                          (name.startswith('dropped_') or name == 'messages_malformed')}, {})


class Headers(Dialect):
    def test_both_versions_with_every_optional_field(self):
        for version, counter, extension, fec in itertools.product(
                (0, 1), (None, 7), (None, (0x8B01, b'abcde')), (0, 1)):
            with self.subTest(version=version, counter=counter, extension=extension, fec=fec):
                self.check_clean([
                    packet.replace(version=version, counter=counter, extension=extension, fec=fec,
                                   trailer=b'\xff' * 4 * fec, qos=0xA400)
                    for packet in self.packets()])

    def test_padding_to_a_fixed_size(self):
        self.check_clean([p.replace(payload=p.payload.ljust(1482, b'\0')) for p in self.packets()])

    def test_useless_random_access_flags_and_timestamps(self):
        for flag in False, True:
            self.check_clean([packet.replace(random_access=flag, timestamp=-index * 77777777)
                              for index, packet in enumerate(self.packets())])

    def test_a_source_port_for_each_packet_id(self):
        self.check_clean([packet.replace(source=('192.0.2.1', 4000 + packet.packet_id))
                          for packet in self.packets()])

    def test_other_packet_types_are_counted_and_make_no_gap(self):
        packets = []
        for packet in self.packets():
            packets += [packet, packet.replace(type=mmtp.GENERIC_OBJECT, payload=bytes(20)),
                        packet.replace(type=0x0F, payload=b'private')]
        summary = self.check(mmtp.renumber(packets)).summary
        self.assertEqual((summary['dropped_unsupported'], summary['packets_lost']),
                         (len(packets) * 2 // 3, 0))

    def test_scrambled_packets_are_not_written(self):
        def arib(value):
            return 0, struct.pack('>HHIHHB', 2, 4, 9, 0x8001, 1, value)

        packets = [p.replace(version=0, extension=arib(0x10 if p.packet_id == AUDIO else 0))
                   for p in self.packets()]
        receiver = self.replay(packets)
        self.assert_samples(receiver.output, [source_tracks(clips.av())[0].samples])
        self.assertEqual(receiver.summary['dropped_scrambled'],
                         sum(packet.packet_id == AUDIO for packet in packets))


class Media(Dialect):
    def test_aggregation(self):
        joined, latest = [], {}
        for packet, payload in self.joined():
            before = latest.get(packet.packet_id)
            latest[packet.packet_id] = payload
            if packet.packet_id == AUDIO and payload:
                payload.aggregated = True
                if is_mfu(payload) and is_mfu(before) and len(before.units) < 5:
                    before.units += payload.units
                    latest[AUDIO] = before
                    continue
            joined.append((packet, payload))
        self.check_clean(mmtp.split(joined))

    def test_no_hint_samples(self):
        self.check_clean(mmtp.split(without_hint_track(self.joined())))

    def test_a_hint_track_but_no_hint_samples(self):
        self.check_clean(mmtp.split(without_hints(self.joined())))

    def test_longer_hint_samples(self):
        joined = self.joined()
        for _, payload in joined:
            if is_mfu(payload):
                data = payload.unit.data
                payload.unit.data = (data[:23] + boxes.build(
                    'muli', b'\x80', bytes(4), boxes.build('priv', b'xyz')) + data[HINT_SIZE:])
        self.check_clean(mmtp.split(joined))

    def test_fragment_metadata_after_its_samples(self):
        self.check_clean(mmtp.split(with_moof_last(self.joined())))

    def test_fragmented_metadata_and_hints(self):
        self.check_clean(mmtp.split(self.joined(), size=30))

    def test_a_sample_as_several_data_units(self):
        def change(payload, parts):
            payload.position, payload.to_come = mmtp.WHOLE, 0
        self.check_clean(rewrite_parts(self.packets(), change))

    def test_offsets_that_leave_out_the_hint_or_stay_zero(self):
        for left_out in HINT_SIZE, 2**32:
            def change(payload, parts):
                payload.unit.offset = max(0, payload.unit.offset - left_out)
            self.check_clean(rewrite_parts(self.packets(), change))

    def test_frag_counter_as_a_total_or_always_zero(self):
        for factor in 1, 0:
            def change(payload, parts):
                payload.to_come = factor * len(parts)
            self.check_clean(rewrite_parts(self.packets(), change))

    def test_frag_counter_wrapping_in_one_long_unit(self):
        packets = mmtp.split(mmtp.join(self.packets(clips.video(1))), size=16)
        self.assertTrue(any(p.type == mmtp.MPU and p.mpu.unit.offset > 256 * 16 for p in packets))
        self.assert_whole(self.replay(packets), clips.video(1))

    def test_sjtu(self):
        joined = [pair for pair in without_hint_track(self.joined()) if pair[1]]
        for _, payload in joined:
            payload.unit.fragment = 0
        self.check_clean([p.replace(version=0, packet_id=p.packet_id - VIDEO, random_access=False,
                                    payload=p.payload.ljust(1484, b'\0'))
                          for p in mmtp.split(joined)], announced=False)

    def test_every_mpu_starts_at_time_zero(self):
        """As from ATSC headends. Only the MPU timestamps, or the durations, give the times."""
        joined = self.joined()
        for _, payload in joined:
            if payload and payload.kind == FRAGMENT_METADATA:
                data = payload.unit.data
                tfdt = boxes.parse(data)[0].find('traf/tfdt').whole
                payload.unit.data = data.replace(tfdt, tfdt[:12].ljust(len(tfdt), b'\0'))
        self.check_clean(mmtp.split(joined))
        self.check_clean(mmtp.split(pair for pair in joined if pair[1]), announced=False)

    def test_mpu_metadata_sent_only_once_or_repeated(self):
        def is_moov(payload):
            return payload and payload.kind == MPU_METADATA
        self.check_clean(mmtp.split((packet, payload) for packet, payload in self.joined()
                                    if not (is_moov(payload) and payload.number)))
        self.check_clean(mmtp.split(pair for pair in self.joined()
                                    for _ in range(1 if is_mfu(pair[1]) else 2)))

    def test_non_timed_items(self):
        contents = {1: b'one', 2: b'two', 3: bytes(range(256)) * 20}
        units = [mmtp.Unit(data, item=item) for item, data in contents.items()]
        carrier = self.packets()[0].replace(type=mmtp.MPU, packet_id=0x200)
        items = [(carrier, mmtp.MpuPayload(MFU, 0, units[:2], timed=False, aggregated=True)),
                 (carrier, mmtp.MpuPayload(MFU, 0, units[2:], timed=False))]
        folder = self.path()
        self.replay(mmtp.split(items + self.joined()), output=f'{folder}/')
        for item, data in contents.items():
            self.assertEqual((folder / f'512-item-{item}.bin').read_bytes(), data)
        self.assertEqual(len(samples(folder / '256.mp4')[0]), 100)


class Signalling(Dialect):
    def rewritten(self, payloads_of):
        """payloads_of(message) gives the payloads that replace each MPT message."""
        return mmtp.renumber(
            packet.replace(payload=payload) for packet in self.packets() for payload in
            (payloads_of(packet.messages[0]) if packet.messages and packet.messages[0].mp_table
             else [packet.payload]))

    def test_none(self):
        self.check_clean(mmtp.renumber(p for p in self.packets() if p.type == mmtp.MPU),
                         announced=False)

    def test_fragmented(self):
        self.check_clean(self.rewritten(lambda message: [
            mmtp.signalling(data, position, to_come)
            for position, to_come, _, data in mmtp.cut(bytes(message), 20)]))

    def test_aggregated_with_unknown_messages(self):
        unknown = Message(0x0208, 0, b'quality'), Message(0x7123, 0, b'wide')
        for long_lengths in False, True:
            self.check_clean(self.rewritten(
                lambda message: [mmtp.aggregate([*unknown, message], long_lengths)]))

    def test_reserved_bits_and_frag_counter_1(self):
        self.check_clean(self.rewritten(lambda message: [b'\x3c\x01' + bytes(message)]))

    def test_a_malformed_hrbm_message_is_passed_over(self):
        hrbm = mmtp.signalling(bytes.fromhex('0204 01 86a0') + bytes(12))
        receiver = self.check(self.rewritten(lambda message: [hrbm, mmtp.signalling(message)]))
        self.assertGreater(receiver.summary['messages_malformed'], 0)

    def test_assets_listed_in_subset_0(self):
        def change(message):
            table = message.mp_table
            table.id = 0x11 if table.id == 0x20 else 0x13
            return [mmtp.signalling(table.message)]
        self.check_clean(self.rewritten(change))

    def test_unknown_descriptors_at_every_level(self):
        unknown = [(0x0123, b'a'), (0x4567, b'bb'), (0x7001, b'ccc'), (0x9000, b''), (0xF123, b'e')]

        def change(message):
            table = message.mp_table
            table.descriptors = unknown
            for asset in table.assets:
                asset.descriptors = unknown + asset.descriptors
            return [mmtp.signalling(table.message)]
        self.check_clean(self.rewritten(change))

    def test_tables_in_a_pa_message(self):
        self.check_clean(self.rewritten(lambda message: [mmtp.signalling(
            pa_message(b'\x00\x00\x00\x03abc', message.body))]))

    def test_arib(self):
        """A PA message that says it has no table, and asset ids with an 8-bit length."""
        self.check_clean(self.rewritten(lambda message: [mmtp.signalling(
            pa_message(message.mp_table.build(id_length_size=1), count=0))]))

    def test_sjtu(self):
        """MSG_length without aggregation, and no package id."""
        self.check_clean(self.rewritten(lambda message: [mmtp.signalling(mmtp.sized(bytes(
            pa_message(message.mp_table.build(id_length_size=1, package=False))), 2))]))
