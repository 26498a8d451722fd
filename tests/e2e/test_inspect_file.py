"""`inspect` on media files: its values against FFmpeg and our own walker, and --check."""
import json
import random
import struct
import xml.etree.ElementTree as ElementTree

from support import boxes, clips, clouds, ffmpeg
from support.boxes import build
from support.program import DONE, FAILED, LOSS, SANITIZER_REPORT, USAGE, Case, shared

MATRIX = struct.pack('>9I', 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30)
POINTS = build('rosc', bytes(14), b'\1')


def full(kind, *parts, version=0):
    return build(kind, bytes([version, 0, 0, 0]), *parts)


def words(*numbers):
    return struct.pack(f'>{len(numbers)}I', *numbers)


def entry(kind, *parts):
    return build(kind, bytes(7), b'\1', *parts)


def orientation(degrees):
    return struct.pack('>iiiH', degrees << 16, 0, 0, 0x80)


def trak(number, sample_entry, sizes, at, extra=b'', tables=b'', handler=b'meta'):
    stbl = build('stbl', full('stsd', words(1), sample_entry),
                 full('stts', words(1, len(sizes), 500)), full('stsc', words(1, 1, len(sizes), 1)),
                 full('stsz', words(0, len(sizes), *sizes)), full('stco', words(1, at)), tables)
    dinf = build('dinf', full('dref', words(1), build('url ', words(1))))
    return build('trak', full('tkhd', words(0, 0, number), bytes(24), MATRIX, bytes(8)), extra,
                 build('mdia', full('mdhd', words(0, 0, 1000, 0, 0)),
                       full('hdlr', bytes(4), handler, bytes(13)),
                       build('minf', full('nmhd'), dinf, stbl)))


def movie(samples=(orientation(90),), sample_entry=entry('invo', POINTS), brand=b'isom', ids=(1,),
          after=b'', **options):
    """A file laid out by hand: its samples start at byte 24."""
    mvhd = full('mvhd', words(0, 0, 1000, 0), bytes(16), MATRIX, bytes(24), words(9))
    traks = [trak(number, sample_entry, [len(each) for each in samples], 24, **options)
             for number in ids]
    return (build('ftyp', brand, bytes(4)) + build('mdat', *samples) + build('moov', mvhd, *traks) +
            after)


def items(*children, kind=b'v3t1'):
    listed = full('iinf', b'\0\1', full('infe', b'\0\1\0\0', kind, b'\0', version=2))
    return build('ftyp', b'mif1', bytes(4)) + full(
        'meta', full('hdlr', bytes(4), b'volv', bytes(13)), listed, *children)


def properties(box, link):
    return build('iprp', build('ipco', box), full('ipma', words(1), b'\0\1\1', bytes([link])))


def every(node, kind):
    """The boxes of a type in a JSON report, at any depth."""
    if isinstance(node, dict):
        if node.get('type') == kind and 'structure' in node:
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from every(child, kind)


class InspectFile(Case):
    def file(self, data):
        path = self.path('.bin')
        path.write_bytes(data)
        return path

    def report(self, path, status=DONE):
        return json.loads(self.mmtcast('inspect', path, '--json', '--check', status=status).stdout)

    def test_values_agree_with_ffmpeg(self):
        report = self.report(clips.av())
        video, audio = json.loads(ffmpeg.run('ffprobe', '-v', 'error', '-of', 'json',
                                             '-show_streams', clips.av()))['streams']
        avc1, = every(report, 'avc1')
        avcc, = every(report, 'avcC')
        mp4a, = every(report, 'mp4a')
        self.assertEqual((avc1['width'], avc1['height'], avcc['avc_level_indication']),
                         (video['width'], video['height'], video['level']))
        self.assertEqual(mp4a['samplerate'] >> 16, int(audio['sample_rate']))
        self.assertEqual([f'1/{box["timescale"]}' for box in every(report, 'mdhd')],
                         [video['time_base'], audio['time_base']])
        sizes = ffmpeg.run('ffprobe', '-v', 'error', '-select_streams', 'v', '-show_entries',
                           'packet=size', '-of', 'csv=p=0', clips.av())
        self.assertEqual(next(every(report, 'stsz'))['entry_size'], list(map(int, sizes.split())))
        self.assertEqual([(box['type'], box['offset']) for box in report['boxes']],
                         [(box.kind, box.start) for box in boxes.parse(clips.av().read_bytes())])

    def test_items_of_a_picture_by_ffmpeg(self):
        path = clips.make('still.avif', f'{clips.picture(1, "64x48")} -frames:v 1 -cpu-used 8')
        report = self.report(path)
        ispe, = every(report, 'ispe')
        extent, = next(every(report, 'iloc'))['items'][0]['extents']
        mdat = report['boxes'][-1]
        self.assertEqual((ispe['image_width'], ispe['image_height']), (64, 48))
        self.assertEqual((extent['extent_offset'], extent['extent_length']),
                         (mdat['offset'] + 8, mdat['size'] - 8))

    def test_timed_metadata_in_each_form(self):
        path = self.file(movie([orientation(10 * i) for i in range(10)]))
        samples = self.report(path)['samples']
        self.assertEqual(
            [(each['time'], each['offset'],
              each['initial_viewing_orientation_sample']['centre_azimuth_degrees'])
             for each in samples], [(i / 2, 24 + 14 * i, 10 * i) for i in range(10)])
        root = ElementTree.fromstring(self.mmtcast('inspect', path, '--xml').stdout)
        self.assertEqual([each.get('centre_azimuth') for each in
                          root.findall('sample/initial_viewing_orientation_sample')],
                         [str(10 * i << 16) for i in range(10)])
        tree = self.mmtcast('inspect', path).stdout
        self.assertIn('rosc sphere_region_config_box', tree)
        self.assertIn('centre_azimuth 70 degrees', tree)
        self.assertIn('2 more samples', tree)

    def test_each_fault_is_found_where_it_is(self):
        stbl = 'moov/trak/mdia/minf/stbl'
        invo = stbl + '/stsd/invo'
        tiles = full('v3tp', bytes(2))
        outside = full('rwpk', b'\0\1', words(8, 8), b'\0\4\0\4\0', words(8, 8, 0, 0),
                       struct.pack('>B4H', 0, 5, 4, 0, 0))
        for data, kind, path in [
            (movie(after=words(9) + b'free'), 'size', 'free'),
            (movie(after=full('elst', words(1))), 'field', 'elst'),
            (movie(extra=full('mfhd', words(1))), 'container', 'moov/trak/mfhd'),
            (movie(sample_entry=entry('invo')), 'missing', invo),
            (movie(handler=b'volv'), 'missing', 'moov/trak/mdia'),
            (movie(sample_entry=entry('invo', POINTS[:-1] + b'\2')), 'field', invo + '/rosc'),
            (movie(sample_entry=entry('invo', POINTS, POINTS)), 'repeated', invo + '/rosc[2]'),
            (movie(ids=(1, 1)), 'repeated', 'moov'),
            (movie(ids=(1, 2), extra=build('tref', build('cdsc', words(3)))), 'reference',
             'moov/trak[1]/tref'),
            (movie(tables=full('sbgp', b'roig', words(1, 1, 1))), 'reference', stbl + '/sbgp'),
            (movie(after=build('moof', full('mfhd', words(1)))), 'missing', 'moof'),
            (movie(brand=b'hevi'), 'brand', 'ftyp'),
            (movie([orientation(200)]), 'field', 'track 1, sample 1'),
            (movie([bytes(3)]), 'sample', 'track 1, sample 1'),
            (items(), 'missing', 'meta'),
            (items(properties(tiles, 0x01)), 'field', 'meta/iprp/ipma'),
            (items(properties(tiles, 0x82)), 'reference', 'meta/iprp/ipma'),
            (items(properties(outside, 0x81), kind=b'jpeg'), 'field', 'meta/iprp/ipco/rwpk'),
            (items(full('pitm', b'\0\2'), kind=b'jpeg'), 'reference', 'meta/pitm'),
        ]:
            with self.subTest(kind=kind, path=path):
                faults = self.report(self.file(data), LOSS)['check']['faults']
                at, = [each['offset'] for each in faults
                       if (each['kind'], each['path']) == (kind, path)]
                if path.startswith('track '):
                    self.assertEqual(at, 24)
                else:
                    self.assertEqual(data[at + 4:at + 8].decode(), path.split('/')[-1][:4])
        self.report(self.file(items(properties(tiles, 0x81))))

    def test_what_recv_writes_has_no_fault(self):
        v3c, avs = self.path('.v3c'), self.path('.avspcc')
        v3c.write_bytes(clouds.sample_stream(clouds.group(tiles=2)))
        avs.write_bytes(b''.join(clouds.flatten(clouds.avs_sequence([2, 2]))))
        for source in clips.av(), clips.pcm(), clips.encrypted(), v3c, avs:
            with self.subTest(source.name):
                capture, whole, folder = self.path('.pcap'), self.path('.mp4'), self.path()
                self.mmtcast('send', source, '-o', capture)
                self.mmtcast('recv', capture, '-o', whole)
                self.mmtcast('recv', capture, '-o', f'{folder}/')
                for path in whole, *folder.iterdir():
                    self.assertEqual(self.report(path)['check']['count'], 0)

    def test_real_files_have_only_their_true_faults(self):
        known = {'omaf_tiled.mp4': {'container': 30, 'missing': 12},
                 'atsc3_svc1_pid35_5797.mpu': {'size': 1}, 'atsc3_svc1_pid36_5797.mpu': {'size': 1}}
        paths = [path for path in shared('').glob('*/*') if path.suffix in ('.mp4', '.mov', '.mpu')]
        self.assertGreater(len(paths), 10)
        for path in paths:
            with self.subTest(path.name):
                check = self.report(path, LOSS if path.name in known else DONE)['check']
                for name in 'count', 'unlisted', 'faults':
                    del check[name]
                self.assertEqual(check, known.get(path.name, {}))

    def test_media_is_not_read(self):
        path = self.file(movie(after=words(1) + b'mdat' + struct.pack('>Q', 1 << 36)))
        with path.open('r+b') as file:
            file.truncate(path.stat().st_size - 16 + (1 << 36))
        self.assertEqual(self.report(path)['boxes'][-1]['size'], 1 << 36)

    def test_damage_gives_a_well_formed_report(self):
        generator = random.Random(1)
        sound = [movie(ids=(1, 2), tables=full('sbgp', b'roig', words(1, 1, 0))),
                 items(properties(full('v3tp', bytes(2)), 0x81), full('pitm', b'\0\1'))]
        for turn in range(60):
            data = bytearray(sound[turn % 2])
            for _ in range(3):
                data[generator.randrange(8, len(data))] = generator.choice([0, 1, 8, 27, 60, 255])
            form = ('--json', '--xml', '--quiet')[turn % 3]
            process = self.start('inspect', self.file(data), '--check', form)
            process.finish((DONE, FAILED, LOSS))
            self.assertNotRegex(process.stderr, SANITIZER_REPORT)
            self.assertNotIn('\x1b', process.stdout)
            if turn % 3 < 2:
                (json.loads, ElementTree.fromstring)[turn % 3](process.stdout)

    def test_options_of_streams_are_refused(self):
        for option in ('--flow', '239.0.0.1:5000'), ('--duration', '1s'), ('--interface', 'lo'):
            process = self.mmtcast('inspect', clips.av(), *option, status=USAGE)
            self.assertIn(f'{option[0]} is for a stream', process.stderr)

    def test_stats_count_the_faults(self):
        stats = self.path()
        process = self.mmtcast('inspect', self.file(movie(ids=(1, 1))), '--stats', stats)
        self.assertIn('1 fault found', process.stderr)
        self.assertEqual(json.loads(stats.read_text()), {'type': 'summary', 'faults': 1})

    def test_a_truncated_file_fails_after_its_report(self):
        first = clips.make('faststart.mp4', f'-i {clips.av()} -c copy -movflags faststart')
        for clip, size in (first, 100_000), (first, 1000), (clips.av(), 100_000), (clips.av(), -9):
            file = self.file(clip.read_bytes()[:size])
            process = self.mmtcast('inspect', file, '--json', status=FAILED)
            self.assertIn(f'truncated: it ends at byte {file.stat().st_size}', process.stderr)
            self.assertEqual(json.loads(process.stdout)['boxes'][0]['type'], 'ftyp')
            self.mmtcast('inspect', file, '--check', status=LOSS)
        overstated = bytearray(first.read_bytes())
        overstated[overstated.index(b'mdat') - 4] += 1
        self.mmtcast('inspect', self.file(overstated))
