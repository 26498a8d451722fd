"""DASH from `pack` and from `recv`: segments, timelines and windows, and `inspect` on manifests."""
import json
import os
import re
import xml.etree.ElementTree as ElementTree

from support import boxes, clips, ffmpeg, mmtp
from support.dash import MPD, DashCase
from support.media import VIDEO, MediaCase, source_tracks
from support.program import FAILED, LOSS, NO_SIGNAL, shared


class Segments(DashCase, MediaCase):
    def assert_timeline_is_true(self, adaptation_set):
        """Each segment starts with a sync sample, and is shown when the manifest says."""
        for segment in adaptation_set.segments:
            track = self.track(adaptation_set, [segment])
            skipped = track.edits[0][1] if track.edits else 0
            times = [sample.dts + sample.offset - skipped for sample in track.samples]
            self.assertTrue(track.samples[0].sync)
            self.assertEqual(boxes.parse(segment.path.read_bytes())[0].kind, 'styp')
            self.assertEqual(segment.start, max(min(times), 0))
            self.assertEqual(segment.start + segment.duration, max(
                time + sample.duration for time, sample in zip(times, track.samples)))

    def assert_nothing_else(self, manifest, *others):
        self.assertEqual(set(manifest.path.parent.iterdir()), manifest.files | set(others))


class Static(Segments):
    def test_segments_hold_the_source(self):
        manifest = self.pack(clips.av())
        self.assertEqual((manifest.get('type'), manifest.get('mediaPresentationDuration')),
                         ('static', 'PT4S'))
        self.assert_nothing_else(manifest)
        for found, source in zip(manifest.sets.values(), source_tracks(clips.av()), strict=True):
            self.assert_lists(self.track(found).samples, source.samples, source.handler)
            self.assert_timeline_is_true(found)
            self.assertIn(b'cmfc', boxes.parse(found.header.read_bytes())[0].body)
            self.assertGreaterEqual(
                int(found.representation.get('bandwidth')),
                found.segments[1].path.stat().st_size * 8 * found.timescale
                / max(found.segments[1].duration, found.timescale))
        self.assertEqual(len(self.pack(clips.av(), '--segment', '2s').sets['256'].segments), 2)

    def test_ffmpeg_plays_it(self):
        manifest = self.pack(clips.av())
        video, audio = ffmpeg.decoded(self.serve()(manifest.path))
        source_video, source_audio = ffmpeg.decoded(clips.av())
        self.assertEqual(video, source_video)
        self.assertIn(''.join(source_audio[1:-1]), ''.join(audio))

    def test_ffmpeg_plays_the_plain_set_of_a_sphere(self):
        manifest = self.pack(clips.video(2), '--projection', 'erp')
        self.assertEqual(list(manifest.sets), ['256', '256-omaf'])
        self.assertEqual(manifest.sets['256'].descriptors, {})
        self.assertEqual(manifest.sets['256'].segments, manifest.sets['256-omaf'].segments)
        frames = ('-map', '0:v:0', '-f', 'md5', '-')
        self.assertEqual(ffmpeg.run('ffmpeg', '-v', 'fatal', '-i', manifest.path, *frames),
                         ffmpeg.run('ffmpeg', '-v', 'fatal', '-i', clips.video(2), *frames))

    def test_codecs_are_those_that_ffmpeg_states(self):
        picture = clips.picture(0.2, '64x64')
        for name, recipe in (('h264', f'{picture} {clips.H264}'),
                             ('aac', f'{clips.tone(0.2)} -c:a aac'),
                             ('vp9', f'{picture} -c:v libvpx-vp9 -deadline realtime'),
                             ('opus', f'{clips.tone(0.2)} -c:a libopus')):
            with self.subTest(name):
                source, theirs = clips.make(f'{name}.mp4', recipe), self.path('.mpd')
                ffmpeg.run('ffmpeg', '-v', 'error', '-i', source, '-c', 'copy',
                           '-dash_segment_type', 'mp4', theirs)
                self.assertEqual(self.pack(source).sets['256'].get('codecs').lower(),
                                 re.search('codecs="(.*?)"', theirs.read_text())[1])

    def test_codecs_of_real_files(self):
        for name, expected in (('sample_edit_list', 'hvc1.2.4.L120.B0'),
                               ('ttml_fragmented', 'stpp'),
                               ('sample_ac4', 'ac-4.02.02.00'), ('sample_mpegh_mhm1', 'mhm1.0x0D'),
                               ('vvc_400kbps_2s', 'vvc1.1.L51')):
            self.assertIn(expected, [one.get('codecs') for one in
                                     self.pack(shared(f'mp4/{name}.mp4')).sets.values()])

    def test_protection_is_stated(self):
        found = self.pack(clips.encrypted()).sets['256']
        protection = found.descriptors['urn:mpeg:dash:mp4protection:2011']
        self.assertTrue(found.get('codecs').startswith('avc1.'))
        self.assertEqual(protection.get('value'), 'cenc')
        self.assertEqual(protection.get('{urn:mpeg:cenc:2013}default_KID').replace('-', ''),
                         clips.KEY[::-1])

    def test_no_name_reaches_a_path_or_a_template(self):
        service = self.describe('<asset id="../../$x&lt;" file="a.mp4"/>', a=clips.video(1))
        path = self.path() / 'a $Time$ & b.mpd'
        self.mmtcast('pack', service, '-o', path)
        manifest = self.checked(path)
        self.assert_nothing_else(manifest)
        self.assertRegex(manifest.sets['256'].header.name, r'^[\w-]+-256-init\.mp4$')


class Gateway(Segments):
    def gateway(self, packets, *arguments, **options):
        path = options.pop('path', None) or self.manifest_path()
        self.receiver = self.replay(packets, *arguments, output=path, **options)
        return self.checked(path)

    def test_a_capture_comes_whole(self):
        manifest = self.gateway(self.packets())
        self.assertEqual(manifest.get('type'), 'static')
        self.assert_nothing_else(manifest)
        for found, source in zip(manifest.sets.values(), source_tracks(clips.av()), strict=True):
            self.assert_lists(self.track(found).samples, source.samples, source.handler)
        self.assertEqual(ffmpeg.decoded(manifest.path)[0], ffmpeg.decoded(clips.av())[0])

    def test_the_window_deletes_only_its_own_old_segments(self):
        path = self.manifest_path()
        earlier = self.gateway(self.packets(), path=path).files
        bystander = path.with_name('show-256-0.m4s')
        bystander.touch()
        manifest = self.gateway(self.packets(clips.av(), '--loop', '--duration', '30s'),
                                '--window', '5s', path=path)
        self.assert_nothing_else(manifest, bystander, *earlier)
        video = manifest.sets['256']
        self.assertIn(len(video.segments), (5, 6))
        self.assertEqual(video.segments[-1].start // video.timescale, 29)
        start = manifest.root.find(MPD + 'Period').get('start')
        self.assertAlmostEqual(float(start[2:-1]), video.segments[0].start / video.timescale,
                               delta=1)

    def test_loss_costs_the_rest_of_one_segment(self):
        manifest = self.gateway([
            packet for packet in self.packets() if not (
                packet.packet_id == VIDEO and packet.mpu and packet.mpu.kind == mmtp.MFU
                and (packet.mpu.number, packet.mpu.unit.sample) == (1, 11))], status=LOSS)
        source = source_tracks(clips.av())[0].samples
        self.assert_lists(self.track(manifest.sets['256']).samples,
                          source[:35] + source[50:], 'video')
        self.assert_timeline_is_true(manifest.sets['256'])
        self.assertIn('14 samples are not in the segments', self.receiver.stderr)

    def after(self, first, second, pause):
        """The packets of one run, and then those of another."""
        step = first[-1].time + pause - second[0].time
        return first + [packet.replace(time=packet.time + step) for packet in second]

    def test_a_restart_goes_on_in_the_period(self):
        second = mmtp.read(self.send(clips.av()).output)
        manifest = self.gateway(self.after(self.packets(), second, 1))
        self.assertEqual(len(manifest.periods), 1)
        self.assertEqual(len(self.track(manifest.sets['256']).samples), 200)
        self.assert_timeline_is_true(manifest.sets['256'])

    def test_another_track_starts_a_period(self):
        other = clips.make('small.mp4', f'{clips.picture(2, "160x90")} {clips.H264} -g 25')
        manifest = self.gateway(self.after(self.packets(), self.packets(other), 1))
        self.assertEqual([period['256'].representation.get('width') for period in manifest.periods],
                         ['320', '160'])
        self.assertEqual([len(self.track(period['256']).samples) for period in manifest.periods],
                         [100, 50])
        self.assert_nothing_else(manifest)

    def test_a_long_silence_keeps_the_media_tied_to_the_clock(self):
        second = mmtp.read(self.send(clips.av()).output)
        manifest = self.gateway(self.after(self.packets(), second, 60))
        self.assertAlmostEqual(float(manifest.get('mediaPresentationDuration')[2:-1]), 68, delta=1)
        self.assertEqual([len(self.track(period['256']).samples) for period in manifest.periods],
                         [100, 100])

    def test_tiles_come_and_go(self):
        service = self.describe(''.join(
            f'<asset id="t{azimuth}" file="a.mp4"><projection type="equirectangular"/>'
            f'<coverage azimuth="{azimuth}" elevation="0" width="60" height="60"/></asset>'
            for azimuth in (0, 180)) + '<asset file="a.mp4"/>', a=clips.video())
        trace = self.path('.csv')
        trace.write_text('time,azimuth,elevation\n0,0,0\n3.4,0,0\n3.5,180,0\n7.4,180,0\n7.5,0,0\n')
        manifest = self.gateway(self.packets(service, '--loop', '--duration', '12s'),
                                '--trace', trace)
        self.assertEqual(len(manifest.periods), 1)
        seconds = {name: {segment.start // one.timescale for segment in one.segments}
                   for name, one in manifest.sets.items()}
        self.assertEqual(seconds['258'], set(range(12)))
        self.assertEqual(seconds['256-omaf'] & {1, 2, 6, 10, 11}, {1, 2, 10, 11})
        self.assertEqual(seconds['257-omaf'] & {1, 2, 6, 10, 11}, {6})
        for one in manifest.sets.values():
            self.assert_timeline_is_true(one)

    def test_it_describes_a_service_as_pack_does(self):
        def outline(manifest):
            return [(element.tag, element.attrib) for one in manifest.sets.values()
                    for descriptor in one.descriptors.values() for element in descriptor.iter()]

        source = shared('omaf/omaf_tiled.mp4')
        live, packed = self.gateway(self.packets(source)), self.pack(source)
        self.assertEqual(outline(live), outline(packed))
        self.assertEqual([one.header.read_bytes() for one in live.sets.values()],
                         [one.header.read_bytes() for one in packed.sets.values()])

    def test_a_real_broadcast(self):
        path = self.manifest_path()
        self.recv(shared('captures/atsc3-four-services.pcap'), '--flow', '239.255.10.2:51002',
                  output=path, status=None)
        manifest = self.checked(path)
        self.assertEqual({one.get('contentType') for one in manifest.sets.values()},
                         {'video', 'audio'})

    def test_nothing_is_left_without_a_signal(self):
        path = self.manifest_path()
        self.recv('udp://239.255.0.1:5000', '--timeout', '50ms', output=path, status=NO_SIGNAL)
        self.assertEqual(os.listdir(path.parent), [])


class Inspect(DashCase):
    def test_forms_of_the_report(self):
        path = self.pack(clips.av(), '--projection', 'cubemap').path
        report = json.loads(self.mmtcast('inspect', '--json', '--check', path).stdout)
        sets = report['manifest']['periods'][0]['adaptation_sets']
        self.assertEqual([one['representations'][0]['id'] for one in sets],
                         ['256', '257', '256-omaf', '256-tai'])
        self.assertEqual(sets[0]['representations'][0]['segments'], 4)
        self.assertEqual(sets[3]['descriptors'][0]['attributes'],
                         [{'name': 'projection_type', 'value': '1'}])
        self.assertEqual(report['check']['count'], 0)
        self.assertIn('projection format, OMAF 8.3.2', self.mmtcast('inspect', path).stdout)
        tree = ElementTree.fromstring(self.mmtcast('inspect', '--xml', path).stdout)
        self.assertEqual(len(list(tree.iter('representation'))), 4)

    def test_a_manifest_of_ffmpeg(self):
        path = self.path('.mpd')
        ffmpeg.run('ffmpeg', '-v', 'error', '-i', clips.av(), '-c', 'copy', path)
        self.assertIn('avc1.', self.mmtcast('inspect', '--check', path).stdout)

    def test_faults(self):
        manifest = self.pack(clips.video(2), '--projection', 'erp')
        text = manifest.path.read_text()
        for old, new, words in (
                (' omaf:projection_type="0"', '', 'expected the attribute projection_type'),
                ('<Supplemental', '<Essential', 'expected <SupplementalProperty>'),
                (':cc"', ':cc" value="1"', 'may not have a value'),
                ('ims:2018:cc', 'ims:2018:srwz', 'not allowed in <AdaptationSet>'),
                ('avs:ims:2018:cc', 'mpeg:mpegI:omaf:2017:cc', 'only one'),
                ('2017:pf', '2017:other', 'needs a projection format'),
                ('id="256-omaf"', 'id="256"', 'used twice'),
                ('id="256-omaf"', 'id="a" dependencyId="256 &#x9b;b"', 'no <Representation>'),
                ('</Period>', '<Preselection preselectionComponents="7"/></Period>',
                 'no <AdaptationSet>'),
                ('r="1"/>', 'r="1"/><S t="5" d="5"/>', 'starts before the last one ends'),
                ('r="1"', 'r="4000000000000"', 'is missing'),
                ('r="1"', 'r="4000000000000000000"', 'past 2^62'),
                ('type="static"', 'type="dynamic"', 'no availabilityStartTime')):
            with self.subTest(words):
                self.assertIn(old, text)
                manifest.path.write_text(text.replace(old, new, 1))
                report = self.mmtcast('inspect', '--check', manifest.path, status=LOSS).stdout
                self.assertIn(words, report)
                self.assertNotIn('\x9b', report)
        manifest.path.write_text('<service/>')
        refusal = self.mmtcast('inspect', manifest.path, status=FAILED)
        self.assertIn('expected <MPD>', refusal.stderr)
