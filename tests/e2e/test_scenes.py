"""The signalling of volumetric objects and free-view cameras follows from their tracks."""
import shutil
import struct

from support import boxes, clips, clouds, mmtp
from support.boxes import build
from support.program import FAILED, ROOT, URL, Case

ALL, ATLAS, OCCUPANCY, GEOMETRY, ATTRIBUTE, TIMED_METADATA = range(6)


def full(kind, *parts):
    return build(kind, bytes(4), *parts)


def region(number, *values):
    return struct.pack('>7H', number, *values)


def edit_tracks(data, edits):
    """A fragmented MP4 in which track i gets the changes in edits[i]."""
    def rebuild(box, edit):
        body = box.body
        if box.kind in ('trak', 'mdia', 'minf', 'stbl'):
            body = b''.join(rebuild(child, edit) for child in box.children)
            body += edit.get(box.kind, b'')
        elif box.kind == 'stsd':
            (entry,) = boxes.parse(body[8:])
            longer = build(entry.kind, entry.body, edit.get('entry', b''))
            body = body[:8] + edit.get('other_entry', longer)
        elif box.kind == 'tkhd':
            at = 46 if body[0] else 34
            body = body[:at] + struct.pack('>H', edit.get('alternate_group', 0)) + body[at + 2:]
        elif box.kind == 'hdlr':
            body = body[:8] + edit.get('handler', body[8:12]) + body[12:]
        return build(box.kind, body)

    def movie(moov):
        indexes = iter(range(255))
        return build('moov', *(rebuild(box, edits.get(next(indexes), {})) if box.kind == 'trak'
                               else box.whole for box in moov.children))
    return b''.join(movie(box) if box.kind == 'moov' else box.whole for box in boxes.parse(data))


def related(asset, kind):
    return [relation['packet_id'] for relation in asset.get('relations', [])
            if relation['type'] == kind]


def levels(asset, kind):
    return {(relation['own_level'], relation['other_level']) for relation in asset['relations']
            if relation['type'] == kind}


class Scene(Case):
    def file(self, data, name=None):
        path = self.folder / name if name else self.path('.bin')
        path.write_bytes(data)
        return path

    def v3c(self, name=None, **options):
        return self.file(clouds.sample_stream(clouds.group(**options)), name)

    def avs(self):
        return self.file(b''.join(clouds.flatten(clouds.avs_sequence([2, 2]))))

    def xml(self, text):
        return self.file(f'<service>{text}</service>'.encode(), 'service.xml')

    def edited(self, edits, *inputs):
        received = self.recv(self.send(*inputs).output).output
        return self.file(edit_tracks(received.read_bytes(), edits))

    def announced(self, *inputs):
        """The assets as a receiver is first told of them, in the order of their packet_ids."""
        self.capture = self.send(*inputs).output
        self.receiver = self.recv(self.capture)
        assets = {event['packet_id']: event for event in reversed(self.receiver.events('asset'))}
        return [assets[packet_id] for packet_id in sorted(assets)]

    def structure(self, name):
        return next(event['structure'] for event in self.receiver.events('signalling')
                    if event['structure']['structure'] == name)

    def descriptors(self, name):
        """For each asset, those of its descriptors that have this name."""
        return [[found for found in asset['descriptors'] if found['structure'] == name]
                for asset in self.structure('mp_table')['assets']]

    def regions(self):
        """For each group, its regions' ids and corners in metres."""
        (mapping,) = self.structure('mp_table')['descriptors']

        def corners(wire):
            return [round(mapping[f'origin_{axis}'] + mapping['metres_per_unit']
                          * (wire[axis] + far * wire[f'cuboid_d{axis}']), 2)
                    for far in (0, 1) for axis in 'xyz']
        return {group['asset_group_id']: [(wire['3d_region_id'], *corners(wire))
                                          for wire in group.get('regions', [])]
                for group in self.structure('asset_group_message')['asset_groups']}

    def assert_flows(self, assets, last_bytes):
        flows = [f'239.255.0.{number}:5000' for number in last_bytes]
        self.assertEqual([asset['flow'] for asset in assets], flows)
        self.assertEqual({(packet.packet_id, '%s:%d' % packet.destination)
                          for packet in mmtp.read(self.capture) if packet.mpu},
                         {(asset['packet_id'], asset['flow']) for asset in assets})


class Objects(Scene):
    def test_v3c_components(self):
        assets = self.announced(self.v3c(), clips.audio(), self.v3c(atlases=2))
        components = [ATLAS, OCCUPANCY, GEOMETRY, ATTRIBUTE]
        self.assertEqual([asset.get('data_type') for asset in assets],
                         components + [None, ATLAS] + components * 2)
        self.assertEqual([asset.get('asset_group_id') for asset in assets],
                         [1] * 4 + [None] + [2] * 9)
        self.assertEqual([related(asset, 'dependency') for asset in assets],
                         [[]] + [[256]] * 3 + [[], [], [261]] + [[262]] * 3 + [[261]] + [[266]] * 3)
        self.assertEqual(related(assets[1], 'composition'), [256, 258, 259])
        self.assert_flows(assets, [2] * 4 + [1] + [3] * 9)
        self.assertEqual(len(self.receiver.events('frame')), 2 * 4)

    def test_avs_slices(self):
        source = self.avs()
        assets = self.announced(self.xml(
            f'<asset file="{source.name}"><stream layout="slice-component" frame-rate="10" '
            'profile-id="1" level-id="2" frame-rate-code="3"/></asset>'))
        self.assertEqual([(found['data_type'], found.get('tile_slice_id'))
                          for found, in self.descriptors('volumetric_media_descriptor')],
                         [(ALL, None), (GEOMETRY, [0]), (ATTRIBUTE, [0]), (GEOMETRY, [1]),
                          (ATTRIBUTE, [1])])
        self.assertEqual([related(asset, 'dependency') for asset in assets],
                         [[], [256], [257], [256], [259]])
        base = boxes.tracks(self.receiver.output)[0]
        self.assertIn(b'pccC' + bytes(4) + b'\x01\x10\x02\x30', base.entries[0])
        self.assertEqual(base.samples[0].duration * 10, base.timescale)

    def test_the_example_scene(self):
        self.v3c('dancer.bin', width=128)
        self.v3c('dancer-coarse.bin')
        assets = self.announced(shutil.copy(ROOT / 'examples' / 'scene.xml', self.folder))
        self.assertEqual(self.regions(), {1: [(1, 2.5, 0.5, 0, 3.5, 1.5, 1.8)],
                                          2: [(1, 2.5, -1.5, 0, 3.5, -0.5, 1.8)]})
        self.assertEqual([asset['asset_group_id'] for asset in assets], [1] * 4 + [2] * 8)
        self.assertEqual([related(asset, 'equivalence') for asset in assets],
                         [[]] * 4 + [[other] for other in (264, 265, 266, 267, 260, 261, 262, 263)])
        self.assertEqual([levels(assets[index], 'equivalence') for index in (5, 9)],
                         [{(0, 1)}, {(1, 0)}])
        self.assertEqual(related(assets[9], 'combined_quality'), [264, 266, 267])
        self.assert_flows(assets, [2] * 4 + [3] * 4 + [4] * 4)

    def test_sixteen_objects_and_a_viewer(self):
        source = self.v3c()
        capture = self.send(self.xml(''.join(
            f'<asset id="n{index}" file="{source.name}">'
            f'<object position="10 {5 * index - 40} 0" size="1 1 1"/></asset>'
            for index in range(16)))).output
        for pose, seen in ((), range(16)), (('--viewport', '0,0', '--fov', '60x60'), (7, 8, 9)):
            folder = self.path()
            folder.mkdir()
            self.recv(capture, *pose, output=folder / 'o.v3c')
            self.assertEqual({path.name: path.read_bytes() for path in folder.iterdir()},
                             {f'o.{256 + 4 * index}.v3c': source.read_bytes() for index in seen})

    def test_regions_from_boxes(self):
        halves = region(7, 0, 0, 0, 500, 1000, 1000), region(8, 500, 0, 0, 500, 1000, 1000)
        source = self.edited({
            0: {'entry': full('vpbb', struct.pack('>3H', 1000, 1000, 2000))
                + full('vpsr', b'\x80\0\2', halves[0], b'\0',
                       halves[1], b'\1', bytes(4), b'\1\0\5')},
            4: {'entry': full('apsr', b'\0\1', region(3, 2000, 0, 0, 10, 20, 30))}},
            self.v3c(), self.avs())
        self.announced(source)
        self.assertEqual(self.regions(), {1: [(7, 0, 0, 0, 0.5, 1, 1), (8, 0.5, 0, 0, 1, 1, 1)],
                                          2: [(3, 2, 0, 0, 2.01, 0.02, 0.03)]})
        groups = self.structure('asset_group_message')['asset_groups']
        self.assertEqual(groups[1]['regions'][0]['x'], 2000)
        self.announced(source, self.xml(
            '<asset id="asset-256"><object position="-4 0 2" size="4 2 4"/></asset>'))
        self.assertEqual(self.regions(), {1: [(7, -6, -1, 0, -4, 1, 2), (8, -4, -1, 0, -2, 1, 2)],
                                          2: [(3, 2, 0, 0, 2.01, 0.02, 0.03)]})

    def test_a_described_group_counts_over_the_tracks(self):
        self.announced(self.xml(
            f'<asset file="{self.v3c().name}"><composition group="1"/></asset>'
            f'<asset file="{self.v3c().name}"/>'
            '<group id="1"><region min="0 0 0" max="1 2 3"/></group>'))
        self.assertEqual(self.regions(), {1: [(1, 0, 0, 0, 1, 2, 3)], 2: []})

    def test_alternate_groups(self):
        source = self.edited({index: {'alternate_group': 5, 'entry': full('apai', b'\0\x80', rank)}
                              for index, rank in ((0, b'\x09'), (2, b'\x04'))},
                             self.avs(), self.avs())
        assets = self.announced(self.xml(f'<asset id="a" file="{source.name}"/>'
                                         f'<asset id="b" file="{source.name}"/>'))
        self.assertEqual([(asset['asset_group_id'], related(asset, 'equivalence'))
                          for asset in assets[:5]],
                         [(1, [258]), (1, [259]), (1, [256]), (1, [257]), (2, [262])])
        self.assertEqual(levels(assets[1], 'equivalence'), {(9, 4)})

    def test_alternatives_to_a_component(self):
        def groups(ranking):
            return {'trak': build('trgr', full('valg', b'\0\0\0\x09\x80', bytes([ranking])),
                                  full('potg', bytes([0, 0, 0, 10 + ranking, 0x80, ranking])))}
        whole = self.edited({3: groups(2), 7: groups(1)}, self.v3c(), self.v3c())
        assets = self.announced(self.xml(''.join(
            f'<asset file="{whole.name}" track="{track}"/>' for track in (1, 2, 3, 4, 8))))
        self.assertEqual([(asset['asset_group_id'], related(asset, 'dependency'),
                           related(asset, 'equivalence'), levels(asset, 'equivalence'))
                          for asset in assets[3:]],
                         [(1, [256], [260], {(2, 1)}), (1, [256], [259], {(1, 2)})])
        self.assertEqual([found['combine_quality_ranking'] for found, in
                          self.descriptors('asset_relationship_information_descriptor')[3:]],
                         [2, 1])

    def test_tile_and_metadata_tracks(self):
        assets = self.announced(self.edited({
            0: {'handler': b'volv', 'other_entry': build('v3c1', bytes(40)),
                'trak': reference('v3ct', 2, 3)},
            1: {'handler': b'volv', 'other_entry': build('v3t1', bytes(40), b'\1\xc0\0\1\0\7')},
            2: {'handler': b'volv', 'other_entry': build('v3t1', bytes(40), b'\1\xc0\0\1\0\5'),
                'trak': reference('cadr', 2)},
            3: {'handler': b'meta', 'trak': reference('cdsc', 1)}}, *[clips.video(1)] * 4))
        self.assertEqual([(found['data_type'], found.get('tile_slice_id'))
                          for found, in self.descriptors('volumetric_media_descriptor')[1:]],
                         [(ATLAS, [7]), (ATLAS, [5]), (TIMED_METADATA, None)])
        self.assertEqual([(asset['asset_group_id'], related(asset, 'dependency'))
                          for asset in assets], [(1, []), (1, [256]), (1, [256, 257]), (1, [256])])

    def test_mistakes(self):
        name = self.v3c().name
        for text, words in (
                (f'<asset file="{name}"><object position="0 0 0" size="1 0 1"/></asset>',
                 'above 0'),
                (f'<asset file="{name}"><stream frame-rate="fast"/></asset>', 'frames a second'),
                (f'<asset file="{clips.audio()}"><object position="0 0 0" size="1 1 1"/></asset>',
                 'is not a V3C or AVS'),
                (f'<asset id="a" file="{name}"><equivalence assets="b"/></asset>'
                 f'<asset id="b" file="{name}"><stream layout="single"/></asset>', 'one layout')):
            self.assertIn(words, self.send(self.xml(text), status=FAILED).stderr)

    def test_a_group_is_pending_only_while_it_is_on_air(self):
        self.announced(self.v3c(), clips.audio())
        self.assertEqual([event['ready'] for event in self.receiver.events('group')], [True, False])

    def test_on_demand(self):
        name = self.v3c().name
        scene = self.xml(''.join(f'<asset id="{x}" file="{name}">'
                                 f'<object position="{x} 0 0" size="1 1 1"/></asset>'
                                 for x in (5, -5)))
        watcher = self.start_recv(URL, '--feedback-form', 'none')

        def wait_for(*wanted):
            watcher.wait_until(lambda: {event['asset_group_id']: event['ready'] for event in
                                        watcher.events('group')} == dict(enumerate(wanted, 1)),
                               wanted)
        self.start_send(scene, '--loop', '--duration', '60s', '--tiles', 'on-demand',
                        '--feedback', '127.0.0.1:6000')
        wait_for(False, False)
        self.start_recv(URL, '--viewport', '180,0')
        wait_for(False, True)


def afvi(*cameras):
    """Each is (id, metres along Y, whether it is virtual), as a pinhole with a depth range."""
    return full('afvi', bytes([0, len(cameras)]), *(
        struct.pack('>BH4f2IB3i', virtual << 7, number << 6 | 1 << 5 | 3 << 2, 1, 1, 0, 0, 1, 2,
                    0x80, 0, int(y * 65536), 98304) for number, y, virtual in cameras))


def reference(kind, *ids):
    return build('tref', build(kind, struct.pack(f'>{len(ids)}I', *ids)))


class FreeView(Scene):
    def cameras(self):
        return [[(camera['camera_id'], camera['camera_pos_y'], camera['camera_pos_z'],
                  camera.get('related_camera_id')) for camera in found]
                for found in self.descriptors('avs_freeview_camera_descriptor')]

    def test_from_boxes(self):
        assets = self.announced(self.edited({
            0: {'entry': afvi((1, 2, False))},
            1: {'handler': b'auxv', 'trak': reference('vdep', 1)},
            2: {'entry': build('rinf', build('schi', afvi((2, -2.5, False), (4, -4, False))))},
            3: {'handler': b'auxv', 'trak': reference('vdpi', 3)},
            4: {'entry': afvi((3, 0, True)), 'trak': reference('cvtr', 1, 3)},
        }, *[clips.video(1)] * 5))
        self.assertEqual(self.cameras(), [[(1, 2, 1.5, None)]] * 2 + [
            [(2, -2.5, 1.5, None), (4, -4, 1.5, None)], [(2, -2.5, 1.5, None)],
            [(3, 0, 1.5, [1, 2, 4])]])
        self.assertEqual([related(asset, 'dependency') for asset in assets],
                         [[], [256], [], [258], []])
        self.assertEqual([related(asset, 'composition') for asset in assets],
                         [[258, 260], [], [256], [], [256]])
        self.assert_flows(assets, [2, 2, 3, 3, 4])

    def test_from_the_description(self):
        name = self.edited({1: {'handler': b'auxv'}}, clips.video(1), clips.video(1)).name
        assets = self.announced(self.xml(''.join(
            f'<asset id="c{y}" file="{name}"><camera id="{y}" position="0 {y} 0"/></asset>'
            for y in range(3))))
        self.assertEqual([related(asset, 'dependency') for asset in assets],
                         [[], [256], [], [258], [], [260]])
        self.assert_flows(assets, [2, 2, 3, 3, 4, 4])
        near = self.recv(self.capture, '--position', '0,2,0', output=f'{self.path()}/')
        self.assertEqual([asset['packet_id'] for asset in near.summary['assets']
                          if asset['samples']], [258, 259, 260, 261])
