"""`mmtcast pack` into MP4 and MPU files, against FFmpeg's and the tests' own reading."""
import resource
import struct

from support import boxes, clips, clouds, ffmpeg, mmtp
from support.announced import ServiceCase, angles, descriptors, region
from support.media import MediaCase, source_streams, source_tracks
from support.program import FAILED, USAGE, json_lines, shared

TILES = ''.join(f'<asset id="t{azimuth}" file="a.mp4"><projection type="equirectangular"/>'
                f'<coverage azimuth="{azimuth}" elevation="0" width="60" height="60"/></asset>'
                for azimuth in (0, 120, -120))


def entry(path, index=0):
    whole = boxes.tracks(path)[index].entries[0]
    return boxes.Box(whole[4:8].decode(), 0, whole, 86)


def top(path):
    return boxes.parse(path.read_bytes())


def brands(path):
    body = top(path)[0].body
    return {body[at:at + 4].decode() for at in range(8, len(body), 4)}


class Packing(MediaCase, ServiceCase):
    def pack(self, *arguments, output=None):
        output = output or self.path('.mp4')
        self.mmtcast('pack', *arguments, '-o', output)
        return output


class Files(Packing):
    def check_progressive(self, source):
        output = self.pack(source, '--dialect', 'plain')
        self.assertEqual([box.kind for box in top(output)], ['ftyp', 'moov', 'mdat'])
        self.assert_samples(output, [track.samples for track in source_tracks(source)])
        self.assert_lists(ffmpeg.streams(output), source_streams(source), 'streams')
        return output

    def test_stats(self):
        stats = self.path('.json')
        self.pack(clips.av(), '--stats', stats)
        self.assertEqual(json_lines(stats), [{'type': 'summary', 'tracks': 2, 'item_files': 0}])

    def test_progressive_plays_as_its_source(self):
        output = self.check_progressive(clips.av())
        self.assert_same_tracks(output, clips.av())
        self.assertEqual(ffmpeg.streams(output, edit_lists=True),
                         ffmpeg.streams(clips.av(), edit_lists=True))
        duration = ('ffprobe', '-v', 'error', '-show_entries', 'format=duration:stream=duration')
        self.assertEqual(ffmpeg.run(*duration, output), ffmpeg.run(*duration, clips.av()))

    def test_tracks_are_interleaved(self):
        output = self.pack(clips.video(), clips.audio())
        lines = ffmpeg.run('ffprobe', '-v', 'error', '-of', 'csv=p=0', '-show_entries',
                           'packet=dts_time,pos', output).split()
        latest = 0
        for _, time in sorted((int(line.split(',')[1]), float(line.split(',')[0]))
                              for line in lines):
            self.assertGreater(time, latest - 0.6)
            latest = max(latest, time)
        self.assertGreater(latest, 3.9)

    def test_fragmented_and_back(self):
        output = self.pack(clips.av(), '--fragmented')
        self.assertEqual([box.kind for box in top(output)][:4], ['ftyp', 'moov', 'moof', 'mdat'])
        self.assert_ffmpeg_agrees(output, clips.av())
        self.assertEqual(ffmpeg.decoded(self.pack(output)), ffmpeg.decoded(clips.av()))

    def test_real_files(self):
        for source in sorted(shared('mp4').glob('*.m[po][4v]')):
            with self.subTest(source.name):
                expected = source_tracks(source)
                for options in (), ('--fragmented',):
                    output = self.pack(source, *options)
                    self.assert_samples(output, [
                        [sample._replace(dts=sample.dts - track.samples[0].dts * (not options))
                         for sample in track.samples] for track in expected])
                    self.assertEqual(
                        [[packet.hash for packet in one.packets] for one in ffmpeg.streams(
                            output, '-fflags', '+noparse+nofillin+ignidx')],
                        [[packet.hash for packet in one.packets] for one in source_streams(source)])

    def test_encrypted_media_can_still_be_decrypted(self):
        output = self.pack(self.pack(clips.encrypted(), '--fragmented'))
        self.assertEqual(ffmpeg.decoded(output, '-decryption_key', clips.KEY),
                         ffmpeg.decoded(clips.av(2)))

    def test_pcm(self):
        self.assertEqual(*(ffmpeg.run('ffmpeg', '-v', 'error', '-i', path, '-f', 'md5', '-')
                           for path in (self.pack(clips.pcm()), clips.pcm())))

    def test_transport_stream(self):
        source = clips.make('av.ts', f'-i {clips.av(2)} -c copy')
        self.assertEqual(ffmpeg.decoded(self.pack(source))[0], ffmpeg.decoded(source)[0])

    def test_a_late_start_becomes_time_zero(self):
        source = shared('captures/atsc3_svc1_pid36_5797.mpu')
        self.assertEqual(boxes.tracks(self.pack(source))[0].samples[0].dts, 0)

    def test_a_track_that_starts_later_is_held_back(self):
        late = clips.make('late.mp4', f'-itsoffset 1.5 -i {clips.video(2)} -c copy')
        output = self.pack(self.pack(clips.audio(), late, '--fragmented'))
        self.assertEqual(ffmpeg.run('ffprobe', '-v', 'error', '-of', 'csv=p=0', '-show_entries',
                                    'stream=start_time', output).split(), ['0.000000', '1.500000'])

    def test_mpu_files_are_what_is_sent(self):
        folder = self.path()
        self.pack(clips.av(), output=f'{folder}/')
        sent = {}
        for packet, payload in mmtp.join(self.packets()):
            if payload and payload.kind != mmtp.MFU:
                name = f'{packet.packet_id}-{payload.number:06}.mpu'
                sent[name] = sent.get(name, b'') + payload.unit.data
        self.assertEqual(sorted(path.name for path in folder.iterdir()), sorted(sent))
        found = []
        for name, start in sorted(sent.items()):
            self.assertTrue((folder / name).read_bytes().startswith(start), name)
            media, hints = boxes.tracks(folder / name)
            mdat = top(folder / name)[-1].whole
            for sample, hint in zip(media.samples, hints.samples, strict=True):
                offset, length = struct.unpack_from('>II', hint.data, 15)
                self.assertEqual(mdat[offset:offset + length], sample.data)
            found += [packet.hash for packet in ffmpeg.streams(folder / name)[0].packets]
        self.assertEqual(found, [packet.hash for stream in source_streams(clips.av())
                                 for packet in stream.packets])


class Dialects(Packing):
    def test_google_becomes_omaf_and_comes_back(self):
        source = shared('omaf/congo_stereo_360.mp4')
        output = self.pack(source, '--duration', '1s')
        found = entry(output)
        self.assertEqual(found.kind, 'resv')
        self.assertEqual({'sv3d', 'st3d'} & {box.kind for box in found.children}, set())
        self.assertEqual(found.find('rinf').body, b''.join([
            boxes.build('frma', b'avc1'), boxes.build('schm', bytes(4), b'podv', bytes(4)),
            boxes.build('csch', bytes(4), b'erpv', bytes(4)),
            boxes.build('schi', boxes.build('povd', boxes.build('prfr', bytes(5))),
                        boxes.build('stvi', bytes(8), struct.pack('>IIBB', 4, 2, 4, 0)))]))
        self.assertIn('iso9', brands(output))
        report = ffmpeg.run('ffprobe', '-v', 'error', '-show_streams',
                            self.pack(output, '--dialect', 'plain'))
        for fact in 'codec_name=h264', 'projection=equirectangular', 'type=top and bottom':
            self.assertIn(fact, report)

    def test_between_the_dialects(self):
        omaf = self.pack(clips.video(1), '--projection', 'cubemap')
        tai = self.pack(omaf, '--dialect', 'tai')
        self.assertEqual(entry(omaf).find('rinf/schi/povd/prfr').body[4], 0x01)
        self.assertEqual(entry(tai).find('rinf/schi/povd/prfr').body[4], 0x08)
        self.assertEqual(entry(omaf).find('rinf/csch').body[4:8], b'ercm')
        self.assertEqual(self.pack(tai, '--dialect', 'omaf').read_bytes(), omaf.read_bytes())

    def test_a_description_goes_into_the_boxes(self):
        service = self.describe(
            '<asset file="a.mp4"><projection type="equirectangular"/><quality ranking="3"/>'
            '<placement picture-width="1280" picture-height="720" left="0" top="180" width="320" '
            'height="180"/></asset>', a=clips.video(1))
        output = self.pack(service)
        self.assertEqual(entry(output).find('rinf/schi/povd/covi').body,
                         bytes(4) + b'\1\1\0' + region(135, 22.5, 90, 45))
        self.assertEqual(descriptors(self.send(output).output),
                         descriptors(self.send(service).output))

    def test_a_draft_of_omaf_is_brought_up_to_date(self):
        source = shared('omaf/omaf_tiled.mp4')
        output = self.pack(source)
        self.assertIn('hevd', brands(output))
        self.assertNotIn('hevd', brands(self.pack(source, '--viewport', '0,0', '--dialect', 'tai')))
        self.assertEqual(entry(output).find('rinf/schi/povd/covi').body[7:27],
                         angles(-90, 0, 0, 60, 180))
        self.assert_samples(output, [track.samples for track in source_tracks(source)])
        self.assertEqual([track.references for track in boxes.tracks(output)],
                         [track.references for track in source_tracks(source)])

    def test_encryption_wraps_the_restriction(self):
        found = entry(self.pack(clips.encrypted(), '--projection', 'erp'))
        self.assertEqual((found.kind, found.find('sinf/frma').body, found.find('rinf/frma').body),
                         ('encv', b'resv', b'avc1'))

    def test_a_file_level_meta_box_is_kept(self):
        meta = boxes.build('meta', bytes(4), boxes.build('grpl', boxes.build(
            'altr', struct.pack('>4I', 0, 9, 1, 1))))
        source = self.path('.mp4')
        source.write_bytes(clips.video(1).read_bytes() + meta)
        for options in (), ('--fragmented',):
            self.assertEqual(top(self.pack(source, *options))[2].whole, meta)


class Volumetric(Packing):
    def check_stream(self, data, suffix, *options):
        source = self.path('.bin')
        source.write_bytes(data)
        output = self.pack(source, *options)
        self.assertEqual(self.through_capture(output, output=self.path(suffix)).output.read_bytes(),
                         data)
        return output

    def test_real_v3c(self):
        data = shared('v3c/longdress_32_frames.bin').read_bytes()
        for layout, count in ('component', 4), ('single', 1):
            output = self.check_stream(data, '.v3c', '--layout', layout)
            self.assertEqual(len(boxes.tracks(output)), count)

    def test_groups_of_different_lengths(self):
        self.check_stream(clouds.sample_stream(clouds.group(4) + clouds.group(2) + clouds.group(4)),
                          '.v3c')

    def test_avs_brands(self):
        data = b''.join(clouds.flatten(clouds.avs_sequence([2, 2, 2])))
        for layout, brand in ('single', 'apcf'), ('component', 'apcf'), ('slice', 'apsf'):
            found = brands(self.check_stream(data, '.avspcc', '--layout', layout))
            self.assertEqual(found & {'apcf', 'apsf'}, {brand})


class Poses(Packing):
    def test_a_viewport_keeps_its_tiles_and_the_base(self):
        service = self.describe(TILES + '<asset file="b.mp4"/>', a=clips.video(1), b=clips.audio(1))
        output = self.pack(service, '--viewport', '120,0')
        self.assertEqual([track.handler for track in boxes.tracks(output)], ['vide', 'soun'])
        self.assertEqual(entry(output).find('rinf/schi/povd/covi').body[7:], region(120, 0, 60, 60))
        self.assertEqual(len(boxes.tracks(self.pack(service, '--viewport', '60,0'))), 3)
        self.assertEqual(len(boxes.tracks(self.pack(service))), 4)

    def test_a_position_keeps_the_objects_in_view(self):
        service = self.describe(
            '<asset file="a.mp4"><composition group="1"/></asset>'
            '<asset file="b.mp4"><composition group="2"/></asset>'
            '<group id="1"><region min="2 -1 -1" max="3 1 1"/></group>'
            '<group id="2"><region min="-3 -1 -1" max="-2 1 1"/></group>',
            a=clips.video(1), b=clips.audio(1))
        for pose, handlers in (('0,0,0', ['vide']), ('-9,0,0', ['vide', 'soun'])):
            self.assertEqual([track.handler for track in boxes.tracks(
                self.pack(service, '--position', pose))], handlers)
        refusal = self.mmtcast('pack', service, '--position', '9,0,0', '-o', self.path('.mp4'),
                               status=FAILED)
        self.assertIn('no track is in view', refusal.stderr)

    def test_a_viewpoint_keeps_its_tracks_and_those_of_everyone(self):
        service = self.describe(
            '<asset file="a.mp4"><viewpoint id="1"/></asset><asset file="b.mp4">'
            '<viewpoint id="2"/></asset><asset file="c.mp4"/>',
            a=clips.video(1), b=clips.video(2), c=clips.audio(1))
        self.assertEqual([track.samples for track in boxes.tracks(
            self.pack(service, '--viewpoint', '2'))], [
                source_tracks(clip)[0].samples for clip in (clips.video(2), clips.audio(1))])
        refusal = self.mmtcast('pack', service, '--viewpoint', '3', '-o', self.path('.mp4'),
                               status=FAILED)
        self.assertIn('no track belongs to viewpoint 3', refusal.stderr)


class Failures(Packing):
    def test_no_input_is_overwritten(self):
        data = clips.video(1).read_bytes()
        for name, output, status in (('a.mp4', 'a.mp4', USAGE), ('256-000000.mpu', '', FAILED),
                                     ('a-256-0.m4s', 'a.mpd', FAILED)):
            (self.folder / name).write_bytes(data)
            refusal = self.mmtcast('pack', self.folder / name, '-o', self.folder / output,
                                   status=status)
            self.assertIn('both input and output', refusal.stderr)
            self.assertEqual((self.folder / name).read_bytes(), data)
        service = self.describe('<asset file="a.mp4"/>')
        self.mmtcast('pack', service, '-o', self.folder / 'a.mp4', status=FAILED)
        self.assertEqual((self.folder / 'a.mp4').read_bytes(), data)

    def test_a_failed_write_leaves_the_old_file_and_nothing_else(self):
        output = self.path() / 'out.mp4'
        output.parent.mkdir()
        output.write_text('old')
        for options in (), ('--fragmented',):
            failure = self.mmtcast(
                'pack', clips.av(), *options, '-o', output, status=FAILED,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)))
            self.assertIn(f'cannot write {output}', failure.stderr)
            self.assertEqual([(path, path.read_text()) for path in output.parent.iterdir()],
                             [(output, 'old')])

    def test_a_broken_foreign_file_is_explained(self):
        source = self.path('.mkv')
        source.write_bytes(b'\x1a\x45\xdf\xa3' + bytes(200))
        failure = self.mmtcast('pack', source, '-o', self.path('.mp4'), status=FAILED)
        self.assertEqual(failure.stderr, self.send(source, status=FAILED).stderr)

    def test_usage(self):
        for arguments in (('-o', 'a.mp4'), (clips.av(),), (clips.av(), '-o', 'a.ts'),
                          ('-', '-o', 'a.mp4'), (clips.av(), '-o', 'a.mp4', '--segment', '2s')):
            self.mmtcast('pack', *arguments, status=USAGE, cwd=self.folder)
