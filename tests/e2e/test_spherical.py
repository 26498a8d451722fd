"""360-degree video is announced from its boxes, and is received as a file that players know."""
import json
import struct

from support import announced, boxes, clips, ffmpeg, mmtp
from support.announced import FISHEYE, OMAF_VR, SMT_VR, STEREO, angles, region
from support.boxes import build
from support.program import shared

WHOLE = region(0, 0, 360, 180)
AHEAD = bytes(14)  # an initial orientation
TOP_BOTTOM = struct.pack('>IIIBB', 0, 4, 2, 4, 0)  # the fields of `stvi`
V1_UUID = bytes.fromhex('ffcc8263f8554a938814587a02521fdd')


def plain():
    return clips.make('sphere.mp4', f'{clips.picture(2, "192x128")} {clips.H264} -g 25')


def full(kind, *parts):
    return build(kind, bytes(4), *parts)


def rinf(*children, scheme=b'podv'):
    return build('rinf', build('frma', b'avc1'), full('schm', scheme, bytes(4)),
                 build('schi', *children))


def povd(projection, *children):
    return build('povd', full('prfr', bytes([projection])), *children)


def sv3d(projection, pose=(0, 0, 0)):
    return build('sv3d', full('svhd', b'x\0'),
                 build('proj', full('prhd', angles(*pose)), projection))


def packing(projected, packed, *regions, both_views=False):
    """Each region is (left, top, width, height), a transform, and the same when packed."""
    return struct.pack('>BBIIHH', both_views << 7, len(regions), *projected, *packed) + b''.join(
        struct.pack('>B4IB4H', 0, a[2], a[3], a[1], a[0], turn << 5, b[2], b[3], b[1], b[0])
        for a, turn, b in regions)


def side_data(path):
    report = json.loads(ffmpeg.run('ffprobe', '-v', 'error', '-of', 'json', '-show_streams',
                                   '-select_streams', 'v:0', path))
    return {key: value for each in report['streams'][0].get('side_data_list', [])
            for key, value in each.items() if key in ('type', 'projection', 'yaw', 'pitch')}


class Spherical(announced.ServiceCase):
    def clip(self, *entry_boxes, trak_boxes=b''):
        """plain() with more boxes. Its `moov` comes last, so it can grow."""
        def grow(box):
            if box.kind == 'avc1':
                restricted = any(each[4:8] == b'rinf' for each in entry_boxes)
                return build('resv' if restricted else 'avc1', box.body, *entry_boxes)
            if box.kind not in ('moov', 'trak', 'mdia', 'minf', 'stbl', 'stsd'):
                return box.whole
            fields = 8 if box.kind == 'stsd' else 0
            return build(box.kind, box.body[:fields], *map(grow, boxes.parse(box.body[fields:])),
                         trak_boxes if box.kind == 'trak' else b'')
        path = self.path('.mp4')
        path.write_bytes(b''.join(map(grow, boxes.parse(plain().read_bytes()))))
        return path

    def descriptors(self, *arguments):
        return announced.descriptors(self.send(*arguments).output)[0]

    def received(self, *send_arguments, recv=()):
        return self.recv(self.send(*send_arguments).output, *recv).output


class FromBoxes(Spherical):
    def test_flat_video_has_no_descriptors(self):
        self.assertEqual(self.descriptors(plain()), {})

    def test_projection_in_both_bit_orders(self):
        for byte, smt, omaf in (0, 0, 0), (1, 8, 1), (8, 8, 1):
            with self.subTest(byte):
                self.assertEqual(self.descriptors(self.clip(rinf(povd(byte)))), {
                    SMT_VR: bytes([0x7F, smt]) + AHEAD + WHOLE,
                    OMAF_VR: bytes([0x07, omaf]) + AHEAD + b'\1\1\0' + WHOLE})

    def test_omaf_structures_are_carried_as_they_are(self):
        covi = b'\1\2\x60' + region(170, 10, 40, 20) + region(-150, 30, 20, 20)
        rwpk = packing((1920, 1280), (192, 128), ((0, 0, 100, 50), 5, (0, 0, 50, 64)),
                       both_views=True)
        srqr = b'\1\1\0\0\x09' + region(170, 10, 40, 20)
        twod = b'\1\0\0\x07' + struct.pack('>4H', 0, 0, 192, 64)
        found = self.descriptors(self.clip(
            rinf(povd(0, full('covi', covi), full('rwpk', rwpk), full('rotn', angles(5, 0, 0))),
                 full('stvi', TOP_BOTTOM)), full('srqr', srqr), full('2dqr', twod)))
        self.assertEqual(found[OMAF_VR], b'\xe7\0' + AHEAD + covi + rwpk + srqr + twod)
        self.assertEqual(found[STEREO], full('stvi', TOP_BOTTOM))
        self.assertEqual(found[SMT_VR][16:], region(-175, 20, 70, 40))

    def test_coverage_follows_packing_and_rotation(self):
        rwpk = full('rwpk', packing((360, 180), (192, 128),
                                    ((90, 30, 90, 60), 0, (0, 0, 192, 128))))
        quarter_turn = struct.pack('>B3i', 1, 0, 0, round(2 ** 29.5))
        for rotn, expected in ((b'', region(45, 30, 90, 60)),
                               (full('rotn', angles(90, 0, 0)), region(135, 30, 90, 60)),
                               (full('rotn', b'\0', angles(90, 0, 0)), region(135, 30, 90, 60)),
                               (full('rotn', quarter_turn), region(135, 30, 90, 60)),
                               (full('rotn', angles(0, 20, 0)), WHOLE)):
            with self.subTest(rotn.hex()):
                found = self.descriptors(self.clip(rinf(povd(0, rwpk, rotn))))
                self.assertEqual(found[SMT_VR][16:], expected)

    def test_fisheye(self):
        fovi = b'\0\0\0\1' + bytes(56) + angles(190) + bytes(4)
        clip = self.clip(rinf(build('fovd', full('fovi', fovi)), scheme=b'fodv'))
        self.assertEqual(self.descriptors(clip), {FISHEYE: fovi})

    def test_google_bounds_and_pose(self):
        equi = full('equi', struct.pack('>4I', 0, 1 << 31, 1 << 31, 1 << 30))
        found = self.descriptors(self.clip(full('st3d', b'\1'), sv3d(equi, pose=(10, 0, 0))))
        covered = region(-35, 45, 90, 90)
        self.assertEqual(found[SMT_VR][16:], covered)
        self.assertEqual(found[OMAF_VR][16:], b'\1\1\x60' + covered + packing(
            (768, 256), (192, 128), ((384, 0, 192, 64), 0, (0, 0, 192, 64)), both_views=True))
        self.assertEqual(found[STEREO], full('stvi', TOP_BOTTOM))

    def test_google_cube_faces_are_moved_to_their_places(self):
        # Right, left, up, down, front and back, by the equations of OMAF 5.2.3 and 5.4.2.
        places = (2, 0, 0), (0, 0, 0), (2, 1, 7), (0, 1, 7), (1, 0, 0), (1, 1, 7)
        faces = [((64 * x, 64 * y, 64, 64), turn, (i % 3 * 64 + 2, i // 3 * 64 + 2, 60, 60))
                 for i, (x, y, turn) in enumerate(places)]
        found = self.descriptors(self.clip(sv3d(full('cbmp', struct.pack('>II', 0, 2)))))
        self.assertEqual(found[OMAF_VR], b'\x87\1' + AHEAD + b'\1\1\0' + WHOLE
                         + packing((192, 128), (192, 128), *faces))

    def test_google_version_1(self):
        fields = dict(Spherical='true', ProjectionType='equirectangular', StereoMode='left-right',
                      InitialViewHeadingDegrees=90, InitialViewPitchDegrees=10,
                      FullPanoWidthPixels=384, CroppedAreaImageWidthPixels=192,
                      CroppedAreaLeftPixels=96)
        xml = '<r:SphericalVideo xmlns:r="urn:r" xmlns:G="urn:g">{}</r:SphericalVideo>'.format(
            ''.join(f'<G:{name}>\n {value}</G:{name}>' for name, value in fields.items()))
        found = self.descriptors(self.clip(trak_boxes=build('uuid', V1_UUID, xml.encode())))
        self.assertEqual(found[SMT_VR][2:], angles(-90, 10, 0) + bytes(2) + region(0, 0, 180, 180))
        self.assertEqual(found[STEREO][-2:], b'\3\0')

    def test_boxes_that_cannot_be_read_are_named(self):
        for name, clip in (('covi', self.clip(rinf(povd(0, full('covi', b'\1\5\0'))))),
                           ('sv3d', self.clip(sv3d(full('mshp', bytes(8))))),
                           ('uuid', self.clip(trak_boxes=build('uuid', V1_UUID, b'<a')))):
            self.assertIn(f'its `{name}` box is malformed', self.send(clip).stderr)

    def test_dialects(self):
        for dialect, tags in ('smt', {SMT_VR}), ('omaf', {OMAF_VR}), ('both', {SMT_VR, OMAF_VR}):
            found = self.descriptors(plain(), '--projection', 'erp', '--signalling', dialect)
            self.assertEqual(set(found), tags)

    def test_real_stereo_footage(self):
        source = shared('omaf/congo_stereo_360.mp4')
        receiver = self.recv(self.send(source, '--duration', '1s').output)
        video = announced.latest_assets(receiver)[256]
        self.assertEqual((video['projection'], video['stereo']), ('equirectangular', 'top-bottom'))
        self.assertEqual(side_data(receiver.output), side_data(source))
        self.assertEqual(boxes.tracks(receiver.output)[0].entries, boxes.tracks(source)[0].entries)

    def test_real_tiles(self):
        source = shared('omaf/omaf_tiled.mp4')
        capture = self.send(source).output
        assets = announced.latest_assets(self.recv(capture))
        for index, track in enumerate(boxes.tracks(source)):
            asset = assets[256 + index]
            self.assertEqual(asset.get('quality_ranking'), {0: 2, 1: 1, 2: None}[index // 6])
            self.assertEqual(asset['flow'], f'239.255.0.{index - 4 if index // 6 == 1 else 1}:5000')
            self.assertEqual([(each['type'], each['packet_id'] - 255)
                              for each in asset.get('relations', [])],
                             [('dependency', n) for n in sorted(track.references.get('scal', []))])
        viewer = self.recv(capture, '--viewport', '30,0', '--fov', '40x40', '--unwrap')
        self.assertEqual([each['packet_id'] for each in viewer.summary['assets']
                          if each['samples'] and 262 <= each['packet_id'] < 268], [264])
        self.assertEqual(side_data(viewer.output), {})
        self.assertEqual(boxes.tracks(viewer.output)[0].entries[0][4:8], b'hvc1')


class ForPlayers(Spherical):
    SPHERE = {'projection': 'equirectangular', 'yaw': 0, 'pitch': 0}

    def test_options_alone(self):
        for dialect in 'smt', 'omaf':
            output = self.received(plain(), '--projection', 'erp', '--stereo', 'side-by-side',
                                   '--signalling', dialect)
            self.assertEqual(side_data(output), {**self.SPHERE, 'type': 'side by side'})
            self.assertEqual(ffmpeg.decoded(output), ffmpeg.decoded(plain()))

    def test_a_description_alone_into_a_folder(self):
        service = self.describe('<asset file="a.mp4"><projection type="equirectangular" '
                                'stereo="top-bottom"/></asset>', a=clips.av(2))
        folder = self.recv(self.send(service).output, output=f'{self.path()}/').output
        self.assertEqual(side_data(folder + '256.mp4'), {**self.SPHERE, 'type': 'top and bottom'})

    def test_the_table_may_come_after_the_track(self):
        packets = mmtp.read(self.send(plain(), '--projection', 'erp').output)
        late = [each for each in packets if each.packet_id or each.time > packets[0].time + 0.7]
        output = self.recv(mmtp.write(self.path('.pcap'), late)).output
        self.assertEqual(side_data(output), self.SPHERE)
        self.assertEqual(len(boxes.tracks(output)[0].samples), 50)

    def test_a_cubemap_keeps_its_order_of_faces_when_sent_again(self):
        first = self.send(plain(), '--projection', 'cubemap').output
        receiver = self.recv(first)
        self.assertIn('order of faces', receiver.stderr)
        self.assertEqual(side_data(receiver.output)['projection'], 'cubemap')
        self.assertEqual(self.descriptors(receiver.output), announced.descriptors(first)[0])

    def test_entries_that_say_so_and_tiles_stay_as_they_are(self):
        tile = self.describe('<asset file="a.mp4"><projection type="erp"/>'
                             '<coverage width="90" height="90"/></asset>', a=plain())
        google = self.clip(full('st3d', b'\1'), sv3d(full('equi', bytes(16))))
        omaf = self.clip(rinf(povd(0), full('stvi', TOP_BOTTOM)))
        for sent, source in (tile, plain()), (google, google), (omaf, omaf):
            self.assertEqual(boxes.tracks(self.received(sent))[0].entries,
                             boxes.tracks(source)[0].entries)

    def test_unwrap(self):
        clip = self.clip(rinf(povd(0, full('rotn', angles(30, 0, 0))), full('stvi', TOP_BOTTOM)))
        output = self.received(clip, recv=['--unwrap'])
        self.assertEqual(side_data(output), {**self.SPHERE, 'yaw': 30, 'type': 'top and bottom'})
        self.assertEqual(ffmpeg.decoded(output), ffmpeg.decoded(plain()))
        gateway = self.recv(self.send(clip).output, '--unwrap', output=self.path('.ts'))
        self.assertEqual(ffmpeg.decoded(gateway.output), ffmpeg.decoded(plain()))

        tile = self.clip(rinf(povd(0, full('covi', b'\1\1\0', region(0, 0, 90, 90)))))
        self.assertEqual(boxes.tracks(self.received(tile, recv=['--unwrap']))[0].entries,
                         boxes.tracks(plain())[0].entries)
