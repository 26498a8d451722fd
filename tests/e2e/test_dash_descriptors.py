"""The descriptors, preselections and dependencies of our manifests, against their clauses."""
import re
import struct
import subprocess
import unittest
import xml.etree.ElementTree as ElementTree
from xml.sax.saxutils import quoteattr

from support import boxes, clips, clouds
from support.dash import IMS, MPD, OMAF, OMAF2, PCCS, DashCase, descriptors, local
from support.boxes import build
from support.program import LOSS, ROOT, shared

DEGREE = 65536
ZOOM_2D = 'urn:mpeg:mpegI:omaf:2018:2dwz'
SPHERE = '<projection type="equirectangular"/>'
AWKWARD = '"><b>&amp;\n舞台'

# From a scheme to its standard, its clause and the clause after that.
CLAUSES = {f'{space}:{suffix}': (standard, *clauses) for space, standard, schemes in (
    (OMAF, 'iso-23090-2-omaf', {
        'pf': ('8.3.2', '8.3.3'), 'rwpk': ('8.3.3', '8.3.4'), 'cc': ('8.3.4', '8.3.5'),
        'srqr': ('8.3.5', '8.3.6'), '2dqr': ('8.3.6', '8.3.7'), 'fomv': ('8.3.7', '8.4')}),
    (OMAF2, 'iso-23090-2-omaf', {
        'assoc': ('8.5.2', '8.5.3'), 'vwpt': ('8.5.3', '8.5.4'), 'ovly': ('8.5.5', '8.5.6'),
        'etgb': ('8.5.6', '8.5.7')}),
    (ZOOM_2D[:-5], 'tai-109.1', {'2dwz': ('9.2.2.6', '9.2.2.7')}),
    (IMS, 'tai-109.1', {
        'vp': ('9.2.2.3', '9.2.2.4'), 'vwpt': ('9.2.2.4', '9.2.2.5'),
        'srwz': ('9.2.2.5', '9.2.2.6'), 'icrg': ('9.2.2.7', '9.2.3'),
        'vpvw': ('9.2.3.5', '9.2.3.6'), 'vs': ('9.2.3.6', '9.2.3.7'), 'vwph': ('9.2.3.7', '9.2.4'),
        'pf': ('9.2.2.1', '9.2.2.2'), 'cc': ('9.2.2.2', '9.2.2.3'),
        'component': ('9.2.3.1', '9.2.3.2'), 'v3cd': ('9.2.3.2', '9.2.3.3'),
        'vsr': ('9.2.3.3', '9.2.3.4'), 'av3l': ('9.2.4.1', '10.1')}),
    (PCCS, 'tai-128.1', {
        'component': ('9.5.2', '9.5.3'), 'avspcc': ('9.5.3', '9.5.4'),
        'apsr': ('9.5.4.1', '9.5.4.2'), 'apsi': ('9.5.5', '9.5.6'), 'apob': ('9.5.6', 'A.1')}))
    for suffix, clauses in schemes.items()}


def clause_of(standard, clause, following):
    path = ROOT.parent / 'shared' / 'standards' / f'{standard}.txt'
    if not path.exists():
        raise unittest.SkipTest(f'needs ../shared/standards/{path.name}')
    *_, text = re.split(rf'^{re.escape(clause)}(?![.\d])', path.read_text(), flags=re.M)
    return re.split(rf'^{re.escape(following)}(?![.\d])', text, flags=re.M)[0]


def schema_in(text):
    """Page breaks in our copy leave fences and stray closing tags."""
    text = re.sub(r'\s*</xs:complexType>\s*</xs:schema>\s*```(?=\s*```)', '', text)
    text = re.sub(r'">(\s*use=)', r'"\1', text.replace('```', ''))
    return re.search(r'<xs:schema.*</xs:schema>', text, re.S)[0]


def full(kind, *parts):
    return build(kind, bytes(4), *parts)


def attach(place, *children):
    return f'<attach to="{place}">{"".join(children)}</attach>'


def attributes(element):
    return {local(name): value for name, value in element.attrib.items() if name != 'schemeIdUri'}


def outline(element, scheme):
    """A line for each element within a descriptor: its name, its attributes and its text."""
    return [' '.join([local(child.tag), *map('='.join, attributes(child).items()),
                      *(child.text or '').split()])
            for child in list(descriptors(element)[scheme].iter())[1:]]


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

    def cloud(self, data, *options, start=0, children=''):
        (self.folder / 'a.bin').write_bytes(data)
        return self.pack(self.describe(
            f'<asset file="a.bin"><composition group="1"/>{children}</asset><group id="1">'
            '<region id="7" x="1" y="2" z="3" cuboid_dx="4" cuboid_dy="5" cuboid_dz="6"/>'
            + f'<region id="7" start="{start}" x="2" y="2" z="3" cuboid_dx="4" cuboid_dy="5" '
              'cuboid_dz="6"/>' * bool(start) + '</group>'), *options)

    def v3c(self, start=0, **shape):
        return self.cloud(clouds.sample_stream(clouds.group(**shape)), start=start)

    def avs(self, layout):
        return self.cloud(b''.join(clouds.flatten(clouds.avs_sequence([2, 2]))), '--layout', layout)

    def viewpoints(self):
        return self.describe(
            f'<asset file="a.mp4">{SPHERE}<viewpoint id="1"/></asset>'
            f'<asset file="b.mp4">{SPHERE}' + attach(
                'trak/trgr', '<viewpoint_group_box track_group_id="9" viewpoint_id="2" pos_x="-5" '
                f'viewpoint_label={quoteattr(AWKWARD)} gpspos_present_flag="1" '
                'gpspos_longitude="1" gpspos_latitude="2" gpspos_altitude="3" '
                'group_alignment_flag="1" group_id="4" group_description="Hall"/>') + '</asset>'
            '<metadata type="initial-viewpoint"><sample viewpoint="2"/></metadata>'
            '<metadata type="recommended-viewport" text="Director">'
            '<sample azimuth="1" width="4" height="2"/></metadata>',
            **dict.fromkeys('ab', clips.video(1)))

    def parts(self):
        zoom = ('<zoom zoom_reg_left="1" zoom_reg_top="2" zoom_reg_width="3" zoom_reg_height="4" '
                'zoom_ratio="16" zoom_algorithm_type="1" zoom_description="Goal"/>')
        return self.pack(self.describe(f'<asset file="a.mp4">{SPHERE}' + attach(
            'sample-entry',
            '<sphere_region_zooming_box region_definition_type="1" remaining_area_flag="1">'
            f'<region centre_azimuth="5" azimuth_range="6" elevation_range="7" '
            f'region_zoom_flag="1">{zoom}</region><region/></sphere_region_zooming_box>',
            '<region_2d_zooming_box view_idc_presence_flag="1"><region view_idc="2" '
            'left_offset="5" top_offset="6" region_width="7" region_height="8" '
            f'region_zoom_flag="1">{zoom}</region></region_2d_zooming_box>') + attach(
            'trak/trgr',
            '<independently_coded_region_description_box track_group_id="20">'
            '<composition_info_box multi_resolution_flag="1" composition_id="3" total_width="8" '
            'total_height="8"/><independently_coded_region_box region_vertex_x="0" '
            'region_vertex_y="0" region_width="4" region_height="4" track_not_alone_flag="1"/>'
            '</independently_coded_region_description_box>',
            '<spatial_relationship_2d_description_box track_group_id="21"><sub_picture_region_box '
            'object_x="0" object_y="0" object_width="4" object_height="4"/>'
            '</spatial_relationship_2d_description_box>') + '</asset>', a=clips.video(1)))

    def overlaid(self, priority=0):
        """Track 1 is the background and a viewpoint, and track 2 has two overlays."""
        pair = clips.make('pair.mp4', f'-i {clips.video(1)} -map 0 -map 0 -c copy')
        source = self.path('.mp4')
        source.write_bytes(pair.read_bytes() + full(
            'meta', full('hdlr', bytes(4), b'null', bytes(13)), build(
                'grpl', full('ovbg', struct.pack('>5I2B', 10, 2, 1, 2, 1000, 1, 4)),
                full('oval', struct.pack('>4I2H', 11, 2, 2, 2, 6, 5)),
                full('vipo', struct.pack('>4I', 12, 1, 1, 70000), b'\1\0\xc0',
                     struct.pack('>3iB', 1, 2, 3, 4), b'Hall\0', bytes(12),
                     struct.pack('>6i', *range(5, 11))))))
        return self.describe(
            f'<asset file="a.mp4" track="1">{SPHERE}</asset><asset file="a.mp4" track="2">' +
            attach('sample-entry', '<overlay_config_box num_flag_bytes="2">'
                   f'<overlay overlay_id="5"><priority overlay_priority="{priority}"/></overlay>'
                   '<overlay overlay_id="6"/></overlay_config_box>') + '</asset>', a=source)

    def views(self):
        def view(number, lens):
            return (f'<view view_id="{number}" view_group_id="3" basic_view_flag="1" '
                    'v3c_track_id="1 2"><extrinsics camera_pos_present="1" camera_pos_x="4" '
                    'camera_pos_y="5" camera_pos_z="-6" camera_ori_present="1" camera_quat_x="0" '
                    f'camera_quat_y="0" camera_quat_z="{1 << 29}"/><intrinsics camera_id="7" '
                    f'camera_type="{number}" {lens}/></view>')

        def axes(*names):
            return ' '.join(f'{name}_{axis}="{value}"'
                            for name in names for value, axis in enumerate('xyz', 1))

        def shape(kind, flags, primitive):
            return (f'<shape operation_type="{kind}" viewing_space_shape_type="{kind}" {flags} '
                    f'distance_scale="1"><primitive {primitive} viewing_direction_yaw_range="8" '
                    'viewing_direction_pitch_range="9"/></shape>')

        centre = 'viewing_direction_center'
        stream = clouds.sample_stream(clouds.group())
        return self.cloud(stream, '--layout', 'single', children=attach(
            'sample-entry', '<v3c_views_box>',
            view(0, 'erp_horizontal_fov="20" erp_vertical_fov="10"'),
            view(1, 'perspective_horizontal_fov="30" perspective_aspect_ratio="1.5" '
                    'camera_depth_present="1" camera_near_depth="32768" camera_far_depth="131072"'),
            view(2, 'ortho_aspect_ratio="2" ortho_horizontal_size="3"'),
            '</v3c_views_box><tai_viewing_space_box><space viewing_space_id="4">',
            shape(0, 'guard_band_present_flag="1"', axes('center', 'size', centre) +
                  ' guard_band_size="6" guard_band_direction_size="7"'),
            shape(1, 'camera_inferred_flag="1"', axes('radius') + ' view_id="2"'),
            shape(2, '', axes('normal', centre) + ' distance="5"'),
            '</space></tai_viewing_space_box><viewing_space_handling_box>'
            '<space viewing_space_id="4"><handling handling_device_class="1" '
            'handling_application_class="2" handling_method="3"/></space>'
            '</viewing_space_handling_box>'))

    def objects(self):
        return self.cloud(
            b''.join(clouds.flatten(clouds.avs_sequence([2, 2]))), '--layout', 'single',
            children=attach(
                'sample-entry', '<object_box><object object_info_id="1" object_label="Ball" '
                'object_spatial_info_flag="1" x="1" y="2" z="3" cuboid_dx="4" cuboid_dy="5" '
                'cuboid_dz="6" object_slice_info_flag="1" slice_id="7 8"/>'
                '<object object_info_id="2" object_oid_flag="1" object_oid="1.2"/></object_box>'))

    def one_of_each(self):
        found = {}
        for manifest in (self.ranked(), self.fisheye(), self.tile(), self.cameras(),
                         self.v3c(separate_maps=True), self.avs('slice-component'),
                         self.pack(self.viewpoints()), self.parts(), self.pack(self.overlaid()),
                         self.views(), self.objects()):
            for element in manifest.root.iter():
                found.setdefault(element.get('schemeIdUri', ''), []).append(element)
        return {scheme: elements for scheme, elements in found.items()
                if scheme.startswith(('urn:mpeg:mpegI:', 'urn:avs:'))}

    def assert_names_are_in_the_clause(self, scheme, descriptor, text):
        text = re.sub(r'</?code>|\*', '', text)
        self.assertIn(scheme, text.replace(': 2018', ':2018').replace('二维wz', '2dwz'))
        # T/AI 109.1 9.2.3.1 misprints the element's name.
        self.assertRegex(text, local(descriptor.tag).replace('lP', 'ls?P'))
        for name in set(attributes(descriptor)) - {'id'}:
            self.assertRegex(text, rf'@{name}\b')
        space = IMS if scheme == ZOOM_2D else scheme.rpartition(':')[0]
        for element in list(descriptor.iter())[1:]:
            tag = local(element.tag)
            self.assertEqual(element.tag, f'{{{space}}}{tag}')
            self.assertRegex(text, rf'(?m)(^|[\t.] ?){tag}\s|<xs:element name="{tag}"')
            for name in attributes(element):
                self.assertRegex(text, rf'{tag}\s?@ ?{name}\b|<xs:attribute name="{name}"')

    def assert_valid(self, elements, text):
        """The schemas that OMAF's import are not at hand, so their types stand as strings."""
        schema = self.path('.xsd')
        text = re.sub(r'<xs:import.*?/>', '', schema_in(text), flags=re.S)
        if OMAF2 in text:
            text = re.sub(r'type="(omaf|dash):[^"]*"', 'type="xs:string"', text)
        schema.write_text(text)
        paths = [self.path('.xml') for _ in elements]
        for path, element in zip(paths, elements):
            path.write_bytes(ElementTree.tostring(element))
        done = subprocess.run(['xmllint', '--nonet', '--noout', '--schema', schema, *paths],
                              capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_every_name_is_in_its_clause_and_omaf_is_valid_by_its_schemas(self):
        found = self.one_of_each()
        self.assertEqual(set(found), set(CLAUSES))
        for scheme, elements in found.items():
            text = clause_of(*CLAUSES[scheme])
            children = [child for descriptor in elements for child in descriptor]
            with self.subTest(scheme):
                for descriptor in elements:
                    self.assert_names_are_in_the_clause(scheme, descriptor, text)
                if children and scheme.startswith((OMAF, OMAF2)):
                    self.assert_valid(children, text)
        self.assert_valid(list(self.parts().root.iter(f'{{{OMAF2}}}SubPicCompositionId')),
                          clause_of('iso-23090-2-omaf', '8.5.4', '8.5.5'))

    def test_viewpoints_are_in_both_dialects_and_on_plain_sets(self):
        sets = self.pack(self.viewpoints()).sets
        for name in '257', '257-omaf':
            for space, gps, group in (
                    (IMS, 'gps', 'ViewPointGroup group_id=4 group_description=Hall'),
                    (OMAF2, 'GpsPosition', 'GroupInfo groupId=4 groupDescription=Hall')):
                scheme = f'{space}:vwpt'
                self.assertEqual([sets[each].descriptors[scheme].get('value')
                                  for each in ('256', name)], ['1', '2'])
                self.assertEqual([inner(sets[each].element, scheme)[0] for each in ('256', name)],
                                 [{}, {'label': AWKWARD, 'initialViewpoint': 'true'}])
                self.assertEqual(outline(sets[name].element, scheme)[1:], [
                    'Position x=-5 y=0 z=0', f'{gps} longitude=1 latitude=2 altitude=3', group])
        self.assertEqual(self.pack(self.viewpoints(), '--dialect', 'plain').sets['257'].descriptors,
                         {})

    def test_a_recommended_viewport_describes_its_pictures_together(self):
        manifest = self.pack(self.viewpoints())
        self.assertEqual(outline(manifest.sets['256-omaf'].element, f'{IMS}:vp'), [
            'vp description=Director playback_time=PT0S',
            'regioninfo shape_type=0 centre_azimuth=65536 centre_elevation=0 centre_tilt=0 '
            'azimuth_range=262144 elevation_range=131072'])
        self.assertEqual(self.associated(manifest, manifest.sets['259'].representation),
                         ('cdtg', ['256-omaf', '257-omaf']))

    def test_pack_has_the_first_guide_and_the_gateway_the_one_in_force(self):
        service = self.describe(
            f'<asset file="a.mp4">{SPHERE}</asset><guide start="0.5" azimuth="1" text="One"/>'
            '<guide start="3" azimuth="2" text="Two"/>', a=clips.video())
        for manifest, text, start in ((self.pack(service), 'One', 0.5),
                                      (self.live(service), 'Two', 3)):
            vp, _ = inner(manifest.sets['256-omaf'].element, f'{IMS}:vp')
            self.assertEqual(vp['description'], text)
            self.assertAlmostEqual(float(vp['playback_time'][2:-1]), start, delta=0.001)

    def live(self, service, *options):
        receiver = self.recv(self.send(service).output, *options, output=self.manifest_path())
        return self.checked(receiver.output)

    def associated(self, manifest, element):
        """The kind of its association, and the representations of the sets that XPath finds."""
        association, = descriptors(element)[f'{OMAF2}:assoc']
        return association.get('associationKindList'), [
            found.get('id') for path in association.text.split() for found in
            manifest.root.findall(f'.{path}/Representation', {'': MPD[1:-1]})]

    def test_zooms_and_groups_of_sub_pictures(self):
        manifest = self.parts()
        found = manifest.sets['256-omaf']
        zoom = ('zoomInfo zoom_region_left=1 zoom_region_right=2 zoom_region_width=3 '
                'zoom_region_height=4 zoom_ratio=16 zoom_algorithm_type=1 '
                'zoom_symbolization_type=0 zoom_description=Goal')
        self.assertEqual(outline(found.representation, f'{IMS}:srwz'), [
            'sphRegionZoom shape_type=1 remaining_area_flag=true view_idc_presence_flag=false '
            'default_view_idc=0', 'sphRegionInfo centre_azimuth=5 centre_elevation=0 centre_tilt=0 '
            'azimuth_range=6 elevation_range=7', zoom, 'sphRegionInfo'])
        self.assertEqual(outline(found.representation, ZOOM_2D)[1:], [
            'twoDRegionInfo view_idc=2 left_offset=5 top_offset=6 region_width=7 region_height=8',
            zoom])
        self.assertEqual(outline(found.element, f'{IMS}:icrg'), [
            'IndependentlyCodedRegionGroup noSingleSelection=true compositionId=3 20'])
        composition = found.element.find(f'{{{OMAF2}}}SubPicCompositionId')
        self.assertEqual((composition.text, composition.attrib),
                         ('21', {'noSingleSelection': 'false'}))
        self.assertRegex(self.mmtcast('inspect', manifest.path).stdout,
                         r'(?s)"SubPicCompositionId".*"21"')

    def test_overlays_and_entity_groups_of_a_file_and_of_its_broadcast(self):
        for manifest, priority, kind in ((self.pack(self.overlaid(3)), 3, 'SupplementalProperty'),
                                         (self.live(self.overlaid(0)), 0, 'EssentialProperty')):
            overlay = manifest.sets['257']
            descriptor = overlay.descriptors[f'{OMAF2}:ovly']
            self.assertEqual((local(descriptor.tag), attributes(descriptor)),
                             (kind, {'overlayIds': '5 6', 'priority': f'{priority} 255'}))
            self.assertEqual(self.associated(manifest, overlay.element), ('ovbg', ['256-omaf']))
            self.assertEqual(
                [[*group.attrib.values(), *('{asid}/{rsid}'.format(**one.attrib) for one in group)]
                 for group in manifest.root.iter(f'{{{OMAF2}}}EntityGroup')],
                [['ovbg', '10', '2561/256-omaf', '2570/257'], ['vipo', '12', '2561/256-omaf'],
                 ['oval', '11', '6 5', '2570/257']])
            self.assertIn(b'ovbg', overlay.header.read_bytes())
            self.assertEqual(outline(manifest.sets['256-omaf'].element, f'{OMAF2}:vwpt'), [
                'ViewpointInfo', 'Position x=1 y=2 z=3',
                'GpsPosition longitude=5 latitude=6 altitude=7',
                'GeomagneticInfo yaw=8 pitch=9 roll=10',
                'GroupInfo groupId=4 groupDescription=Hall'])

    def test_views_and_viewing_spaces(self):
        found = self.views().sets['256'].element
        camera = ('cameralParameter cameraId=7 camera_pos_x=4 camera_pos_y=5 camera_pos_z=-6 '
                  'camera_quat_x=0.0 camera_quat_y=0.0 camera_quat_z=0.5 cameraType=')
        views = outline(found, f'{IMS}:vpvw')
        self.assertEqual(views[2],
                         'V3Cview viewId=1 viewGroupId=3 is_basic_View=true v3cTrackIds=1 2')
        self.assertEqual(views[1::2], [
            camera + '0 erp_horizontal_fov=20 erp_vertical_fov=10',
            camera + '1 perspective_horizontal_fov=30 perspective_aspect_ratio=1.5 '
                     'clipping_near_plan=0.5 clipping_far_plane=2.0',
            camera + '2 ortho_aspect_ratio=2.0 ortho_horizontal_size=3.0'])
        self.assertEqual([' '.join(one.values()) for one in inner(found, f'{IMS}:vs')], [
            '4', '0', '0 0 1 2 3 1 2 3 6', '1 2 3 8 9', '7',
            '1', '1 0 2 1 2 3', '8 9', '2', '2 0 1 2 3 5', '1 2 3 8 9'])
        self.assertEqual(outline(found, f'{IMS}:vwph'),
                         ['vwph spaceid=4 deviceclass=1 applicationclass=2 handlingmethod=3'])

    def test_objects(self):
        self.assertEqual(outline(self.objects().sets['256'].element, f'{PCCS}:apob'), [
            'apob', 'object info_id=1 label=Ball x=1 y=2 z=3 dx=4 dy=5 dz=6 sliceIds=7 8',
            'object info_id=2 oid=1.2 dx=0 dy=0 dz=0'])

    def test_the_check_knows_viewpoints_overlays_and_groups(self):
        manifest = self.pack(self.overlaid())
        text = manifest.path.read_text()
        for old, new, words in (
                ('2020:vwpt" value="70000"', '2020:vwpt"', '<Viewpoint> has no value'),
                ('avs:ims:2018:vwpt', 'mpeg:mpegI:omaf:2020:vwpt', 'expected <Viewpoint>'),
                ('omaf2:overlayIds', 'overlayIds', 'expected the attribute overlayIds'),
                ('2020:assoc', '2020:etgb', 'not allowed in <AdaptationSet>'),
                ('omaf2:EntityGroup', 'EntityGroup', 'expected the element EntityGroup')):
            manifest.path.write_text(text.replace(old, new))
            self.assertIn(words,
                          self.mmtcast('inspect', '--check', manifest.path, status=LOSS).stdout)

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

    def test_for_a_pose_no_extractor_is_left_without_its_tiles(self):
        def dependencies(manifest):
            return {name: set(one.representation.get('dependencyId', '').split())
                    for name, one in manifest.sets.items()}

        source, pose = shared('omaf/omaf_tiled.mp4'), ('--viewport', '30,0')
        whole, packed = dependencies(self.pack(source)), dependencies(self.pack(source, *pose))
        self.assertEqual(packed, {name: needs for name, needs in whole.items()
                                  if needs <= set(packed) and (needs or name in packed)})
        self.assertEqual(sum(map(bool, packed.values())), 2)
        self.assertEqual(dependencies(self.live(source, *pose)), packed)
        self.mmtcast('pack', source, *pose, '-o', self.folder / 'front.mp4')
        self.mmtcast('inspect', '--check', self.folder / 'front.mp4')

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
