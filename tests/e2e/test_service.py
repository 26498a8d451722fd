"""service.xml: the bytes that it puts on the wire, its mistakes, and changing it on air."""
import re
import signal
import struct
import xml.etree.ElementTree as ElementTree

from support import announced, clips, mmtp
from support.announced import CAMERA, DEPENDENCY, OMAF_VR, RELATIONS, SMT_VR, VOLUMETRIC, region
from support.program import FAILED, ROOT, URL, shared

EXAMPLES = sorted((ROOT / 'examples').glob('*.xml'))
SPHERE = '<projection type="equirectangular"/>'


def small():
    return clips.make('small.mp4', f'{clips.picture(3, "96x64", 10)} {clips.H264} -g 10')


def vector(title):
    """Bytes from a separate encoder."""
    lines = shared('../spec/vectors.txt').read_text().splitlines()
    return bytes.fromhex(next(lines[i + 1] for i, line in enumerate(lines)
                              if line.startswith('# ' + title)))


def asset(name, children='', attributes=''):
    return f'<asset id="{name}" file="a.mp4" {attributes}>{children}</asset>\n'


class Service(announced.ServiceCase):
    def capture(self, children, *arguments, clip=None):
        return self.send(self.describe(children, a=clip or small()), *arguments).output

    def example(self, name):
        text = (ROOT / 'examples' / name).read_text()
        self.describe('', **dict.fromkeys(re.findall(r'file="(.*?)\.mp4"', text), small()))
        for stream in set(re.findall(r'file="(.*?\.bin)"', text)):
            (self.folder / stream).symlink_to(min(shared('v3c').glob('*.bin')))
        (self.folder / name).write_text(text)
        return self.folder / name


class Wire(Service):
    def test_descriptors_match_the_vectors(self):
        described = asset('all', '''
            <projection type="cubemap"/>
            <initial-orientation azimuth="30" centre_elevation="-655360"/>
            <coverage azimuth="315" elevation="22.5" width="90" height="45"/>
            <head-limits min="-0.2 -0.4 -0.6" max="0.1 0.3 0.5"/>
            <volumetric type="geometry" tiles="1 258"/>
            <camera id="9" position="1.5 -2 0.25" from="3 4"/>
            <dependency assets="atlas"/>
            <composition group="7"/>
            <combined-quality ranking="2" assets="geo"/>''')
        others = asset('atlas') + asset('geo', '<composition group="7"/>')
        found = announced.descriptors(self.capture(described + others))[0]
        for tag, title in ((SMT_VR, 'VR_information'), (VOLUMETRIC, 'Volumetric_media'),
                           (RELATIONS, 'Asset_relationship'), (CAMERA, 'Avs_freeview')):
            self.assertEqual(found[tag], vector(title)[4:], title)
        self.assertEqual(found[DEPENDENCY], b'\1\0\0\0\1\0\0\0\5atlas')

    def test_messages_match_the_vectors_and_start_with_the_media(self):
        capture = self.capture(asset('a') + '''
            <group id="7">
              <region id="2" x="10" y="20" z="30" cuboid_dx="100" cuboid_dy="200" cuboid_dz="300"/>
            </group>
            <group id="8" ready="false"/>
            <guide start="0.5" azimuth="120" elevation="5" width="60" height="40" text="goal"/>''')
        _, groups, smt, omaf = map(bytes, announced.messages(capture)[:4])
        zero = next(message.mp_table.assets[0].timestamps[0] for packet in mmtp.read(capture)
                    for message in packet.messages if message.id == 0x12)
        expected = vector('Asset_group_message')
        self.assertEqual(groups,
                         expected[:6] + struct.pack('>H', zero >> 32 & 0xFFFF) + expected[8:])
        start = struct.pack('>I', zero + (1 << 31) >> 16 & 0xFFFFFFFF)
        self.assertEqual(smt, vector('PA message with a ROIGuide')[:-4] + start)
        self.assertEqual(omaf[30:], b'\5\x7f\3\0' + region(120, 5, 60, 40) + start + b'\xff' * 4)

    def test_placement(self):
        def place(projection, numbers):
            names = 'picture-width picture-height left top width height'.split()
            placement = ' '.join(f'{name}="{value}"' for name, value in zip(names, numbers))
            return announced.descriptors(self.capture(
                asset('a', f'<projection {projection}/><placement {placement}/>')))[0]

        found = place('type="erp" stereo="top-bottom"', (800, 800, 700, 100, 200, 100))
        covered = region(-180, 22.5, 90, 45)
        self.assertEqual(found[SMT_VR][16:], covered)
        self.assertEqual(found[OMAF_VR][16:], b'\1\1\x60' + covered + struct.pack(
            '>BBIIHH B4IB4H', 0x80, 1, 800, 800, 96, 64, 0, 200, 100, 100, 700, 0, 96, 32, 0, 0))
        left_face = place('type="cubemap"', (300, 200, 0, 0, 100, 100))
        self.assertEqual(left_face[OMAF_VR][16:40], b'\0\1\0' + region(90, 0, 90, 90))
        self.assertEqual(left_face[SMT_VR][16:], region(90, 0, 90, 90))

    def test_flows_and_packet_ids(self):
        tile = SPHERE + '<coverage width="90" height="90"/>'
        children = (asset('base', SPHERE) + asset('t1', tile)
                    + asset('t2', tile, 'flow="239.255.0.2:5000" packet-id="0x101"')
                    + asset('t3', tile, 'flow="239.255.0.1:5000"')
                    + asset('g1', '<composition group="1"/>') + asset('c', '<camera id="1" '
                                                                           'position="0 0 0"/>')
                    + asset('g2', '<composition group="1"/>'))
        for flow, hosts in ('239.255.0.1:5000', (1, 3, 2, 1, 4, 5, 4)), ('192.0.2.1:5000', [1] * 7):
            capture = self.capture(children, '--flow', flow)
            expected = {packet_id: (flow[:flow.rindex('.') + 1] + str(host), 5000)
                        for packet_id, host in zip((256, 258, 257, 259, 260, 261, 262), hosts)}
            self.assertEqual({packet.packet_id: packet.destination
                              for packet in mmtp.read(capture) if packet.packet_id}, expected)
            listed = [each.locations[0] for each in announced.messages(capture)[0].mp_table.assets]
            self.assertEqual({each.packet_id: each.destination or expected[256] for each in listed},
                             expected)
            self.assertEqual(self.recv(capture).summary['samples'], 7 * 30)

    def test_a_file_of_several_tracks_and_an_input_beside_the_description(self):
        service = self.describe(f'<asset file="a.mp4">{SPHERE}</asset>'
                                '<asset id="asset-258"><library assets="a"/></asset>',
                                a=clips.av(2))
        assets = announced.latest_assets(self.recv(self.send(service, small()).output))
        self.assertEqual([(each['asset_id'], each.get('projection')) for each in assets.values()],
                         [('a/1', 'equirectangular'), ('a/2', None), ('asset-258', None)])
        self.assertEqual([each['packet_id'] for each in assets[258]['relations']], [256, 257])

    def test_what_inspect_prints_is_sent_again_byte_for_byte(self):
        first = self.send(self.example('tiles.xml'), '--duration', '0.5s').output
        report = ElementTree.fromstring(self.mmtcast('inspect', first, '--xml').stdout)
        pasted = ''.join(
            ElementTree.tostring(report.find(f'.//subflow[@packet_id="0"]//{name}'), 'unicode')
            for name in ('mpt_message', 'pa_message', 'omaf_application_message'))
        again = self.capture(asset('x') + asset('y') + asset('z')
                             + pasted.replace('version="1"', 'version="9"', 1))
        expected = announced.messages(first)[:3]
        expected[0] = expected[0]._replace(version=9)
        self.assertEqual(announced.messages(again)[:6], expected * 2)
        self.assertEqual(self.recv(again).summary['samples'], 3 * 30)

    def test_guides_repeat_with_the_loop_at_any_speed(self):
        for speed, duration in ('1', '8s'), ('4', '2s'), ('max', '8s'):
            capture = self.capture(asset('a') + '<guide start="1" text="a"/>'
                                   '<guide start="2.9" text="b"/>',
                                   '--loop', '--duration', duration, '--speed', speed)
            guides = self.recv(capture).events('roi')
            self.assertEqual([(each['description'], round(each['start'] - guides[0]['start'], 3))
                              for each in guides[:5]],
                             [('a', 0), ('b', 1.9), ('a', 3), ('b', 4.9), ('a', 6)], speed)

    def test_code_points_on_both_ends(self):
        points = self.path('.txt')
        points.write_text('vr_information_descriptor = 0xFE01\nroiguide_table = 0xE0\n')
        capture = self.capture(asset('a', SPHERE) + '<guide text="here"/>',
                               '--codepoints', points, '--signalling', 'smt')
        self.assertEqual(set(announced.descriptors(capture)[0]), {0xFE01})
        for arguments, count in (('--codepoints', points), 1), ((), 0):
            receiver = self.recv(capture, *arguments)
            self.assertEqual(len(receiver.events('roi')), count)
            self.assertEqual(sum('projection' in each for each in receiver.events('asset')), count)


class Examples(Service):
    def valid(self, schema, files):
        """Those that xmllint accepts. It takes seconds to load the whole schema."""
        report = self.spawn('xmllint', '--noout', '--schema', schema, *files).finish(None).stderr
        return [file for file in files if f'{file} validates\n' in report]

    def test_the_schemas_tell_right_from_wrong(self):
        def described(children):
            return self.describe(children).rename(self.path('.xml'))

        def attaching(box):
            return described(f'<asset file="a.mp4"><attach to="trak">{box}</attach></asset>')
        right = [attaching('<omaf_timed_text_config_box><region region_id="r"/>'
                           '</omaf_timed_text_config_box>'),
                 attaching('<unknown_box type="abcd" data="00"/>'), ROOT / 'examples/tiles.xml']
        wrong_boxes = [attaching('<unknown_box typo="abcd"/>'), attaching('<no_such_box/>')]
        wrong = described('<guide elevation="91"/>')
        self.assertEqual(self.valid(self.mmtcast('schema').stdout_path,
                                    [*right, *wrong_boxes, wrong, *EXAMPLES]), [*right, *EXAMPLES])
        self.assertEqual(self.valid(ROOT / 'docs/service.xsd', [*right, *wrong_boxes, wrong]),
                         [*right, *wrong_boxes])

    def test_they_are_sound(self):
        for example in EXAMPLES:
            with self.subTest(example.name):
                self.mmtcast('inspect', self.send(self.example(example.name)).output, '--check')

    def test_the_receiver_has_one_event_a_change(self):
        for dialect in 'smt', 'omaf', 'both':
            sender = self.send(self.example('tiles.xml'), '--signalling', dialect)
            receiver = self.recv(sender.output)
            base, left, _ = receiver.events('asset')
            self.assertEqual(base['initial_orientation'], dict(azimuth=30, elevation=-10, tilt=0))
            self.assertEqual(base['head_min'], dict(x=-0.2, y=-0.3, z=-0.1))
            self.assertEqual(left['coverage'], [dict(shape_type=1, azimuth=90, elevation=0, tilt=0,
                                                     azimuth_range=180, elevation_range=180)])
            _, goal = receiver.events('roi')
            self.assertEqual(goal['region']['azimuth'], -120)
            self.assertEqual((goal['description'], 'end' in goal),
                             ('' if dialect == 'omaf' else 'Goal', dialect != 'smt'))

        receiver = self.recv(self.send(self.example('objects.xml')).output)
        self.assertEqual([(each['asset_group_id'], each['regions'][0]['origin']['y'])
                          for each in receiver.events('group') if each['ready']],
                         [(1, 0), (2, 3000), (1, 1500)])
        self.assertEqual(announced.latest_assets(receiver)[259]['relations'][-1],
                         dict(type='equivalence', packet_id=258, own_level=1, other_level=0))


class Mistakes(Service):
    def test_any_encoding_under_any_name(self):
        self.describe('', a=small())
        text = '\r\n<service>\r\n<asset file="a.mp4"/><guide text="进球"/></service>\r\n'
        for encoding in 'utf-8-sig', 'utf-16', 'utf-16-be', 'utf-16-le', 'gb18030':
            path = self.path('.txt')
            path.write_bytes(text.encode(encoding))
            self.assertIn('进球'.encode(), announced.messages(self.send(path).output)[1].body)

    def test_each_gives_its_line_and_what_was_expected(self):
        def inside(child):
            return f'<asset file="a.mp4">\n{child}</asset>'

        cube = '<region min="0 0 0" max="1 1 1"/>'
        for children, words in (
                ('\n<assets/>', 'expected asset, group, guide'),
                ('\n<asset file="a.mp4" trak="1"/>', 'attribute "trak"; expected id, file, track'),
                ('\n<guide text="Q & A"/>', 'expected &amp;'),
                ('\n<guide text="Q&A"/>', 'expected &amp;'),
                ('\n<asset file=“a.mp4”/>', 'straight quotation marks'),
                ('\n<asset file="none.mp4"/>', 'none.mp4'),
                ('\n<asset file="a.mp4" track="5"/>', 'no track with id 5'),
                ('\n<asset file="av.mp4" packet-id="9"/>', 'expected track="ID"'),
                ('\n<asset file="a.mp4" flow="10.0.0.1:5"/>', 'expected a multicast GROUP:PORT'),
                ('\n<asset file="a.mp4" flow="[ff05::1]:5"/>', 'expected IPv4'),
                (asset('x') + asset('x'), 'line 2 has the id "x" too'),
                ('<asset file="av.mp4">\n<volumetric/></asset>', 'expected track="ID"'),
                ('<asset file="av.mp4" track="2">\n' + SPHERE + '</asset>', 'has no video track'),
                (inside('<coverage width="90"/>'), 'height is missing; expected degrees from 0'),
                (inside('<coverage width="9,5" height="9"/>'), 'width is "9,5"; expected degrees'),
                (inside('<coverage width="9" height="9"/>'), 'expected <projection type='),
                (inside('<projection type="cube"/>'), 'expected none, equirectangular, cubemap'),
                (inside('<head-limits min="1 0 0" max="2 0 0"/>'), 'from -65.535 to 0 in min'),
                (inside('<camera id="1" position="1 2"/>'), 'expected X, Y and Z in metres'),
                (inside('<dependency assets="b"/>'), 'assets has "b"; expected the id'),
                (inside('<volumetric_media_descriptor data_type="256"/>'), 'from 0 to 255'),
                (inside('<projection type="erp" stereo="top-bottom"/><placement picture-width="8" '
                        'picture-height="8" top="4" width="4" height="4"/>'), 'the first view'),
                ('<guide start="2"/>\n<guide start="1"/>', 'after that of the guide before'),
                ('\n<guide start="0:30"/>', 'expected a number of seconds'),
                (f'\n<guide text="{"é" * 128}"/>', 'text has 256 bytes; expected at most 255'),
                ('<group id="1">\n<region min="1 1 1" max="2 0 2"/></group>', 'below min in Y'),
                (f'<group id="1">\n{cube * 4681}</group>', 'asset_group_message is over its limit'),
                ('\n<end_of_stream reason="0"/>', 'would end every reception'),
                (f'\n<unknown_table table_id="0xA0" data="{"00" * 65536}"/>', '65535')):
            with self.subTest(words):
                service = self.describe(children, a=small(), av=clips.av(2))
                sender = self.send(service, status=FAILED)
                self.assertIn(f'{service}:3: ', sender.stderr)
                self.assertIn(words, sender.stderr)
                self.assertFalse(sender.output.exists())

    def test_an_mp_table_that_is_too_large_is_refused(self):
        large = f'<unknown_descriptor descriptor_tag="0xFFC0" data="{"00" * 40000}"/>'
        service = self.describe(asset('a', large) + asset('b', large), a=small())
        self.assertRegex(self.send(service, status=FAILED).stderr,
                         'service.xml: the MP table cannot be sent: .*65535')

    def test_described_media_is_not_overwritten(self):
        media = self.folder / 'a.bin'
        media.write_bytes(small().read_bytes())
        sender = self.send(self.describe('<asset file="a.bin"/>'), output=media, status=FAILED)
        self.assertIn('both input and output', sender.stderr)
        self.assertEqual(media.read_bytes(), small().read_bytes())


class OnAir(Service):
    def test_sighup(self):
        def text(azimuth, size):
            return (asset('a', SPHERE + f'<initial-orientation azimuth="{azimuth}"/>')
                    + f'<guide text="stays"/><hrbm_message max_buffer_size="{size}" '
                    'fixed_end_to_end_delay="1" max_transmission_delay="1"/>')

        def versions():
            return [(each['structure']['structure'], each['structure']['version'])
                    for each in receiver.events('signalling')]

        receiver = self.start_recv(URL)
        sender = self.start_send(self.describe(text(0, 1), a=clips.video(30)))
        receiver.wait_until(lambda: len(versions()) == 4, 'the first round')
        for children, words in (('<guide', r'service.xml:3: '),
                                (text(0, 1) + asset('b'), '"b" cannot be added on air'),
                                ('', '"a" cannot be removed on air'),
                                (text(0, 1).replace('a.mp4', 'b.mp4'), 'cannot change on air')):
            self.describe(children)
            sender.signal(signal.SIGHUP).wait_for(words + '.*goes on as it was')
        for count, children in (5, text(45, 1)), (6, text(45, 2)):
            self.describe(children)
            sender.signal(signal.SIGHUP)
            receiver.wait_until(lambda: len(versions()) >= count, 'a new version')
        self.assertEqual(versions()[4:], [('mp_table', 2), ('hrbm_message', 1)])
        self.assertEqual([each['initial_orientation']['azimuth']
                          for each in receiver.events('asset')], [0, 45])
        sender.signal(signal.SIGINT).finish()
        self.assertEqual(receiver.signal(signal.SIGINT).finish().summary['samples_lost'], 0)
