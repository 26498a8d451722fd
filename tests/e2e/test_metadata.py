"""Timed metadata is authored in service.xml, and acts whether it came from there or a file."""
import math
import signal
import struct

from support import announced, boxes, clips, clouds, mmtp
from support.announced import ServiceCase, angles, region
from support.boxes import build
from support.program import DONE, FAILED, LOSS, ROOT, URL

SPHERE = '<projection type="equirectangular"/>'
VIDEO = f'<asset id="a" file="a.mp4">{SPHERE}</asset>'
ENTRY = bytes(7) + b'\1'
ASSET_GROUP, VIEWPOINT = 0xEF01, 0xFF83


def full(kind, *parts):
    return build(kind, bytes(4), *parts)


ONE_POINT = full('rosc', bytes(10), b'\1')


def metadata(kind, *samples, attributes=''):
    """Each sample is the rest of its element, after the name."""
    ends = ['</sample>' if '>' in sample else '/>' for sample in samples]
    inside = ''.join(f'\n<sample {sample}{end}' for sample, end in zip(samples, ends))
    return f'<metadata type="{kind}" {attributes}>{inside}</metadata>'


def changes(values):
    """The (time, value) pairs at which the value changes."""
    return [pair for index, pair in enumerate(values)
            if not index or values[index - 1][1] != pair[1]]


def timed_messages(capture, message_id):
    packets = mmtp.read(capture)
    start = next(packet.time for packet in packets if packet.packet_id)
    return [(max(0, packet.time - start), message) for packet in packets if not packet.packet_id
            for message in packet.messages if message.id == message_id]


class Metadata(ServiceCase):
    def capture(self, children, *arguments, **media):
        return self.send(self.describe(children, a=clips.av(), **media), *arguments).output

    def tracks(self, children, **media):
        return boxes.tracks(self.recv(self.capture(children, **media), '--unled').output)

    def cloud(self, codec, name='cloud', inside=''):
        """An asset of 3 s in one track."""
        data = (b''.join(clouds.flatten(clouds.avs_sequence([1] * 12))) if codec == 'avs' else
                clouds.sample_stream(clouds.flatten(clouds.group() for _ in range(3))))
        (self.folder / f'{name}.bin').write_bytes(data)
        return f'<asset file="{name}.bin"><stream layout="single" frame-rate="4"/>{inside}</asset>'

    def subtitles(self):
        srt = self.folder / 'words.srt'
        srt.write_text('1\n00:00:00,000 --> 00:00:04,000\nHello\n')
        return clips.cached('words.mp4', 'ttml', lambda path: self.spawn(
            'ffmpeg', '-v', 'error', '-i', srt, '-c:s', 'ttml', '-time_base:s', '1:1000',
            path).finish())

    def both_ways(self, children, *arguments):
        """Captures of a description, and of the file that its tracks make."""
        file = self.recv(self.capture(children), '--unled').output
        return self.capture(children, *arguments), self.send(file, *arguments).output

    def assert_timeline(self, found, expected):
        self.assertEqual([value for _, value in found], [value for _, value in expected])
        for (time, _), (expected_time, _) in zip(found, expected):
            self.assertAlmostEqual(time, expected_time, delta=0.15)


class Authoring(Metadata):
    def assert_track(self, track, entry, samples, described=1, reference='cdsc'):
        self.assertEqual((track.handler, track.entries), ('meta', [entry]))
        self.assertEqual(track.references, {reference: [described]})
        first = track.samples[0].dts
        self.assertEqual(changes([((each.dts - first) / track.timescale, each.data)
                                  for each in track.samples]), samples)

    def test_sphere_tracks(self):
        _, _, initial, recommended = self.tracks(
            VIDEO + metadata('initial-orientation', 'azimuth="30" elevation="-10"',
                             'start="1.5" azimuth="200" tilt="5" refresh="true"')
            + metadata('recommended-viewport', 'width="90" height="60"',
                       'start="2" azimuth="-45" width="80" height="50" interpolate="true"',
                       attributes='describes="a" text="Director" shape="azimuth-elevation"'))
        self.assert_track(initial, build('invo', ENTRY, ONE_POINT),
                          [(0, angles(30, -10, 0) + b'\0\0'), (1.5, angles(-160, 0, 5) + b'\0\x80'),
                           (2.5, angles(-160, 0, 5) + b'\0\0')])
        self.assertEqual([each.duration / initial.timescale for each in initial.samples],
                         [1, 0.5, 1, 1, 0.5])
        self.assert_track(recommended,
                          build('rcvp', ENTRY, full('rosc', b'\1\1\1'),
                                full('rvif', b'\0Director\0')),
                          [(0, region(0, 0, 90, 60)), (2, angles(-45, 0, 0, 80, 50) + b'\x80'),
                           (3, region(-45, 0, 80, 50))])

    def test_viewpoints(self):
        video, audio, initial, moving = self.tracks(
            '<asset file="a.mp4"><viewpoint id="5" position="1 -2 0.5" label="Stage"/></asset>'
            + metadata('initial-viewpoint', 'viewpoint="5"')
            + metadata('viewpoint-position', 'position="1 -2 0.5"', 'start="1" position="2 0 0"'))
        place = struct.pack('>3iI', 10000, -20000, 5000, 0)
        group = full('vwpt', struct.pack('>I', 3), place, bytes(13), b'\0Stage\0\0\5\0')
        self.assertEqual([each.trak.find('trgr').body for each in (video, audio)], [group] * 2)
        self.assert_track(initial, build('invp', ENTRY, b'\0\5'), [(0, b'\0\5')])
        self.assert_track(moving, build('dyvp', ENTRY, place, b'\0\5Stage\0\0\0', bytes(13)),
                          [(0, place + b'\0'), (1, struct.pack('>3iI', 20000, 0, 0, 0) + b'\0')])

    def test_6dof_viewports_in_the_form_of_each_codec(self):
        camera = (b'\x80\xc0' + struct.pack('>6i', 65536, -32768, 131072, 0, 0,
                                            round(math.sin(math.radians(30)) * 2**30))
                  + struct.pack('>H', 3 << 6 | 1 << 2) + angles(90)
                  + struct.pack('>f', 1 / math.tan(math.radians(30))))
        viewport = metadata('viewport', 'position="1 -0.5 2" azimuth="60" height="60" camera="3"',
                            attributes='text="Tour"')
        for codec, entry in (('avs', build('avpt', ENTRY, full('avpC', b'\0Tour\0\xc0'))),
                             ('v3c', build('6vpt', ENTRY, full('6vpc', b'\1Tour\0\xc0')))):
            _, track = self.tracks(self.cloud(codec) + viewport)
            self.assert_track(track, entry, [(0, b'\1\0\xc0' + camera)])

    def test_regions_and_objects(self):
        regions = metadata('regions', '><region min="0 0 0" max="1 2 0.5"/>',
                           'start="1"><region id="4" min="3 0 0" max="4 1 1"/>')
        one = struct.pack('>7H', 1, 0, 0, 0, 1000, 2000, 500)
        four = struct.pack('>7H', 4, 3000, 0, 0, 1000, 1000, 1000)
        _, track = self.tracks(self.cloud('v3c') + regions)
        self.assert_track(track, build('dyvm', ENTRY, full('vpsr', b'\x80\0\1', one, b'\0')),
                          [(0, b'\xc0\0\1' + one + b'\0'),
                           (1, b'\xc0\0\2' + one + b'\0' + four + b'\0')])
        _, track, objects = self.tracks(self.cloud('avs') + regions + metadata(
            'objects', '><object label="Ball" min="0 0 0" max="1 2 0.5"/>',
            'start="2"><object id="2" label="Net"/>'))
        self.assert_track(track, build('apdy', ENTRY, b'\0', full('apsr', b'\0\1', one)),
                          [(0, b'\0\1\x98' + one), (1, b'\0\2\x98' + one + b'\x98' + four)])
        ball = b'\0\1\x40Ball\0' + one[2:]
        self.assert_track(objects, build('obdi', ENTRY, full('objt', b'\0\1', ball)),
                          [(0, b'\0\1\0' + ball), (2, b'\0\2\0\0\2\0Net\0\x80\0\1')])

    def test_any_other_track_in_its_xml_form(self):
        track = self.tracks(
            VIDEO + '<metadata type="raw"><priority_info_sample_entry description="p"/>'
            '<sample><priority_info_sample priority="7"/></sample></metadata>')[2]
        self.assertEqual((track.entries, [each.data for each in track.samples], track.references),
                         ([build('avsp', ENTRY, b'p\0')], [b'\7'], {'cdsc': [1, 2]}))

    def test_attached_boxes_go_where_they_are_told_and_act(self):
        def attached(projection):
            return ('<attach to="sample-entry/rinf/schi/povd"><projection_format_box '
                    f'projection_type="{projection}"/></attach>')
        capture = self.capture(
            f'<asset file="a.mp4" track="1">{attached(0)}{attached(1)}<attach to="trak/tref">'
            '<unknown_box type="vdep" data="00000002"/></attach></asset>'
            '<asset file="a.mp4" track="2"><attach to="sample-entry">'
            '<unknown_box type="abcd" data="0102"/></attach></asset>')
        video, audio = boxes.tracks(self.recv(capture).output)
        sources = boxes.tracks(clips.av())
        self.assertEqual(video.entries[0][4:], sources[0].entries[0][4:] + build(
            'rinf', build('schi', build('povd', full('prfr', b'\1')))))
        self.assertEqual(audio.entries[0][4:], sources[1].entries[0][4:] + build('abcd', b'\1\2'))
        self.assertEqual(video.references, {'vdep': [2]})
        self.assertEqual(announced.descriptors(capture)[0][announced.SMT_VR][1] >> 3, 1)

    def test_mistakes_give_the_line_and_what_was_expected(self):
        def attach(place, box):
            return f'<asset file="a.mp4" track="1">\n<attach to="{place}">{box}</attach></asset>'
        for children, expected in (
                ('\n<metadata type="x"/>', 'expected initial-orientation, recommended-viewport'),
                ('\n<metadata type="regions"/>', 'expected at least one <sample>'),
                (metadata('initial-orientation', 'elevation="91"'), 'degrees from -90 to 90'),
                (metadata('initial-orientation', 'start="1"'), 'first sample to start at 0'),
                (metadata('viewport', 'position="0 0 0" width="180"'), 'below 180 degrees'),
                (metadata('regions', '><region min="-1 0 0" max="1 1 1"/>'), '0 to 65.535 metres'),
                ('\n' + metadata('regions', '>'), 'expected V3C or an AVS point cloud'),
                ('\n' + metadata('initial-orientation', '', attributes='describes="b"'),
                 'has no track that it can describe; expected video'),
                ('<metadata type="initial-orientation"><sample/>\n<sample start="4"/></metadata>',
                 'before the media ends, at 4 s'),
                (attach('moov', ''), 'expected trak or sample-entry'),
                (attach('trak', '<box/>'), 'expected a box'),
                (attach('trak', '<projection_format_box projection_type="x"/>'), 'expected'),
                (attach('trak', '<unknown_box type="tkhd"/>'), 'the samples depend on `tkhd`')):
            with self.subTest(expected):
                path = self.describe(VIDEO + children, a=clips.av())
                said = self.send(path, status=FAILED).stderr
                self.assertIn('service.xml:3: ', said)
                self.assertIn(expected, said)

    def test_it_cannot_change_on_air(self):
        def write(azimuth):
            return self.describe(VIDEO + metadata('initial-orientation', f'azimuth="{azimuth}"'),
                                 a=clips.av())
        sender = self.start_send(write(1), '--loop')
        sender.wait_for('asset 258')
        write(2)
        sender.signal(signal.SIGHUP).wait_for('service.xml:2: .* cannot change on air')

    def test_the_schema_checks_it(self):
        for children, status in (metadata('viewport', 'position="1 2 3"'), 0), \
                                (metadata('view', 'position="1 2 3"'), 3):
            self.spawn('xmllint', '--noout', '--schema', ROOT / 'docs/service.xsd',
                       self.describe(children)).finish(status)


class Acting(Metadata):
    def test_initial_orientation_sets_the_vr_descriptor(self):
        track = metadata('initial-orientation', 'azimuth="30"', 'start="2" elevation="-20"')
        for capture in self.both_ways(VIDEO + track, '--loop', '--duration', '7s'):
            tables = timed_messages(capture, 0x20)
            found = changes([(time, (message.version,
                                     dict(message.mp_table.assets[0].descriptors)[0xFF01][2:14]))
                             for time, message in tables])
            first = tables[0][1].version
            self.assert_timeline(found, [
                (2 * index, (first + index, angles(0, -20, 0) if index % 2 else angles(30, 0, 0)))
                for index in range(4)])

    def guides(self, capture):
        receiver = self.recv(capture, '--sample-events')
        zero = min(event['presentation_time'] for event in receiver.events('sample')
                   if event['packet_id'] == 256)
        return [(round(event['start'] - zero, 3), round(event['region']['azimuth'], 3),
                 event['region']['azimuth_range'], event['description'])
                for event in receiver.events('roi')]

    def test_a_recommended_viewport_becomes_guides(self):
        track = metadata('recommended-viewport', 'azimuth="10" width="90" height="60"',
                         'start="2.5" azimuth="-70" width="40" height="30"', attributes='text="t"')
        for capture in self.both_ways(VIDEO + track, '--loop', '--duration', '7.5s'):
            self.assertEqual(self.guides(capture), [(0, 10, 90, 't'), (2.5, -70, 40, 't'),
                                                    (4, 10, 90, 't'), (6.5, -70, 40, 't')])
        self.assertEqual(self.guides(self.capture(VIDEO + track + '<guide start="1" text="own"/>')),
                         [(1, 0, 0, 'own')])

    def test_guides_interpolate_the_short_way_four_times_a_second(self):
        size = 'width="90" height="60"'
        pan = metadata('recommended-viewport', f'azimuth="160" {size}',
                       f'start="2" azimuth="-160" {size} interpolate="true"')
        self.assertEqual(self.guides(self.capture(VIDEO + pan)),
                         [(step / 4, (340 + 5 * step) % 360 - 180, 90, '') for step in range(9)])
        dense = metadata('recommended-viewport', *(
            f'start="{frame / 25}" azimuth="{frame}" {size}' for frame in range(50)))
        self.assertEqual([guide[:2] for guide in self.guides(self.capture(VIDEO + dense))],
                         [(step / 4, min(49, 25 * step // 4)) for step in range(9)])

    def regions(self, capture):
        """Of the one group. The message's time and its ready flag are left out."""
        return changes([(time, message.body[5:])
                        for time, message in timed_messages(capture, ASSET_GROUP)])

    def test_dynamic_regions_update_the_asset_group_message(self):
        track = metadata('regions', '><region min="0 0 0" max="1 2 1"/>',
                         'start="1"><region min="2 0 0" max="3 2 1"/>',
                         'start="2"><region id="2" min="0 0 0" max="1 1 1"/>')
        start = struct.pack('>8H', 1, 1, 0, 0, 0, 1000, 2000, 1000)
        moved = struct.pack('>8H', 1, 1, 2000, 0, 0, 1000, 2000, 1000)
        two = b'\0\2' + moved[2:] + struct.pack('>7H', 2, 0, 0, 0, 1000, 1000, 1000)
        for codec in 'v3c', 'avs':
            for capture in self.both_ways(self.cloud(codec) + track, '--loop', '--duration', '5s'):
                self.assert_timeline(self.regions(capture),
                                     list(enumerate([start, moved, two, start, moved])))
        placed = self.cloud('avs', inside='<object position="0.25 0.5 0.25" size="0.5 1 0.5"/>')
        self.assertEqual(self.regions(self.capture(placed + track))[1][1],
                         struct.pack('>8H', 1, 1, 1000, 0, 0, 500, 1000, 500))

    def test_a_6dof_viewport_leads_a_receiver_without_a_pose(self):
        scene = ''.join(self.cloud('avs', name, f'<object position="{x} 0 0" size="1 1 1"/>')
                        for name, x in (('ahead', 5), ('behind', -5)))
        capture = self.capture(scene + metadata(
            'viewport', 'position="0 0 0"', 'start="1.5" position="1 0 0" azimuth="180"',
            attributes='describes="ahead"'), '--loop', '--duration', '5.5s')

        def switches(*arguments):
            receiver = self.recv(capture, *arguments, output=f'{self.path()}/')
            return [(event['time'] - 0.25, (event['packet_id'], event['selected']))
                    for event in receiver.events('selection') if event['time'] > 0.1]
        # What comes next is joined as its sample arrives, and the rest left 0.6 s later.
        found = switches()
        self.assertEqual([change for _, change in found],
                         [(257, False), (257, True), (256, False), (256, True), (257, False),
                          (257, True), (256, False)])
        for (time, _), expected in zip(found, (0, 1.5, 2.1, 3, 3.6, 4.5, 5.1)):
            self.assertAlmostEqual(time, expected, delta=0.35)
        self.assertEqual(switches('--unled'), [])
        self.assertEqual(switches('--viewport', '180,0'), [])

    def viewpoints(self, extra=''):
        """Assets 256 and 257 are viewpoint 4; 258 and the tile 259 are 9; 260 is everyone's."""
        return self.describe(
            f'<asset file="a.mp4">{SPHERE}<viewpoint id="4" label="Stage"/></asset>'
            f'<asset file="v.mp4">{SPHERE}<viewpoint id="9" position="1 0 -2"/></asset>'
            f'<asset id="tile" file="v.mp4">{SPHERE}<coverage width="60" height="60"/>'
            f'<viewpoint id="9"/></asset><asset file="s.mp4"/>{extra}',
            a=clips.av(), v=clips.video(), s=clips.audio())

    def written(self, receiver):
        return sorted(int(path.stem) for path in (self.folder / receiver.output).iterdir())

    def taken(self, source, *arguments):
        return self.written(self.recv(source, *arguments, output=f'{self.path()}/'))

    def test_a_viewer_takes_one_viewpoint(self):
        capture = self.send(self.viewpoints()).output
        self.assertEqual([each.get(VIEWPOINT) for each in announced.descriptors(capture)],
                         [b'\0\0\0\4\x7f' + bytes(12) + b'\5Stage'] * 2
                         + [b'\0\0\0\x09\x7f' + struct.pack('>3iB', 10000, 0, -20000, 0)] * 2
                         + [None])
        self.assertEqual({(packet.packet_id, packet.destination[0][-1])
                          for packet in mmtp.read(capture) if packet.packet_id},
                         {(256, '2'), (257, '2'), (258, '3'), (259, '4'), (260, '1')})
        for arguments, expected in (((), [256, 257, 258, 259, 260]),
                                    (('--viewpoint', '9'), [258, 259, 260]),
                                    (('--viewpoint', '9', '--viewport', '180,0'), [258, 260]),
                                    (('--viewport', '0,0'), [256, 257, 260]),
                                    (('--viewpoint', '7'), [256, 257, 260])):
            self.assertEqual(self.taken(capture, *arguments), expected, arguments)
        self.assertEqual(len(self.recv(capture, '--viewpoint', '7').events('warning')), 1)

    def test_a_new_initial_viewpoint_moves_nobody(self):
        capture = self.send(self.viewpoints(metadata(
            'initial-viewpoint', 'viewpoint="9"', 'start="1" viewpoint="4"'))).output
        self.assertEqual(self.taken(capture, '--viewport', '0,0'), [258, 259, 260, 261])
        packets = mmtp.read(capture)
        late = mmtp.write(self.path('.pcap'),
                          [packet for packet in packets if packet.time > packets[0].time + 1.5])
        self.assertEqual([number for number in self.taken(late, '--viewport', '0,0')
                          if number in (256, 258)], [256])

    def test_omaf_lists_viewpoints_outside_the_movie(self):
        def vipo(group, track, viewpoint):
            return full('vipo', struct.pack('>4I', group, 1, track, viewpoint), b'\0\0', bytes(26))
        source = self.path('.mp4')
        source.write_bytes(clips.av().read_bytes() + full(
            'meta', full('hdlr', bytes(4), b'null', bytes(13)),
            build('grpl', vipo(10, 1, 70000), vipo(11, 2, 3))))
        capture = self.send(clips.audio(), source).output
        self.assertEqual(self.taken(capture, '--viewpoint', '70000'), [256, 257])

    def test_on_demand_only_the_viewpoint_in_use_is_sent(self):
        bystander = self.start_recv(URL, '--feedback-form', 'none', output=f'{self.path()}/')
        viewer = self.start_recv(URL, '--viewpoint', '4', output=f'{self.path()}/')
        self.send(self.viewpoints(), '--feedback', '0.0.0.0:5001', '--duration', '2s', output=URL)
        self.assertEqual(self.written(viewer.finish()), [256, 257, 260])
        self.assertEqual(self.written(bystander.finish((DONE, LOSS))), [256, 257, 260])

    def test_subtitles_keep_their_place(self):
        children = (
            VIDEO + '<asset file="s.mp4"><attach to="sample-entry">'
            '<omaf_timed_text_config_box depth_included_flag="1"><region region_id="r" '
            f'centre_azimuth="{20 << 16}" centre_elevation="{-15 << 16}" region_depth="32768"/>'
            '</omaf_timed_text_config_box></attach></asset>'
            + metadata('text-location', 'azimuth="20" depth="0.25"', 'start="3" azimuth="-90"',
                       attributes='region="r"'))
        capture = self.capture(children, s=self.subtitles())
        received = self.recv(capture).output
        _, _, text, location = boxes.tracks(received)
        self.assertTrue(text.entries[0].endswith(
            full('otcf', b'\x20\1r\0', angles(20, -15, 0), b'\0\x80\0')))
        self.assertEqual((location.entries, location.references, location.samples[0].data),
                         ([build('ttsl', ENTRY, ONE_POINT, b'\x80')], {'cdsc': [text.id]},
                          angles(20, 0, 0) + b'\0r\0\x40\0'))
        for each in capture, self.send(received).output:
            fixed, *timed = self.recv(each).events('text_place')
            self.assertEqual([fixed[name] for name in ('packet_id', 'region_id', 'anchor',
                                                       'azimuth', 'elevation', 'depth')],
                             [258, 'r', 'sphere', 20, -15, 0.5])
            self.assertEqual(changes([
                (round(event['presentation_time'] - timed[0]['presentation_time'], 3),
                 (event['packet_id'], event['azimuth'], round(event['depth'], 3)))
                for event in timed]), [(0, (258, 20, 0.25)), (3, (258, -90, 1))])
