"""Volumetric and free-view services: the pose picks objects, qualities and cameras."""
import signal
import struct

from support import clips, clouds, gaze, mmtp
from support.program import URL, Case, shared
from support.stranger import WITH_FEEDBACK, Stranger, received

FEEDBACK_MESSAGE, VIEW_DEPENDENT = 0xFF02, 0xFF01
PLACES = {'north': (3, 0, 0), 'west': (0, 3, 0), 'south': (-3, 0, 0), 'sky': (0, 0, 4)}


def feedback(table_type, body):
    """T/AI 128.1 tables 10 and 11, about asset group 1."""
    table = b'\xf1\x00' + mmtp.sized(struct.pack('>BIBB', table_type, 0, 0x7F, 1) + body, 2)
    return FEEDBACK_MESSAGE, b'\x01' + table[:4] + table


def told(stranger, message, count):
    """Repeats its feedback, which pays for the answers, until it has heard of so many assets."""
    found = {}
    while len(found) < count:
        for _ in range(3):
            stranger.say(*message)
        body = stranger.hear_message(VIEW_DEPENDENT)
        found[int.from_bytes(body[:2], 'big')] = body[2:]
    return found


class SceneCase(Case):
    def service(self, *elements):
        path = self.path('.xml')
        path.write_text('<service>%s</service>' % ''.join(elements))
        return path

    def taken(self, capture, *options):
        return received(self.recv(capture, *options, output=f'{self.path()}/'))

    def on_air(self, service):
        sender = self.start_send(service, '--loop', *WITH_FEEDBACK)
        sender.wait_until(lambda: sender.stats, 'its first second')
        return sender


class Led(SceneCase):
    def test_a_recording_says_that_it_lacks_what_is_out_of_view(self):
        cloud = self.path('.bin')
        cloud.write_bytes(b''.join(clouds.flatten(clouds.avs_sequence([1] * 12))))
        capture = self.send(self.service(
            *(f'<asset id="at{x}" file="{cloud}"><stream layout="single" frame-rate="4"/>'
              f'<object position="{x} 0 0" size="1 1 1"/></asset>' for x in (5, -5)),
            '<metadata type="viewport" describes="at5"><sample position="0 0 0"/></metadata>'))
        self.assertRegex(self.recv(capture.output, '--quiet').stderr,
                         r'^[^\n]*lacks asset 257[^\n]*--unled takes all\n$')
        for options in ['--unled'], ['--viewport', '0,0']:
            self.assertEqual(self.recv(capture.output, '--quiet', *options).stderr, '')


class Objects(SceneCase):
    def scene(self):
        return self.service(*(
            f'<asset id="{name}" file="{shared("v3c/longdress_32_frames.bin")}">'
            '<object position="%g %g %g" size="1 1 1"/></asset>' % place
            for name, place in PLACES.items()))

    def test_the_frustum_picks_whole_objects(self):
        capture = self.send(self.scene()).output
        for x, azimuth, elevation in (0, 0, 0), (0, 45, 0), (0, 170, 50), (-8, 0, 5), (5, 0, 0):
            pose = {'x': x, 'azimuth': azimuth, 'elevation': elevation}
            seen = [number for number, place in enumerate(PLACES.values())
                    if gaze.sees_box(pose, [axis - 0.5 for axis in place], (1, 1, 1))]
            options = '--position', f'{x},0,0', '--viewport', f'{azimuth},{elevation}'
            self.assertEqual(
                self.taken(capture, *options),
                {256 + 4 * number + part for number in seen for part in range(4)}, pose)

    def test_a_frame_is_renderable_only_with_all_its_components(self):
        packets = mmtp.read(self.send(self.scene()).output)
        whole = self.recv(mmtp.write(self.path('.pcap'), packets), '--viewport', '0,0')
        self.assertEqual([event['asset_group_id'] for event in whole.events('frame')], [1] * 32)
        packets.remove(next(packet for packet in packets if packet.packet_id == 258
                            and packet.type == 0 and packet.mpu.unit.sample == 21))
        damaged = self.recv(mmtp.write(self.path('.pcap'), packets), '--viewport', '0,0', status=4)
        self.assertEqual(len(damaged.events('frame')), 20)

    def test_standard_6dof_feedback_gets_the_view_dependent_message(self):
        self.on_air(self.scene())
        bystander = self.start_recv(URL, '--feedback-form', 'none', output=f'{self.path()}/')
        looking_left = feedback(1, struct.pack('>3h3iQ', 0, 500, 0, 0, 1 << 30, 0, 0))
        answers = told(Stranger(self), looking_left, 4)
        self.assertEqual(set(answers), {260, 261, 262, 263})
        self.assertEqual({struct.unpack('>8H', body)[5:] for body in answers.values()},
                         {(1000, 1000, 1000)})
        bystander.wait_until(lambda: bystander.events('frame'), 'a frame')
        self.assertEqual(received(bystander.signal(signal.SIGINT).finish()), set(answers))

    def test_a_region_that_moves_comes_into_view(self):
        capture = self.send(self.service(
            f'<asset file="{clips.video()}"><composition group="1"/></asset><group id="1">'
            '<region id="1" start="0" min="-3 0 0" max="-2 1 1"/>'
            '<region id="1" start="1.5" min="2 0 0" max="3 1 1"/></group>')).output
        for viewport, frames in ('0,0', range(50, 51)), ('180,0', range(25, 50)):
            self.assertIn(self.recv(capture, '--viewport', viewport).summary['samples'], frames)


class Cameras(SceneCase):
    def rig(self):
        """Five cameras a metre apart. Camera n has packet_id 256 + 2n, and its depth the next."""
        return self.service(*(
            f'<asset id="{kind}{number}" file="{clips.video()}">'
            f'<camera id="{number}" position="0 {number} 0"/>'
            + (f'<dependency assets="texture{number}"/>' if kind == 'depth' else '') + '</asset>'
            for number in range(5) for kind in ('texture', 'depth')))

    def test_a_walk_along_the_rig_is_never_without_a_picture(self):
        trace = self.path('.csv')
        trace.write_text('time,azimuth,elevation,y\n0,0,0,0.4\n1.5,0,0,3.6\n')
        receiver = self.start_recv(URL, '--trace', trace, output=f'{self.path()}/')
        self.send(self.rig(), *WITH_FEEDBACK, output=URL)
        samples = {asset['packet_id']: asset['samples']
                   for asset in receiver.finish().summary['assets']}
        self.assertEqual([samples[packet_id] for packet_id in range(260, 266)], [0, 0] + [75] * 4)
        self.assertGreaterEqual(min(samples[packet_id] for packet_id in range(256, 260)), 38,
                                f'{samples}\n{receiver}')

    def test_standard_free_view_feedback_picks_the_nearest_with_their_depth(self):
        self.on_air(self.rig())
        answers = told(Stranger(self), feedback(2, struct.pack('>3f', 1, 2.4, 0)), 4)
        self.assertEqual(set(answers), {260, 261, 262, 263})
