"""What we send, as docs/wire.md describes it, read by a parser that shares nothing with it."""
import collections
import itertools
import struct

from support import boxes, clips, ffmpeg, mmtp, pcap
from support.media import AUDIO, VIDEO, MediaCase, source_streams, source_tracks

END_OF_STREAM = 0xEF80


def mpus(packets, packet_id):
    """For each MPU, its table and its whole data units."""
    found = []
    for packet, payload in mmtp.join(p for p in packets if p.packet_id == packet_id):
        if payload:
            found[-1][1].append(payload)
        else:
            (message,) = packet.messages
            found.append((message.mp_table, []))
    return found


def mpu_file(units):
    """Media first and hint samples after, as the `moof` says."""
    samples = [payload.unit.data for payload in units[2:]]
    return b''.join([units[0].unit.data, units[1].unit.data]
                    + [data[mmtp.HINT_SIZE:] for data in samples]
                    + [data[:mmtp.HINT_SIZE] for data in samples])


class Headers(MediaCase):
    def test_version_1_with_unbroken_counters(self):
        packets = self.packets()
        self.assertEqual({(p.version, p.fec, p.extension) for p in packets}, {(1, 0, None)})
        self.assertEqual({p.packet_id for p in packets}, {0, VIDEO, AUDIO})
        sequences = [[p.sequence for p in packets if p.packet_id == i] for i in (0, VIDEO, AUDIO)]
        for numbers in sequences + [[p.counter for p in packets]]:
            self.assertEqual({(b - a) % 2**32 for a, b in itertools.pairwise(numbers)}, {1})

    def test_version_0_on_request(self):
        packets = self.packets(clips.av(), '--mmtp-version', 0)
        self.assertEqual({(p.version, p.counter is None) for p in packets}, {(0, False)})

    def test_the_timestamp_is_the_time_of_sending(self):
        for packet in self.packets():
            error = packet.timestamp / 65536 - (packet.time + mmtp.NTP_EPOCH)
            self.assertLess(abs((error + 32768) % 65536 - 32768), 0.001)

    def test_no_ip_packet_is_above_the_mtu(self):
        for flow, mtu in itertools.product(('239.1.1.1:5000', '[ff15::1]:5000'), (256, 1500, 9000)):
            capture = self.send(clips.av(2), '--flow', flow, '--mtu', mtu).output
            sizes = [len(frame) - 14 * (link == pcap.ETHERNET)
                     for link, _, frame in pcap.records(capture)]
            self.assertLessEqual(max(sizes), mtu)
            self.assertTrue(max(sizes) == mtu or mtu == 9000)

    def test_tshark_finds_the_checksums_good(self):
        for flow in '239.1.1.1:5000', '[ff15::1]:5000':
            capture = self.send(clips.audio(1), '--flow', flow, '--ttl', 7, '--dscp', 34).output
            report = self.spawn(
                'tshark', '-n', '-r', capture, '-o', 'ip.check_checksum:TRUE',
                '-o', 'udp.check_checksum:TRUE', '-T', 'fields', '-e', 'ip.ttl', '-e', 'ipv6.hlim',
                '-e', 'ip.dsfield.dscp', '-e', 'ipv6.tclass.dscp', '-e', 'udp.checksum.status',
                '-e', 'ip.checksum.status').finish().stdout
            self.assertEqual({tuple(line.split()) for line in report.splitlines()},
                             {('7', '34', '1') + ('1',) * flow.startswith('239')})


class Tables(MediaCase):
    def test_the_complete_table_comes_first_and_twice_a_second(self):
        packets = self.packets()
        tables = [p for p in packets if not p.packet_id and p.messages[0].id == 0x20]
        self.assertIs(tables[0], packets[0])
        times = [p.time for p in tables] + [max(p.time for p in packets if p.packet_id)]
        self.assertLessEqual(max(b - a for a, b in itertools.pairwise(times)), 0.5)
        self.assertEqual([(asset.type, asset.locations) for asset in
                          tables[0].messages[0].mp_table.assets],
                         [(b'avc1', [mmtp.Location(VIDEO)]), (b'mp4a', [mmtp.Location(AUDIO)])])

    def test_mpu_timestamps_follow_the_media(self):
        origins = []
        for packet_id, stream in zip((VIDEO, AUDIO), ffmpeg.streams(clips.av(), edit_lists=True)):
            frames, timescale = iter(stream.packets), int(stream.time_base[2:])
            for table, units in mpus(self.packets(), packet_id):
                (asset,) = table.assets
                self.assertEqual((table.id, asset.descriptors[0][0]), (0x12, 1))
                self.assertEqual(asset.locations, [mmtp.Location(packet_id)])
                first = min(frame.pts for frame in itertools.islice(frames, len(units) - 2))
                origins.append(asset.timestamps[units[0].number] / 2**32 - first / timescale)
        self.assertLess(max(origins) - min(origins), 1e-5)
        self.assertTrue(0 < origins[0] - mmtp.NTP_EPOCH - self.packets()[0].time < 1)

    def test_the_end_is_announced_with_each_assets_next_number(self):
        packets = self.packets()
        following = {p.packet_id: (p.sequence + 1) % 2**32 for p in packets}
        body = struct.pack('>BBHIHI', 0, 2, VIDEO, following[VIDEO], AUDIO, following[AUDIO])
        for packet in packets[-4:]:
            (message,) = packet.messages
            self.assertEqual((packet.packet_id, message.id, message.body), (0, END_OF_STREAM, body))


class Mpus(MediaCase):
    def test_order_and_hint_samples(self):
        for packet_id, track in zip((VIDEO, AUDIO), source_tracks(clips.av())):
            samples = iter(track.samples)
            for number, (_, units) in enumerate(mpus(self.packets(), packet_id)):
                self.assertEqual([(u.kind, u.number, u.timed, u.aggregated) for u in units],
                                 [(kind, number, True, False)
                                  for kind in [0, 1] + [2] * (len(units) - 2)])
                offset, duration = 8, 0
                for index, (payload, sample) in enumerate(zip(units[2:], samples)):
                    hint = struct.pack('>IbIIBBIII4s3x', index, 1, 1, index + 1, 1, 0, offset,
                                       len(sample.data), 11, b'muli')
                    self.assertEqual(payload.unit, mmtp.Unit(hint + sample.data, fragment=1,
                                                             sample=index + 1, priority=1))
                    self.assertTrue(sample.sync or index)
                    offset, duration = offset + len(sample.data), duration + sample.duration
                if number < 3:
                    self.assertAlmostEqual(duration / track.timescale, 1, delta=0.02)
            self.assertIsNone(next(samples, None))

    def test_each_is_a_file_that_ffmpeg_reads(self):
        for packet_id, source in zip((VIDEO, AUDIO), source_streams(clips.av())):
            frames = iter(source.packets)
            for number, (table, units) in enumerate(mpus(self.packets(), packet_id)[:2]):
                path = self.path('.mpu')
                path.write_bytes(mpu_file(units))
                ftyp, mmpu, _, _, mdat = top = boxes.parse(path.read_bytes())
                self.assertEqual([box.kind for box in top], 'ftyp mmpu moov moof mdat'.split())
                self.assertEqual(ftyp.body[:4], b'mpuf')
                self.assertEqual(mmpu.body[5:], struct.pack('>II', number, 1)
                                 + mmtp.sized(table.assets[0].id, 4))
                self.assertEqual(int.from_bytes(mdat.whole[:4], 'big'), len(mdat.whole))

                media, hints = boxes.tracks(path)
                self.assertEqual((hints.handler, hints.entries[0][4:8], hints.references),
                                 ('hint', b'mmth', {'hint': [media.id]}))
                self.assertEqual([hint.data for hint in hints.samples],
                                 [payload.unit.data[:mmtp.HINT_SIZE] for payload in units[2:]])
                self.assertEqual(ffmpeg.streams(path)[0].packets,
                                 list(itertools.islice(frames, len(units) - 2)))
                self.assertEqual(len(ffmpeg.decoded(path)[0]), len(units) - 2)

    def test_long_samples_become_units_of_256_packets(self):
        parts = [p.mpu for p in self.packets(clips.huge_samples())
                 if p.type == mmtp.MPU and p.mpu.kind == mmtp.MFU]
        by_sample = itertools.groupby(parts, lambda part: (part.number, part.unit.sample))
        for (_, group), sample in zip(by_sample, source_tracks(clips.huge_samples())[0].samples,
                                      strict=True):
            group = list(group)
            self.assertEqual(b''.join(p.unit.data for p in group)[mmtp.HINT_SIZE:], sample.data)
            self.assertEqual([p.unit.offset for p in group], list(
                itertools.accumulate((len(p.unit.data) for p in group[:-1]), initial=0)))
            for at in range(0, len(group), 256):
                unit = group[at:at + 256]
                self.assertEqual([(p.position, p.to_come) for p in unit],
                                 [cut[:2] for cut in mmtp.cut(bytes(len(unit)), 1)])


class Pacing(MediaCase):
    def shaped(self, bit_rate, key_weight):
        """Two seconds of video at this mean rate."""
        unit = bit_rate // 8 // (24 + key_weight)
        return clips.hollow(self.path('.mp4'), ([unit * key_weight] + [unit] * 24) * 2)

    def departures(self, *arguments):
        return [(d.time, len(d.data)) for d in pcap.read(self.send(*arguments).output)]

    def peak_rate(self, departures, window):
        peak = size = first = 0
        for time, length in departures:
            size += length
            while departures[first][0] <= time - window:
                size, first = size - departures[first][1], first + 1
            peak = max(peak, size)
        return peak * 8 / window

    def test_bursts_are_small_and_key_frames_smoothed(self):
        for bit_rate in 400_000, 12_000_000, 150_000_000:
            with self.subTest(bit_rate):
                departures = self.departures(self.shaped(bit_rate, key_weight=12))
                bursts = collections.defaultdict(list)
                for time, size in departures:
                    bursts[time].append(size)
                limit = min(65536, bit_rate / 8 * 0.005)
                self.assertEqual([b for b in bursts.values() if len(b) > 2 and sum(b) > limit], [])
                # Sent within its 40 ms, a key frame would take over 8 times the mean rate.
                self.assertLess(self.peak_rate(departures, 0.04), 2 * bit_rate + 3 * 12000 / 0.04)
                self.assertAlmostEqual(departures[-1][0] - departures[0][0], 2.2, delta=0.25)

    def test_every_sample_leaves_before_it_is_presented(self):
        packets = self.packets(self.shaped(12_000_000, key_weight=100))
        start = packets[0].time
        for packet in packets:
            if packet.type == mmtp.MPU and packet.mpu.kind == mmtp.MFU:
                due = packet.mpu.number + (packet.mpu.unit.sample - 1) / 25
                self.assertTrue(-0.001 < packet.time - start - due < 0.45, packet.mpu.unit.sample)

    def test_peak_rate(self):
        source = self.shaped(4_000_000, key_weight=50)
        for speed in 1, 'max':
            departures = self.departures(source, '--peak-rate', '5M', '--speed', speed)
            self.assertTrue(4.5e6 < self.peak_rate(departures, 0.2) <= 5e6)

    def test_speed(self):
        departures = self.departures(clips.av(), '--speed', 4)
        self.assertAlmostEqual(departures[-5][0] - departures[0][0], 1, delta=0.1)


class Looping(MediaCase):
    def test_tracks_do_not_drift(self):
        """1 s of video comes with 1.024 s of AAC: 300 passes would put them 7 s apart."""
        source = clips.make('short.mp4', f'{clips.picture(1, "32x32")} {clips.tone(1)} '
                                         f'{clips.H264} -bf 2 -c:a aac -b:a 24k')
        receiver = self.recv(self.send(source, '--loop', '--duration', '300s').output)
        self.assertEqual(receiver.summary['restarts'], 0)
        (video, audio), (pictures, sounds) = boxes.tracks(receiver.output), source_tracks(source)
        self.assert_lists(video.samples[:7500], [
            sample._replace(dts=sample.dts + second * video.timescale)
            for second in range(300) for sample in pictures.samples], 'video')
        self.assertTrue(all(a.dts + a.duration == b.dts
                            for a, b in itertools.pairwise(audio.samples)))
        starts = [sample.dts for sample in audio.samples if sample.data == sounds.samples[0].data]
        self.assertIn(len(starts), (300, 301))
        self.assertLessEqual(max(abs(start - second * 48000)
                                 for second, start in enumerate(starts)), 512)

    def test_ffmpeg_plays_every_pass(self):
        output = self.recv(self.send(clips.av(2), '--loop', '--duration', '6s').output).output
        self.assertEqual(ffmpeg.decoded(output)[0], ffmpeg.decoded(clips.av(2))[0] * 3)
