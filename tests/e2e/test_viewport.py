"""Viewport-adaptive delivery: each viewer gets the tiles that it looks at, and soon."""
import shutil
import signal
import struct
import subprocess

from support import boxes, clips, gaze, mmtp
from support.program import MMTCAST, NO_SIGNAL, URL, USAGE, Case, shared
from support.stranger import NOTICE, OMAF, REPAIR, WITH_FEEDBACK, Stranger, received

URN = mmtp.sized(b'urn:mpeg:mmt:app:vr:2017', 1)
BASE, FIRST_TILE = 256, 257


def tiled():
    """Five seconds in 8 by 4 tiles, which is more groups than one socket can join."""
    def write(path):
        subprocess.run([MMTCAST, 'tile', clips.make('sphere.mp4', source), '-o', path, '--quiet',
                        '--projection', 'erp', '--preset', 'ultrafast'], check=True)
    source = f'{clips.picture(5, "512x256", 10)} {clips.H264}'
    return clips.cached('tiles', source, write) / 'service.xml'


def tiles_at(azimuth, elevation=0):
    """The packet_ids under the pixels of a view, by the order in which `tile` lists them."""
    return {FIRST_TILE + int((90 - up) // 45) * 8 + int((180 - left) // 45) % 8
            for left, up in gaze.pixels({'azimuth': azimuth, 'elevation': elevation}, side=100)}


def tile_file(packet_id):
    return tiled().parent / 'tile-r{}c{}.mp4'.format(*divmod(packet_id - FIRST_TILE, 8))


class TiledCase(Case):
    def trace(self, *rows):
        path = self.path('.csv')
        path.write_text('time,azimuth,elevation\n' + ''.join('%g,%g,%g\n' % row for row in rows))
        return path

    def watch(self, *options, source=URL):
        return self.start_recv(source, '--margin', 0, '--sample-events', *options,
                               output=f'{self.path()}/')

    def frames(self, receiver, packet_id):
        """The numbers of the frames that it wrote, each having been compared with its source."""
        source = boxes.tracks(tile_file(packet_id))[0].samples
        with_path = self.folder / receiver.output / f'{packet_id}.mp4'
        numbers = [source.index(sample) for sample in boxes.tracks(with_path)[0].samples]
        self.assertEqual(numbers, sorted(set(numbers)))
        for previous, number in zip([None] + numbers, numbers):
            self.assertTrue(source[number].sync or number - 1 == previous)
        return numbers

    def with_guides(self, *guides):
        folder = shutil.copytree(tiled().parent, self.path())
        service = folder / 'service.xml'
        end = '</service>'
        service.write_text(service.read_text().replace(end, ''.join(guides) + end))
        return service


class ByJoinsAlone(TiledCase):
    def test_a_pose_takes_the_tiles_under_its_pixels_from_a_capture(self):
        capture = self.send(tiled()).output
        for view in (20, 10), (180, -20), (-100, 88), (60, -70):
            receiver = self.watch('--viewport', '%d,%d' % view, source=capture).finish()
            self.assertEqual(received(receiver), {BASE} | tiles_at(*view))
        self.assertEqual(len(received(self.watch(source=capture).finish())), 33)
        self.mmtcast('inspect', capture, '--check')

    def test_a_receiver_without_a_pose_joins_all_33_groups(self):
        receiver = self.watch()
        self.send(tiled(), '--speed', 2, output=URL)
        receiver.finish()
        for packet_id in range(FIRST_TILE, FIRST_TILE + 32):
            self.assertGreaterEqual(len(self.frames(receiver, packet_id)), 40)

    def test_a_turn_takes_effect_at_the_next_key_frame(self):
        capture = self.send(tiled()).output
        trace = self.trace((0, 20, 10), (1.9, -160, 10), (2.9, 20, 10))
        receiver = self.watch('--trace', trace, source=capture).finish()
        for packet_id in tiles_at(-160, 10):
            self.assertEqual(self.frames(receiver, packet_id)[0], 30)
        for packet_id in tiles_at(20, 10):
            frames = self.frames(receiver, packet_id)
            self.assertEqual(frames[:20] + frames[-10:], [*range(20), *range(40, 50)])
            self.assertNotIn(30, frames)
        self.assertEqual(len(receiver.events('leave')), 2 * len(tiles_at(20, 10)))

    def test_a_guided_receiver_has_the_tiles_before_the_guide_starts(self):
        service = self.with_guides('<guide start="0" azimuth="20" elevation="10"/>',
                                   '<guide start="3.5" azimuth="-160" elevation="10" text="Goal"/>')
        receiver = self.watch('--guided', source=self.send(service).output).finish()
        for packet_id in tiles_at(-160, 10):
            self.assertEqual(self.frames(receiver, packet_id), list(range(30, 50)))
        self.assertEqual(received(receiver), {BASE} | tiles_at(20, 10) | tiles_at(-160, 10)
                         | tiles_at(0))

    def test_real_omaf_tiles_are_sharp_only_in_view(self):
        capture = self.send(shared('omaf/omaf_tiled.mp4')).output
        receiver = self.watch('--viewport', '0,0', '--fov', '30x30', source=capture).finish()
        tiles = [asset for asset in receiver.summary['assets'] if 'selected' in asset]
        self.assertEqual(len(tiles), 6)
        self.assertEqual(len(received(receiver)), 12 + sum(tile['selected'] for tile in tiles))
        for tile in tiles:
            in_view = any(gaze.covers(tile['coverage'][0], azimuth, elevation)
                          for azimuth in (-14, 14) for elevation in (-14, 14))
            self.assertEqual(tile['selected'], in_view, tile)


class OnDemand(TiledCase):
    def test_a_turn_is_caught_up_with_no_gap_and_no_duplicate(self):
        trace = self.trace((0, 20, 10), (1.4, -160, 10), (1.8, 20, 10), (3.5, -160, 10))
        receivers = [self.watch('--trace', trace, '--feedback-form', form)
                     for form in ('smt', 'omaf')]
        sender = self.send(tiled(), *WITH_FEEDBACK, output=URL)
        for receiver in receivers:
            receiver.finish()
            for packet_id in tiles_at(-160, 10):
                frames = self.frames(receiver, packet_id)
                self.assertEqual(frames[:10] + frames[-20:], [*range(10, 20), *range(30, 50)])
            for packet_id in tiles_at(20, 10):
                self.assertEqual(self.frames(receiver, packet_id)[:36], list(range(36)))
            self.assertEqual(len(receiver.events('caught_up')), 3 * len(tiles_at(20, 10)))
        self.assertGreater(sender.summary['bytes_muted'], sender.summary['bytes'] / 2)

    def test_one_without_a_pose_still_gets_everything(self):
        receiver = self.watch()
        self.send(tiled(), *WITH_FEEDBACK, '--speed', 2, output=URL)
        self.assertEqual(receiver.finish().summary['samples'], 33 * 50)

    def test_with_a_unicast_destination_all_share_it(self):
        receiver = self.watch('--viewport', '20,10', source='udp://127.0.0.1:5000')
        self.send(tiled(), *WITH_FEEDBACK, '--speed', 4, output='udp://127.0.0.1:5000')
        self.assertEqual(received(receiver.finish()), {BASE} | tiles_at(20, 10))
        for packet_id in tiles_at(20, 10):
            self.assertEqual(self.frames(receiver, packet_id), list(range(50)))

    def test_tiles_that_others_steer_come_and_go_without_loss(self):
        bystander = self.watch('--feedback-form', 'none')
        self.watch('--trace', self.trace((0, 20, 10), (0.2, -160, 10), (2.7, 20, 10)))
        self.send(tiled(), *WITH_FEEDBACK, output=URL)
        self.assertEqual(received(bystander.finish()),
                         {BASE} | tiles_at(20, 10) | tiles_at(-160, 10))
        self.assertNotIn(25, self.frames(bystander, min(tiles_at(20, 10))))
        self.assertEqual(bystander.stderr.count('sent only on demand'), 1)

    def test_a_position_is_held_to_the_head_limits(self):
        service = self.with_guides()
        service.write_text(service.read_text().replace(
            '</asset>', '<head-limits min="-0.2 -0.3 -0.1" max="0.2 0.3 0.1"/></asset>', 1))
        sender = self.start_send(service, '--loop', *WITH_FEEDBACK)
        self.watch('--position', '1,-1,0.05')
        viewer = sender.wait_until(lambda: sender.stats and sender.stats[-1]['viewers'], 'a viewer')
        self.assertEqual([viewer[0][axis] for axis in 'xyz'], [0.2, -0.3, 0.05])

    def test_only_proven_viewers_vote_for_a_guide(self):
        sender = self.start_send(tiled(), '--loop', *WITH_FEEDBACK, '--crowd-guides')
        self.start('crowd', URL, '--viewers', 50, '--plain', '--trace', self.trace((0, -90, 0)))
        self.start('crowd', URL, '--viewers', 6, '--trace', self.trace((0, 178, 20)),
                   self.trace((0, -178, 20)), self.trace((0, 0, 0)))
        sender.wait_until(lambda: sender.stats and sender.stats[-1]['viewer_count'] == 56, 'all')
        guided = self.watch('--guided')
        region = guided.wait_until(lambda: guided.events('roi'), 'a guide')[-1]['region']
        self.assertEqual((abs(round(region['azimuth'])), round(region['elevation'])), (180, 20))
        sender.wait_until(lambda: any(abs(viewer.get('azimuth', 0)) > 179
                                      for viewer in sender.stats[-1]['viewers']), 'it to follow')

    def test_wrong_usage(self):
        self.mmtcast('send', tiled(), '-o', URL, '--tiles', 'on-demand', status=USAGE)
        self.mmtcast('crowd', URL, status=USAGE)
        self.mmtcast('crowd', URL, '--trace', self.trace((0, 0, 0)), '--timeout', '100ms',
                     status=NO_SIGNAL)


class OtherPeoplesReceivers(TiledCase):
    def setUp(self):
        super().setUp()
        self.sender = self.start_send(tiled(), '--loop', *WITH_FEEDBACK)
        self.sender.wait_until(lambda: self.sender.stats, 'its first second')

    def test_plain_omaf_feedback_is_answered_and_steers_the_multicast(self):
        bystander = self.watch('--feedback-form', 'none')
        stranger = Stranger(self)
        stranger.say(OMAF, URN + struct.pack('>BHHII', 1, 1920, 1080, 30 << 16, 30 << 16))
        self.assertEqual(stranger.hear_message(OMAF), URN + b'\x02\xff')
        told = set()
        while len(told) < 4:
            for _ in range(2):
                stranger.say(OMAF, URN + struct.pack('>B3HQ', 3, 32768, 65535, 32768, 0))
            kind, _, packet_id = struct.unpack_from('>BBH', stranger.hear_message(OMAF), len(URN))
            self.assertEqual(kind, 4)
            self.assertLessEqual(stranger.got, stranger.sent)
            told.add(packet_id)
        self.assertEqual(told, tiles_at(90))
        bystander.wait_until(lambda: len(bystander.events('track')) == 5, 'the tiles')
        self.assertEqual(received(bystander.signal(signal.SIGINT).finish()) - told, {BASE})

    def test_media_goes_only_to_an_address_that_has_echoed_its_own_token(self):
        honest, forger = Stranger(self), Stranger(self)
        token = honest.prove()
        for _ in range(20):
            forger.request(token, [BASE, FIRST_TILE])
            forger.say(REPAIR, mmtp.sized(token, 1) + struct.pack('>BHII', 1, BASE, 0, 2 ** 32 - 1))
            self.assertEqual(forger.hear().packet_id, 0)
        self.assertLessEqual(forger.got, forger.sent)

        honest.request(token, [FIRST_TILE])
        _, packet_id, first, count = struct.unpack('>BHII', honest.hear_message(NOTICE))
        packets = []
        while len(packets) < count:
            packets += [packet for packet in [honest.hear()] if packet.packet_id]
        self.assertEqual([(packet.packet_id, packet.sequence) for packet in packets],
                         [(packet_id, (first + i) % 2 ** 32) for i in range(count)])
        self.assertEqual(packets[0].messages[0].id, 0x12)
        self.assertEqual(self.sender.signal(signal.SIGINT).finish().summary['catch_ups'], 1)
