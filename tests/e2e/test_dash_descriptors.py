"""The descriptors, preselections and dependencies of our manifests, against their clauses."""
import re
import struct
import subprocess
import unittest
import xml.etree.ElementTree as ElementTree

from support import boxes, clips, clouds
from support.dash import IMS, OMAF, PCCS, DashCase, descriptors, local
from support.program import ROOT, shared

DEGREE = 65536

# From a scheme to its standard, its clause and the clause after that.
CLAUSES = {f'{space}:{suffix}': (standard, *clauses) for space, standard, schemes in (
    (OMAF, 'iso-23090-2-omaf', {
        'pf': ('8.3.2', '8.3.3'), 'rwpk': ('8.3.3', '8.3.4'), 'cc': ('8.3.4', '8.3.5'),
        'srqr': ('8.3.5', '8.3.6'), '2dqr': ('8.3.6', '8.3.7'), 'fomv': ('8.3.7', '8.4')}),
    (IMS, 'tai-109.1', {
        'pf': ('9.2.2.1', '9.2.2.2'), 'cc': ('9.2.2.2', '9.2.2.3'),
        'component': ('9.2.3.1', '9.2.3.2'), 'v3cd': ('9.2.3.2', '9.2.3.3'),
        'vsr': ('9.2.3.3', '9.2.3.4'), 'av3l': ('9.2.4.1', '10.1')}),
    (PCCS, 'tai-128.1', {
        'component': ('9.5.2', '9.5.3'), 'avspcc': ('9.5.3', '9.5.4'),
        'apsr': ('9.5.4.1', '9.5.4.2'), 'apsi': ('9.5.5', '9.5.6')}))
    for suffix, clauses in schemes.items()}


def clause_of(scheme):
    standard, clause, following = CLAUSES[scheme]
    path = ROOT.parent / 'shared' / 'standards' / f'{standard}.txt'
    if not path.exists():
        raise unittest.SkipTest(f'needs ../shared/standards/{path.name}')
    *_, text = re.split(rf'^{re.escape(clause)} ', path.read_text(), flags=re.M)
    return re.split(rf'^{re.escape(following)} ', text, flags=re.M)[0]


def attributes(element):
    return {local(name): value for name, value in element.attrib.items() if name != 'schemeIdUri'}


def inner(element, scheme):
    """The attributes of the elements within a descriptor, in the order of the document."""
    return [attributes(child) for child in list(descriptors(element)[scheme].iter())[1:]]


class Descriptors(DashCase):
    def restricted(self, scheme, information, *others):
        """A clip as a `resv` track. FFmpeg puts `moov` last, so it can grow."""
        def rebuild(data, kinds):
            parts = []
            for box in boxes.parse(data):
                if box.kind == 'avc1':
                    rinf = boxes.build('rinf', boxes.build('frma', b'avc1'),
                                       boxes.build('schm', bytes(4), scheme, bytes(4)),
                                       boxes.build('schi', information))
                    parts.append(boxes.build('resv', box.body, rinf, *others))
                elif box.kind in kinds:
                    skip = 8 * (box.kind == 'stsd')
                    parts.append(boxes.build(box.kind, box.body[:skip],
                                             rebuild(box.body[skip:], kinds)))
                else:
                    parts.append(box.whole)
            return b''.join(parts)
        path = self.path('.mp4')
        path.write_bytes(rebuild(clips.video(1).read_bytes(),
                                 'moov trak mdia minf stbl stsd'.split()))
        return path

    def ranked(self):
        """Two regions on the sphere and one in the picture, each with a view and a resolution."""
        sphere = b''.join(struct.pack('>BBHH5iB', rank, 1 << 6, 640, 320, rank * DEGREE, 0, 0,
                                      DEGREE, DEGREE, 0) for rank in (1, 2))
        return self.pack(self.restricted(
            b'podv', boxes.build('povd', boxes.build('prfr', bytes(5))),
            boxes.build('srqr', bytes(4), bytes([1, 2, 0x42]), sphere),
            boxes.build('2dqr', bytes(4), bytes([1, 0x42]),
                        struct.pack('>BB6H', 3, 2 << 6, 640, 320, 1, 2, 30, 40))))

    def fisheye(self):
        image = struct.pack('>16I', *[0] * 4, 320, 180, *[DEGREE] * 2, *[0] * 6, 180 * DEGREE, 0)
        return self.pack(self.restricted(b'fodv', boxes.build('fovd', boxes.build(
            'fovi', bytes(4), bytes([2 << 5, 0, 0, 1]), image))))

    def tile(self, projection='equirectangular', *options):
        return self.pack(self.describe(
            f'<asset file="a.mp4"><projection type="{projection}" stereo="side-by-side"/>'
            '<quality ranking="2"/><placement picture-width="1440" picture-height="480" left="0" '
            'top="120" width="180" height="120"/></asset>', a=clips.video(1)), *options)

    def cameras(self):
        return self.pack(self.describe(
            '<asset file="a.mp4"><camera id="1" position="0 2 1.5"/></asset>'
            '<asset file="b.mp4"><camera id="2" position="0 -2 1.5"/></asset>'
            '<asset file="c.mp4"><camera id="3" position="0 0 1.5" from="1 2"/>'
            '<dependency assets="a b"/></asset>', **dict.fromkeys('abc', clips.video(1))))

    def cloud(self, data, *options, start=0):
        (self.folder / 'a.bin').write_bytes(data)
        return self.pack(self.describe(
            '<asset file="a.bin"><composition group="1"/></asset><group id="1">'
            '<region id="7" x="1" y="2" z="3" cuboid_dx="4" cuboid_dy="5" cuboid_dz="6"/>'
            + f'<region id="7" start="{start}" x="2" y="2" z="3" cuboid_dx="4" cuboid_dy="5" '
              'cuboid_dz="6"/>' * bool(start) + '</group>'), *options)

    def v3c(self, start=0, **shape):
        return self.cloud(clouds.sample_stream(clouds.group(**shape)), start=start)

    def avs(self, layout):
        return self.cloud(b''.join(clouds.flatten(clouds.avs_sequence([2, 2]))), '--layout', layout)

    def one_of_each(self):
        found = {}
        for manifest in (self.ranked(), self.fisheye(), self.tile(), self.cameras(),
                         self.v3c(separate_maps=True), self.avs('slice-component')):
            for element in manifest.root.iter():
                found.setdefault(element.get('schemeIdUri', ''), []).append(element)
        return {scheme: elements for scheme, elements in found.items()
                if scheme.startswith((OMAF, IMS, PCCS))}

    def test_every_name_is_in_its_clause(self):
        found = self.one_of_each()
        self.assertEqual(set(found), set(CLAUSES))
        for scheme, elements in found.items():
            text = re.sub(r'</?code>|\*', '', clause_of(scheme))
            self.assertIn(scheme, text)
            for descriptor in elements:
                with self.subTest(scheme):
                    # T/AI 109.1 9.2.3.1 misprints the element's name.
                    self.assertRegex(text, local(descriptor.tag).replace('lP', 'ls?P'))
                    for name in set(attributes(descriptor)) - {'id'}:
                        self.assertRegex(text, rf'@{name}\b')
                    for element in list(descriptor.iter())[1:]:
                        self.assertEqual(element.tag, f'{{{scheme.rpartition(":")[0]}}}'
                                         + local(element.tag))
                        self.assertRegex(text, rf'(?m)(^|[\t.]){local(element.tag)}\s')
                        for name in attributes(element):
                            self.assertRegex(text, rf'{local(element.tag)} ?@ ?{name}\b|'
                                                   f'<xs:attribute name="{name}"')

    def test_omaf_descriptors_are_valid_by_its_schemas(self):
        for scheme, elements in self.one_of_each().items():
            if not scheme.startswith(OMAF) or not any(map(len, elements)):
                continue
            text = clause_of(scheme).replace('```', '')
            text = re.sub(r'">(\s*use=)', r'"\1', text)  # a page break in our copy
            schema = self.path('.xsd')
            schema.write_text(re.search(r'<xs:schema.*</xs:schema>', text, re.S)[0])
            for element in (child for descriptor in elements for child in descriptor):
                with self.subTest(scheme):
                    done = subprocess.run(['xmllint', '--nonet', '--schema', schema, '-'],
                                          input=ElementTree.tostring(element), capture_output=True)
                    self.assertEqual(done.returncode, 0, done.stderr)

    def test_a_tile_has_both_dialects_in_one_set(self):
        found, = self.tile().sets.values()
        self.assertEqual(found.get('codecs').rpartition('.')[0], 'resv.podv+ercm.avc1')
        packing = found.descriptors['urn:mpeg:mpegB:cicp:VideoFramePackingType']
        self.assertEqual(packing.get('value'), '3')
        self.assertEqual(found.representation.get('qualityRanking'), '2')
        for space in OMAF, IMS:
            projection = found.descriptors[f'{space}:pf']
            self.assertEqual(projection.get(f'{{{space}}}projection_type'), '0')
            cc, info = inner(found.element, f'{space}:cc')
            self.assertEqual((cc['shape_type'], cc['default_view_idc']), ('1', '3'))
            self.assertEqual([int(value) / DEGREE for value in info.values()],
                             [135, 22.5, 0, 90, 45])

    def test_a_cubemap_has_a_set_for_each_dialect(self):
        sets = self.tile('cubemap').sets
        for name, space, byte in ('256-omaf', OMAF, b'\1'), ('256-tai', IMS, b'\10'):
            self.assertEqual({scheme.rpartition(':')[0] for scheme in sets[name].descriptors},
                             {space, 'urn:mpeg:mpegB:cicp'})
            self.assertIn(b'prfr' + bytes(4) + byte, sets[name].header.read_bytes())
        self.assertEqual(list(self.tile('cubemap', '--dialect', 'tai').sets), ['256-tai'])

    def test_rankings_are_those_of_the_boxes(self):
        found = self.ranked().sets['256-omaf'].element
        _, *regions = inner(found, f'{OMAF}:srqr')
        self.assertEqual([(one['quality_ranking'], one['centre_azimuth'], one['view_idc'])
                          for one in regions], [('1', '65536', '1'), ('2', '131072', '1')])
        self.assertEqual(list(inner(found, f'{OMAF}:2dqr')[1].values()),
                         '3 2 640 320 1 2 30 40'.split())

    def test_extractors_depend_on_their_tiles(self):
        source = shared('omaf/omaf_tiled.mp4')
        tracks = boxes.tracks(source)
        names = {track.id: f'{256 + index}-omaf' for index, track in enumerate(tracks)}
        self.assertEqual(
            {name: set(one.representation.get('dependencyId', '').split())
             for name, one in self.pack(source).sets.items()},
            {names[track.id]: {names[other] for other in track.references.get('scal', [])}
             for track in tracks})

    def test_timed_metadata_is_associated_with_each_form_of_its_picture(self):
        manifest = self.pack(self.describe(
            '<asset file="a.mp4"><projection type="equirectangular"/></asset>'
            '<metadata type="initial-orientation"><sample azimuth="30"/></metadata>',
            a=clips.video(1)))
        found = manifest.sets['257']
        self.assertEqual((found.get('codecs'), found.representation.get('associationId'),
                          found.representation.get('associationType')),
                         ('invo', '256 256-omaf', 'cdsc cdsc'))

    def test_cameras(self):
        virtual = self.cameras().sets['258']
        self.assertEqual(virtual.representation.get('dependencyId'), '256 257')
        self.assertEqual(list(inner(virtual.element, f'{IMS}:av3l')[0].values()),
                         ['3', '0.0', '0.0', '1.5', 'true', '1,2'])

    def test_v3c_components(self):
        manifest = self.v3c(separate_maps=True)
        atlas, *videos = manifest.sets.values()
        components = [inner(one.element, f'{IMS}:component')[0] for one in videos]
        self.assertEqual([(one['component_type'], one.get('map_index')) for one in components],
                         [('occp', None), ('geom', '0'), ('geom', '1'),
                          ('attr', '0'), ('attr', '1')])
        self.assertEqual({one.get('codecs')[:14] for one in videos}, {'resv.vvvc.hev1'})
        self.assertEqual(list(inner(atlas.element, f'{IMS}:vsr')[0].values()), list('7123456'))
        preselection, = manifest.preselections
        self.assertEqual(preselection.get('codecs'), 'v3c1')
        self.assertEqual(preselection.get('preselectionComponents').split(),
                         [one.get('id') for one in manifest.sets.values()])

    def test_regions_that_move_are_not_called_static(self):
        self.assertNotIn(f'{IMS}:vsr', self.v3c(start=0.1).sets['256'].descriptors)

    def test_each_atlas_is_a_preselection_that_depends_on_the_base(self):
        manifest = self.v3c(atlases=2)
        by_id = {one.get('id'): one for one in manifest.sets.values()}
        self.assertEqual(len(manifest.preselections), 2)
        for atlas_id, preselection in enumerate(manifest.preselections):
            atlas, *videos = map(by_id.get, preselection.get('preselectionComponents').split())
            self.assertEqual((atlas.get('codecs'), atlas.representation.get('dependencyId')),
                             ('v3ag', '256'))
            self.assertEqual([inner(one.element, f'{IMS}:component')[0]['atlas_id']
                              for one in videos], [str(atlas_id)] * 3)

    def test_avs_layouts(self):
        for layout, codecs, dependencies, preselections in (
                ('single', ['apce'], [None], []),
                ('component', ['apcc'] * 2, [None, '256'], ['2560 2570']),
                ('slice', ['apeb'] + ['apsl'] * 2, [None, '256', '256'], ['2570', '2580']),
                ('slice-component', ['apcb'] + ['apsl'] * 4, [None, '256', '257', '256', '259'],
                 ['2570 2580', '2590 2600'])):
            with self.subTest(layout):
                manifest = self.avs(layout)
                sets = manifest.sets.values()
                self.assertEqual([one.get('codecs') for one in sets], codecs)
                self.assertEqual([one.representation.get('dependencyId') for one in sets],
                                 dependencies)
                self.assertEqual([one.get('preselectionComponents')
                                  for one in manifest.preselections], preselections)
        self.assertEqual(inner(manifest.sets['260'].element, f'{PCCS}:component'),
                         [{'type': 'attr', 'attr_type': '0 1'}])
        self.assertEqual(inner(manifest.sets['260'].element, f'{PCCS}:apsi')[0]['sliceIds'], '1')
