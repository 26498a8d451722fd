"""Loss, reordering, duplicates, restarts, wraps and strangers, on rewritten captures."""
import itertools
import random

from support import clips, ffmpeg, mmtp
from support.inspection import ON_DEMAND, TILE, edit_tables, moved
from support.media import AUDIO, VIDEO, MediaCase, samples, source_tracks
from support.mmtp import FRAGMENT_METADATA, MFU, MPU_METADATA
from support.program import DONE, LOSS


def matches(packet, packet_id=VIDEO, **fields):
    """Whether it is an MPU packet with these fields of MpuPayload or Unit."""
    payload = packet.mpu if packet.packet_id == packet_id else None
    return payload is not None and all(
        {**vars(payload), **vars(payload.unit)}[name] == value for name, value in fields.items())


def later(packets, seconds, **changes):
    return [packet.replace(time=packet.time + seconds, **changes) for packet in packets]


def by_time(packets):
    return sorted(packets, key=lambda packet: packet.time)


class Loss(MediaCase):
    def check(self, dropped, lost_frames):
        """Exactly these video frames, counted from 0, are missing and reported."""
        packets = [packet for packet in self.packets() if not dropped(packet)]
        self.assertLess(len(packets), len(self.packets()))
        receiver = self.replay(packets, status=LOSS if lost_frames else DONE)
        video, audio = (track.samples for track in source_tracks(clips.av()))
        self.assert_samples(receiver.output, [
            [sample for index, sample in enumerate(video) if index not in lost_frames], audio])
        self.assertEqual(receiver.summary['samples_lost'], len(lost_frames))
        self.assertEqual(sum(event['count'] for event in receiver.events('loss')), len(lost_frames))
        return receiver

    def test_any_part_of_a_sample_costs_that_sample(self):
        for position in mmtp.FIRST, mmtp.MIDDLE, mmtp.LAST:
            receiver = self.check(
                lambda p: matches(p, kind=MFU, number=1, sample=1, position=position), [25])
            (event,) = receiver.events('loss')
            self.assertEqual([event[key] for key in ('packet_id', 'mpu_sequence_number',
                                                     'sample_number')], [VIDEO, 1, 1])
            self.assertIn('lost 1 sample', receiver.stderr)

    def test_the_end_of_one_sample_and_the_start_of_the_next(self):
        self.check(lambda p: matches(p, kind=MFU, number=1, sample=1, position=mmtp.LAST)
                   or matches(p, kind=MFU, number=1, sample=2, offset=0), [25, 26])

    def test_a_whole_sample(self):
        self.check(lambda p: matches(p, kind=MFU, number=2, sample=10), [59])

    def test_the_very_first_sample(self):
        self.check(lambda p: matches(p, kind=MFU, number=0, sample=1), [0])

    def test_the_very_last_sample(self):
        self.check(lambda p: matches(p, kind=MFU, number=3, sample=25), [99])

    def test_mpu_metadata_costs_nothing(self):
        for number in range(4):
            self.check(lambda p: matches(p, kind=MPU_METADATA, number=number), [])

    def test_signalling_costs_nothing(self):
        self.check(lambda p: p.type == mmtp.SIGNALLING and p.packet_id == VIDEO, [])
        self.check(lambda p: p.packet_id == 0, [])

    def test_fragment_metadata_costs_its_own_fragment(self):
        for number in range(4):
            self.check(lambda p: matches(p, kind=FRAGMENT_METADATA, number=number),
                       range(25 * number, 25 * number + 25))

    def test_whole_mpus(self):
        self.check(lambda p: matches(p, number=1) or matches(p, number=2), range(25, 75))

    def test_random_loss_writes_every_whole_sample_and_no_other(self):
        tracks = source_tracks(clips.av())
        for seed in range(5):
            chance, kept, damaged, order = random.Random(seed), [], set(), {VIDEO: {}, AUDIO: {}}
            for packet in self.packets():
                if matches(packet, packet.packet_id, kind=MFU):
                    numbers = order[packet.packet_id]
                    index = numbers.setdefault((packet.mpu.number, packet.mpu.unit.sample),
                                               len(numbers))
                    if chance.random() < 0.1:
                        damaged.add((packet.packet_id, index))
                        continue
                kept.append(packet)
            receiver = self.replay(kept, status=LOSS)
            self.assert_samples(receiver.output, [
                [s for index, s in enumerate(track.samples) if (packet_id, index) not in damaged]
                for packet_id, track in zip((VIDEO, AUDIO), tracks)])
            self.assertEqual(receiver.summary['samples_lost'], len(damaged))
            self.assertEqual(receiver.summary['packets_lost'], len(self.packets()) - len(kept))
        self.assertEqual([len(stream.packets) for stream in ffmpeg.streams(receiver.output)],
                         [len(track) for track in samples(receiver.output)])

    def test_joining_and_leaving_within_an_mpu_is_no_loss(self):
        packets = self.packets()
        first, last = (next(i for i, p in enumerate(packets) if matches(
            p, kind=MFU, number=number, sample=1, position=mmtp.MIDDLE)) for number in (0, 3))
        receiver = self.replay(packets[first:last])
        video, audio = samples(receiver.output)
        sent_video, sent_audio = (track.samples for track in source_tracks(clips.av()))
        self.assert_lists(video, sent_video[25:75], 'video')
        start = sent_audio.index(audio[0])
        self.assert_lists(audio, sent_audio[start:start + len(audio)], 'audio')
        self.assertEqual(ffmpeg.decoded(receiver.output)[0], ffmpeg.decoded(clips.av())[0][25:75])

    def test_media_that_is_never_described(self):
        receiver = self.replay([p for p in self.packets() if p.type != mmtp.MPU
                                or p.mpu.kind != MPU_METADATA], status=LOSS)
        self.assertIn('`moov`', receiver.stderr)
        self.assertFalse(receiver.output.exists())

    def test_an_asset_of_which_nothing_comes_does_not_hold_up_the_rest(self):
        receiver = self.replay([p for p in self.packets() if p.packet_id != AUDIO], '--quiet',
                               status=LOSS)
        self.assert_samples(receiver.output, [source_tracks(clips.av())[0].samples])
        self.assertEqual(receiver.stderr.count('asset 257 is announced'), 1)

    def test_glimpses_of_an_asset_on_demand_are_no_loss(self):
        """Others want it for the end of MPU 0, and then from within MPU 2."""
        packets = edit_tables(moved(self.packets(), VIDEO, TILE),
                              lambda table: table.assets[0].descriptors.append(ON_DEMAND))
        sent = [p for p in packets if p.packet_id != VIDEO or matches(p, number=3)
                or any(matches(p, kind=MFU, number=mpu) and p.mpu.unit.sample > 5 for mpu in (0, 2))
                or p.type != mmtp.MPU and p.time > packets[0].time + 2.5]
        for packet, counted in zip(sent, mmtp.renumber(sent)):
            packet.counter = counted.counter
        receiver = self.replay(sent)
        video, audio = (track.samples for track in source_tracks(clips.av()))
        self.assertEqual([receiver.summary[name] for name in ('samples', 'packets_lost')],
                         [len(video[75:] + audio), 0])

    def test_an_asset_that_only_starts_late_is_no_loss(self):
        packets = mmtp.read(self.send(clips.av(6)).output)
        start = next(p.time for p in packets if p.packet_id == AUDIO and p.type == mmtp.MPU
                     and p.time > packets[0].time + 4)
        receiver = self.replay([p for p in packets if p.packet_id != AUDIO or p.time >= start])
        self.assertIn('asset 257 is announced', receiver.stderr)

    def test_waiting_for_a_distant_key_frame_is_no_loss(self):
        clip = clips.make('long-gop.mp4', f'{clips.picture(6)} {clips.tone(6)} {clips.H264} -g 250')
        packets = mmtp.read(self.send(clip).output)
        receiver = self.replay([p for p in packets if p.time > packets[0].time + 0.5])
        self.assertNotIn('is announced', receiver.stderr)


class Order(MediaCase):
    def jittered(self, seconds, seed):
        chance = random.Random(seed)
        return by_time(packet.replace(time=packet.time + chance.random() * seconds)
                       for packet in self.packets())

    def test_reordering_within_the_latency(self):
        for seed in range(5):
            receiver = self.replay(self.jittered(0.19, seed))
            self.assert_whole(receiver)
            self.assertGreater(receiver.summary['packets_reordered'], 100)
        self.assert_whole(self.replay(self.jittered(1.5, 0), '--latency', '1500ms'))

    def test_a_packet_later_than_the_latency_is_lost(self):
        packets = by_time(p.replace(time=p.time + 0.5 * matches(
            p, kind=MFU, number=1, sample=5, offset=0)) for p in self.packets())
        summary = self.replay(packets, status=LOSS).summary
        self.assertEqual([summary[key] for key in ('samples_lost', 'dropped_late', 'restarts')],
                         [1, 1, 0])
        self.assert_whole(self.replay(packets, '--latency', '600ms'))

    def test_duplicates(self):
        for delay in 0, 0.1, 0.9:
            with self.subTest(delay):
                receiver = self.replay(by_time(self.packets() + later(self.packets(), delay)))
                self.assert_whole(receiver)
                self.assertEqual(receiver.summary['dropped_duplicate'], len(self.packets()))

    def test_every_counter_wraps(self):
        def is_complete_table(packet):
            return packet.messages and packet.messages[0].id == 0x20

        packets, wrap = [], self.packets()[0].time + 2
        for packet in self.packets():
            if packet.type == mmtp.MPU:
                packet.payload = bytes(packet.mpu.replace(number=packet.mpu.number - 2))
            if packet.type == mmtp.MPU or is_complete_table(packet):
                packets.append(packet.replace(timestamp=int((packet.time - wrap) * 65536)))
        packets = mmtp.renumber(packets, first=2**32 - 100)
        for at in range(20, len(packets) - 3, 3):
            packets[at:at + 3] = reversed(packets[at:at + 3])
        receiver = self.replay(packets)
        self.assert_whole(receiver)
        self.assertEqual(receiver.summary['restarts'], 0)


class Senders(MediaCase):
    def assert_played_twice(self, receiver):
        self.assertEqual(receiver.summary['restarts'], 1)
        offsets = []
        for found, track in zip(samples(receiver.output), source_tracks(clips.av()), strict=True):
            shift = found[-1].dts - track.samples[-1].dts
            self.assertGreaterEqual(shift, track.samples[-1].dts + track.samples[-1].duration)
            self.assert_lists([(s.dts, hash(s.data)) for s in found],
                              [(s.dts + step, hash(s.data)) for step in (0, shift)
                               for s in track.samples], track.handler)
            offsets.append(shift / track.timescale)
        self.assertAlmostEqual(*offsets, delta=0.001)

    def second_run(self, pause):
        packets = mmtp.read(self.send(clips.av()).output)
        return later(packets, self.packets()[-1].time + pause - packets[0].time)

    def test_a_restart(self):
        for pause, end_notices in itertools.product((0.01, 3, 4000), (True, False)):
            with self.subTest(pause=pause, end_notices=end_notices):
                first = self.packets()[:None if end_notices else -4]
                self.assert_played_twice(self.replay(first + self.second_run(pause)))

    def test_a_restart_from_zero(self):
        for pause in 0.01, 3:
            self.assert_played_twice(self.replay(
                mmtp.renumber(self.packets()[:-4]) + mmtp.renumber(self.second_run(pause))))

    def test_a_capture_replayed_twice(self):
        for pause in 0, 0.5, 3:
            with self.subTest(pause):
                packets = self.packets()
                again = later(packets, pause and packets[-1].time - packets[0].time + pause)
                self.assert_played_twice(self.replay(packets + again))

    def test_another_host_takes_over(self):
        self.assert_played_twice(self.replay(
            self.packets()[:-4] + later(self.second_run(0.1), 0, source=('192.0.2.9', 9))))

    def test_a_restart_with_other_tracks_goes_on_in_another_file(self):
        second = self.packets(clips.audio(2))
        second = later(second, self.packets()[-1].time + 1 - second[0].time)
        receiver = self.replay(self.packets() + second)
        self.assert_whole(receiver)
        found = samples(receiver.output.with_suffix('.2.mp4'))
        self.assertEqual([[hash(s.data) for s in track] for track in found],
                         [[hash(s.data) for s in source_tracks(clips.audio(2))[0].samples]])

    def test_a_second_sender_is_reported_and_ignored(self):
        other = self.packets(clips.video(2))
        for source in ('192.0.2.9', 9), (self.packets()[0].source[0], 9):
            with self.subTest(source):
                receiver = self.replay(by_time(self.packets() + later(
                    other, self.packets()[0].time + 1 - other[0].time, source=source)))
                self.assert_whole(receiver)
                self.assertEqual(receiver.summary['restarts'], 0)
                self.assertEqual(len(receiver.events('second_sender')), 1)

    def test_noise_on_the_same_flow(self):
        chance = random.Random(1)
        noise = [packet.replace(payload=chance.randbytes(chance.randrange(200)),
                                packet_id=chance.randrange(65536), sequence=chance.getrandbits(32))
                 for packet in self.packets()]
        self.assert_whole(self.replay(by_time(self.packets() + noise)))
