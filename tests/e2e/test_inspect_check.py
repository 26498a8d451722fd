"""`inspect --check` finds nothing in our streams, and each fault that is put into one."""
import random
import struct

from support import clips, mmtp, pcap
from support.inspection import (AUDIO, ON_DEMAND, TILE, VIDEO, Inspecting, complete_table,
                                edit_tables, endless, moved, subflows)
from support.program import DONE, GROUP, LOSS, NO_SIGNAL, shared


def find(packets, kind, mpu=1, sample=None, packet_id=VIDEO):
    """The indices of an MPU's packets of one fragment type."""
    return [i for i, packet in enumerate(packets)
            if packet.packet_id == packet_id and (payload := packet.mpu) and payload.kind == kind
            and payload.number == mpu and sample in (None, payload.unit.sample)]


def patch(packets, index, at, data):
    payload = packets[index].payload
    packets[index].payload = payload[:at] + data + payload[at + len(data):]


def without(packets, indices):
    """As if the sender had never made them."""
    return mmtp.renumber([packet for i, packet in enumerate(packets) if i not in indices])


def asset_id(name):
    return struct.pack('>I', 1) + mmtp.sized(name, 4)


class Sound(Inspecting):
    def test_our_streams(self):
        for clip, *options in ((clips.av(),), (clips.av(), '--mmtp-version', 0),
                               (clips.av(), '--mtu', 256), (clips.av(), '--speed', 0.1),
                               (clips.av(), '--loop', '--duration', '300s'),
                               (clips.av(), '--feedback', '127.0.0.1:6000', '--projection', 'erp'),
                               (clips.huge_samples(), '--mtu', 576), (clips.pcm(),),
                               (clips.encrypted(),)):
            with self.subTest(clip=clip.name, options=options):
                self.inspect(self.send(clip, *options).output)

    def test_public_files(self):
        files = [path for path in shared('').glob('*/*') if path.suffix in ('.mp4', '.mov')]
        self.assertTrue(files)
        for path in files:
            for options in ((), ('--loop', '--duration', '12s', '--mmtp-version', 0, '--mtu', 576)):
                with self.subTest(file=path.name, options=options):
                    self.inspect(self.send(path, *options).output)

    def test_joining_and_leaving_anywhere(self):
        packets = mmtp.read(self.send(clips.av(), '--mtu', 576).output)
        edges = [0, 1, 2, 3] + [find(packets, mmtp.MPU_METADATA)[0] + i for i in range(-2, 5)]
        chance = random.Random(1)
        for start in edges + chance.sample(range(len(packets) - 50), 12):
            end = chance.randrange(start + 40, len(packets))
            with self.subTest(start=start, end=end):
                self.inspect(packets[start:end])

    def test_numbers_that_wrap(self):
        self.inspect(mmtp.renumber(endless(self.packets()), first=2**32 - 5))

    def test_a_second_run_after_the_end(self):
        first, second = self.packets(), self.packets()
        shift = first[-1].time + 3 - second[0].time
        report = self.inspect(first + [packet.replace(time=packet.time + shift)
                                       for packet in second])
        self.assertEqual(subflows(report)[VIDEO]['samples'], 200)

    def test_moof_after_its_samples(self):
        packets = endless(self.packets())
        (moof,), last = find(packets, mmtp.FRAGMENT_METADATA), find(packets, mmtp.MFU)[-1]
        packets.insert(last, packets.pop(moof).replace(time=packets[last - 1].time))
        self.inspect(mmtp.renumber(packets))

    def test_fec_trailers_and_repair_packets(self):
        packets = []
        for i, packet in enumerate(endless(self.packets())):
            packets.append(packet.replace(fec=1, trailer=struct.pack('>I', i)))
            if i % 2:
                packets.append(packet.replace(fec=2, type=mmtp.REPAIR, packet_id=0xFF,
                                              payload=b'\xaa' * 200))
        self.assertEqual(subflows(self.inspect(mmtp.renumber(packets)))[0xFF]['carries'], 'repair')

    def test_an_asset_on_demand_may_pause_but_not_lose(self):
        packets = edit_tables(moved(self.packets(), VIDEO, TILE),
                              lambda table: table.assets[0].descriptors.append(ON_DEMAND))
        start = find(packets, mmtp.MFU, mpu=0)[-1] + 1
        end = find(packets, mmtp.MFU, mpu=2, sample=1)[1]
        sent = [packet for i, packet in enumerate(packets)
                if packet.packet_id != VIDEO or not start <= i < end]
        for packet, counted in zip(sent, mmtp.renumber(sent)):
            packet.counter = counted.counter
        video = subflows(self.inspect(sent))[VIDEO]
        self.assertEqual((video['delivery'], video['pauses'], video['lost']), ('on_demand', 1, 0))
        self.inspect([packet for packet in sent if packet.packet_id != VIDEO])

        del sent[find(sent, mmtp.MFU, mpu=3)[5]]
        faults = self.inspect(sent, status=LOSS)['check']['faults']
        self.assertEqual([fault['kind'] for fault in faults], ['packet_counter'])


class Damaged(Inspecting):
    def setUp(self):
        super().setUp()
        self.stream = mmtp.renumber(endless(self.packets()))

    def expect(self, packets, *faults, text='.'):
        """Each fault is (kind, the index of its packet, packet_id or None)."""
        found = self.inspect(packets, status=LOSS)['check']['faults']
        self.assertEqual([(each['kind'], each['frame'] - 1, each.get('packet_id'))
                          for each in found], list(faults), found)
        self.assertRegex(found[0]['text'], text)
        for each in found:
            self.assertEqual(each['flow'], GROUP)
            self.assertAlmostEqual(each['time'],
                                   packets[each['frame'] - 1].time - packets[0].time, 5)

    def test_a_lost_packet(self):
        packets = self.stream
        for lost in (find(packets, mmtp.MFU, sample=1)[1], find(packets, mmtp.MPU_METADATA)[0],
                     find(packets, mmtp.FRAGMENT_METADATA)[0], find(packets, mmtp.MFU)[-1],
                     find(packets, mmtp.MPU_METADATA)[0] - 1):
            rest = packets[:lost] + packets[lost + 1:]
            packet_id = packets[lost].packet_id
            after = next(i for i in range(lost, len(rest)) if rest[i].packet_id == packet_id)
            self.expect(rest, *sorted([('sequence_number', after, packet_id),
                                       ('packet_counter', lost, None)], key=lambda each: each[1]),
                        text='1 packet missing')

    def test_loss_at_the_very_end(self):
        packets = self.packets()
        del packets[find(packets, mmtp.MFU, mpu=3)[-1]]
        notice = len(endless(packets))
        self.expect([packet.replace(counter=None) for packet in packets],
                    ('sequence_number', notice, VIDEO), text='at the end')

    def test_frames_count_as_in_wireshark(self):
        patch(self.stream, index := find(self.stream, mmtp.MFU)[0], 0, b'\xff\xff')
        frames = pcap.frames(mmtp.datagrams(self.stream))
        frames[1:1] = [(frames[0][0], bytes(12) + b'\x08\x06' + bytes(46))] * 3
        report = self.inspect(pcap.write_pcapng(self.path('.pcapng'), frames), status=LOSS)
        self.assertEqual([fault['frame'] for fault in report['check']['faults']], [index + 4])
        self.assertEqual(report['frames_skipped'], {'not_ip': 3})

    def test_packet_counter_alone(self):
        for packet in self.stream[90:]:
            packet.counter += 7
        self.expect(self.stream, ('packet_counter', 90, None), text='7 packets')

    def test_a_restart_without_notice(self):
        index = find(self.stream, mmtp.MFU)[4]
        for packet in self.stream[index:]:
            packet.sequence += (packet.packet_id == VIDEO) << 30
        self.expect(self.stream, ('sequence_number', index, VIDEO), text='starts again')

    def test_a_second_sender(self):
        self.stream.insert(50, self.stream[49].replace(source=('192.0.2.99', 1)))
        self.expect(self.stream, ('second_sender', 50, None), text='192.0.2.99')

    def test_bad_headers(self):
        datagrams = mmtp.datagrams(self.stream)
        datagrams[50:50] = [datagrams[50]._replace(data=data) for data in (b'abc', b'\xff' * 40)]
        faults = self.inspect(pcap.write(self.path(), datagrams), status=LOSS)['check']['faults']
        self.assertEqual([(fault['kind'], fault['frame']) for fault in faults],
                         [('header', 51), ('header', 52)])

    def test_payload_lengths(self):
        index = find(self.stream, mmtp.MFU)[2]
        length = len(self.stream[index].payload) - 2
        for wrong in (length + 1, length - 50):
            patch(self.stream, index, 0, struct.pack('>H', wrong))
            self.expect(self.stream, ('payload_length', index, VIDEO), text=f'length is {wrong}')

    def test_an_aggregated_message_that_overruns(self):
        self.stream[0].payload = mmtp.aggregate(self.stream[0].messages) + b'\0\x09abc'
        self.expect(self.stream, ('payload_length', 0, 0), text='MSG_length')

    def test_a_missing_last_fragment(self):
        last = find(self.stream, mmtp.MFU, sample=1)[-1]
        packets = without(self.stream, {last})
        self.expect(packets, ('fragmentation', find(packets, mmtp.MFU, sample=2)[0], VIDEO))

    def test_a_sample_against_trun(self):
        indices = find(self.stream, mmtp.MFU, sample=3)
        payload = self.stream[indices[-1]].mpu
        for data in (payload.unit.data + b'!', payload.unit.data[:-1]):
            self.stream[indices[-1]].payload = bytes(
                payload.replace(units=[payload.unit.replace(data=data)]))
            self.expect(self.stream, ('sample', indices[0], VIDEO), text='sample 3 of MPU 1 has')

    def test_a_hint_against_trun(self):
        patch(self.stream, index := find(self.stream, mmtp.MFU, sample=3)[0], 22 + 19, bytes(4))
        self.expect(self.stream, ('sample', index, VIDEO), text='the hint')

    def test_a_sample_that_was_never_sent(self):
        self.expect(without(self.stream, find(self.stream, mmtp.MFU, sample=3)),
                    ('sample', find(self.stream, mmtp.FRAGMENT_METADATA)[0], VIDEO),
                    text='24 of the 25')

    def test_mdat_against_trun(self):
        (index,) = find(self.stream, mmtp.FRAGMENT_METADATA)
        patch(self.stream, index, len(self.stream[index].payload) - 8, struct.pack('>I', 100))
        self.expect(self.stream, ('sample', index, VIDEO), text='`mdat` has 100')

    def test_random_access(self):
        (index,) = find(self.stream, mmtp.FRAGMENT_METADATA)
        payload = self.stream[index].payload
        trun = payload.index(b'trun') + 4
        (flags,) = struct.unpack_from('>I', payload, trun)
        before = 0 if flags & 4 else bin(flags & 0x300).count('1')
        patch(self.stream, index, trun + 8 + 4 * (flags & 1) + 4 * before, b'\x01\x01\0\0')
        self.expect(self.stream, ('random_access', index, VIDEO))

    def test_a_skipped_mpu(self):
        first, after = (find(self.stream, mmtp.MPU_METADATA, mpu)[0] for mpu in (1, 2))
        packets = without(self.stream, {i for i in range(first, after)
                                        if self.stream[i].packet_id == VIDEO})
        self.expect(packets, ('mpu_number', find(packets, mmtp.MPU_METADATA, 2)[0], VIDEO),
                    text='MPU 2 follows MPU 0')

    def test_mmpu_against_the_header(self):
        index = find(self.stream, mmtp.MPU_METADATA)[0]
        patch(self.stream, index, self.stream[index].payload.index(b'mmpu', 36) + 9, b'\x7f')
        self.expect(self.stream, ('mpu_number', find(self.stream, mmtp.MPU_METADATA)[-1], VIDEO))

    def test_missing_and_malformed_metadata(self):
        for kind, box in ((mmtp.MPU_METADATA, b'moov'), (mmtp.FRAGMENT_METADATA, b'mfhd')):
            indices = find(self.stream, kind)
            packets = without(self.stream, indices)
            after = find(packets, kind + 1)[0]
            self.expect(packets, ('mpu_metadata', after, VIDEO), text='has no')
            packets = mmtp.renumber(self.stream)
            patch(packets, indices[0], packets[indices[0]].payload.index(box), b'junk')
            self.expect(packets, ('mpu_metadata', indices[-1], VIDEO))

    def test_a_missing_timestamp(self):
        packets = without(self.stream, {
            i for i, packet in enumerate(self.stream) if packet.packet_id == VIDEO
            and packet.messages and 2 in packet.messages[0].mp_table.assets[0].timestamps})
        self.expect(packets, ('mpu_timestamp', find(packets, mmtp.MPU_METADATA, 2)[0], VIDEO))

    def tables(self):
        return [i for i, packet in enumerate(self.stream) if complete_table(packet)]

    def test_repetition(self):
        tables = self.tables()
        self.expect(without(self.stream, tables[2:7]), ('repetition', tables[7] - 5, 0),
                    text=r'for 2\.4\d* s')
        for dropped in (tables[2:], tables):
            packets = without(self.stream, dropped)
            self.expect(packets, ('repetition', len(packets) - 1, None))

    def test_a_change_needs_a_new_version(self):
        def change(table, step):
            table.package_id = b'other'
            table.version += step
        index = self.tables()[4]
        before, after = self.stream[:index], self.stream[index:]
        self.inspect(before + edit_tables(after, lambda table: change(table, 1)))
        self.expect(before + edit_tables(after, lambda table: change(table, 0)),
                    ('version', index, 0))

    def test_message_lengths(self):
        index = self.tables()[1]
        whole = self.stream[index].payload
        for payload in (whole[:-1], whole + b'\x01'):
            self.stream[index].payload = payload
            self.expect(self.stream, ('message', index, 0))

    def with_descriptor(self, *descriptor):
        return edit_tables(self.stream,
                           lambda table: table.assets[0].descriptors.append(descriptor))

    def test_fields(self):
        vr = b'\x7f\0' + bytes(14) + struct.pack('>iiiIIx', 0, 91 << 16, 0, 90 << 16, 90 << 16)
        self.expect(self.with_descriptor(0xFF01, vr), ('field', 0, 0), text='elevation is 91')
        self.expect(self.with_descriptor(0xFF01, vr[:9]), ('field', 0, 0), text='malformed')

    def test_references_in_the_table(self):
        audio = asset_id(complete_table(self.stream[0]).assets[1].id)
        camera = struct.pack('>H3fBB', 9, 0, 0, 0, 0xFF, 1)
        self.inspect(self.with_descriptor(2, b'\1' + audio))
        self.inspect(self.with_descriptor(0xFF04, camera + b'\0\x09'))
        for tag, body, text in ((2, b'\1' + asset_id(b'atlas'), 'asset "atlas"'),
                                (0xFF04, camera + b'\0\x03', 'camera 3'),
                                (0xFF03, b'\x64\xff\x07\1' + audio, 'asset group 7')):
            self.expect(self.with_descriptor(tag, body), ('reference', 0, 0), text=text)

    def test_a_message_about_a_missing_asset(self):
        def about(packet_id):
            message = mmtp.Message(0xFF01, 1, struct.pack('>HH', packet_id, 0))
            return mmtp.renumber([self.stream[0].replace(payload=mmtp.signalling(message)),
                                  *self.stream])
        self.inspect(about(AUDIO))
        self.expect(about(0x777), ('reference', 0, 0), text='0x0777')

    def test_announced_but_absent(self):
        self.expect(mmtp.renumber([each for each in self.stream if each.packet_id != AUDIO]),
                    ('absent_asset', 0, 0), text='0x0101')

    def test_present_but_unannounced(self):
        self.expect(edit_tables(self.stream, lambda table: table.assets.pop()),
                    ('unannounced_asset', find(self.stream, 0, 0, packet_id=AUDIO)[0], AUDIO))


class Hostile(Inspecting):
    def test_mutated_streams_give_a_sound_report(self):
        datagrams = mmtp.datagrams(moved(self.packets(), VIDEO, TILE))
        for seed in range(15):
            chance = random.Random(seed)

            def mutate(datagram):
                data = bytearray(datagram.data)
                for _ in range(chance.choice((0, 0, 0, 1, 3))):
                    data[chance.randrange(min(len(data), chance.choice((40, 2000))))] = (
                        chance.choice((0, 255, chance.randrange(256))))
                return datagram._replace(data=bytes(data))
            with self.subTest(seed=seed):
                self.inspect(pcap.write(self.path(), map(mutate, datagrams)),
                             status=(DONE, LOSS, NO_SIGNAL))

    def test_limits(self):
        first = self.packets()[0]
        packets = [first.replace(packet_id=i, counter=None) for i in range(3000)]
        packets += [first.replace(destination=(TILE[0], 1 + i)) for i in range(3000)]
        report = self.inspect(packets)
        self.assertEqual(len(report['flows']), 2048)
        self.assertEqual(sum(len(flow['subflows']) for flow in report['flows']), 1024)
        self.assertGreater(report['over_limit'], 0)

    def test_faults_past_the_list_are_counted(self):
        first = self.packets()[0]
        bad = first.replace(payload=mmtp.signalling(b'\x02\x04\x01\x86\xa0'))
        check = self.inspect(mmtp.renumber([first, bad] * 250), status=LOSS)['check']
        self.assertEqual((check['message'], len(check['faults']), check['unlisted']),
                         (250, 100, 150))
