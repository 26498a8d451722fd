"""`mmtcast tile`, checked by FFmpeg's decoding of what it makes."""
import math
import os
import re
import resource
import shutil
import signal
import struct
import xml.etree.ElementTree as ElementTree

from support import boxes, clips, ffmpeg
from support.program import FAILED, USAGE, Case, json_lines, shared

FAST = ('--preset', 'ultrafast')
OMAF_CUBE = 'v360=e:c3x2:w=288:h=192:out_forder=lfrdbu:out_frot=000313'
GOOGLE_CUBE = 'v360=e:c3x2:w=288:h=192:out_forder=rludfb:out_frot=002200'


def compass(filters='null'):
    """One frame whose three planes give X, Y and Z of each pixel's direction."""
    azimuth, elevation = 'PI*(1-(2*X+1)/W)', 'PI*(0.5-(Y+0.5)/H)'
    planes = (f'lum=128+100*cos({elevation})*cos({azimuth}):'
              f'cb=128+100*cos({elevation})*sin({azimuth}):cr=128+100*sin({elevation})')
    return clips.make('compass.mp4', f'-f lavfi -i color=size=384x192,format=yuv444p,geq={planes},'
                                     f'{filters},scale=flags=area,format=yuv420p -frames:v 1 '
                                     f'{clips.H264} -qp 1')


def with_boxes_in_entry(source, path, added):
    """FFmpeg puts `moov` last, so that it can grow without moving the media."""
    def grow(data, kinds):
        if not kinds:
            return data + added
        skip = {'stsd': 8}.get(kinds[0], 0)
        return b''.join(
            boxes.build(box.kind, box.body[:skip], grow(box.body[skip:], kinds[1:]))
            if box.kind == kinds[0] else box.whole for box in boxes.parse(data))
    path.write_bytes(grow(source.read_bytes(), 'moov trak mdia minf stbl stsd avc1'.split()))
    return path


def sv3d(projection):
    return boxes.build('sv3d', boxes.build('svhd', bytes(5)),
                       boxes.build('proj', boxes.build('prhd', bytes(16)), projection))


def numbers(element, *names):
    return [float(element.get(name, 0)) for name in names]


def beyond_edges(coverage, x, y, z):
    """The degrees by which a direction lies outside a region's width and height (OMAF 7.5.6)."""
    def turn(a, b, degrees):
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return a * cos + b * sin, b * cos - a * sin
    azimuth, elevation, tilt, width, height = numbers(
        coverage, 'azimuth', 'elevation', 'tilt', 'width', 'height')
    x, y = turn(x, y, azimuth)
    if coverage.get('shape') == 'great-circles':
        x, z = turn(x, z, elevation)
        y, z = turn(y, z, tilt)
        up, shrink = math.degrees(math.atan2(z, x)), 1
    else:
        up = math.degrees(math.atan2(z, math.hypot(x, y))) - elevation
        shrink = math.hypot(x, y) / math.hypot(x, y, z)
    return (abs(math.degrees(math.atan2(y, x))) - width / 2) * shrink, abs(up) - height / 2


class Tiling(Case):
    def tile(self, source, *options, **expected):
        self.out = self.folder / 'out'
        process = self.mmtcast('tile', source, '-o', self.out, *FAST, *options, **expected)
        if not process.status:
            self.assets = ElementTree.parse(self.out / 'service.xml').getroot()
            self.tiles = [asset for asset in self.assets if asset.find('coverage') is not None]
        return process

    def file(self, asset):
        return self.out / asset.get('file')

    def inputs(self):
        return [word for tile in self.tiles for word in ('-threads', 1, '-i', self.file(tile))]

    def places(self):
        """For each eye of each tile: its index, where it is in the tile, and in the picture."""
        for index, tile in enumerate(self.tiles):
            left, top, width, height, whole_width, whole_height = map(int, numbers(
                tile.find('placement'), 'left', 'top', 'width', 'height', 'picture-width',
                'picture-height'))
            yield index, (width, height, 0, 0), (left, top)
            if tile.find('projection').get('stereo') == 'top-bottom':
                yield index, (width, height, 0, height), (left, top + whole_height // 2)
            if tile.find('projection').get('stereo') == 'side-by-side':
                yield index, (width, height, width, 0), (left + whole_width // 2, top)

    def assert_tiles_make_up(self, source, width, height, least_psnr=40):
        places = list(self.places())
        pixels = [(x + i, y + j) for _, (w, h, _, _), (x, y) in places
                  for i in range(0, w, 2) for j in range(0, h, 2)]
        self.assertEqual(sorted(pixels),
                         [(x, y) for x in range(0, width, 2) for y in range(0, height, 2)])
        graph = ''.join(f'[{index}]crop={":".join(map(str, crop))}[p{n}];'
                        for n, (index, crop, _) in enumerate(places))
        graph += ''.join(f'[p{n}]' for n in range(len(places)))
        graph += f'xstack={len(places)}:' + '|'.join(f'{x}_{y}' for _, _, (x, y) in places)
        graph += (f',settb=1,setpts=N[whole];[{len(self.tiles)}:v]scale={width}:{height},'
                  'format=yuv420p,settb=1,setpts=N[source];[whole][source]psnr=-')
        report = ffmpeg.run('ffmpeg', '-v', 'error', *self.inputs(), '-i', source,
                            '-filter_complex', graph, '-an', '-f', 'null', '-')
        frames = [float(value) for value in re.findall(r'psnr_avg:(\S+)', report)]
        self.assertEqual(len(frames), len(boxes.tracks(source)[0].samples))
        self.assertGreater(min(frames), least_psnr)

    def assert_coverage_matches_pixels(self):
        raw = [self.path('.yuv') for _ in self.tiles]
        ffmpeg.run('ffmpeg', '-v', 'error', *self.inputs(), *(
            word for index, path in enumerate(raw)
            for word in ('-map', index, '-sws_flags', 'neighbor', '-pix_fmt', 'yuv444p', path)))
        for tile, path in zip(self.tiles, raw):
            data = path.read_bytes()
            size = len(data) // 3
            found = [beyond_edges(tile.find('coverage'), *(value - 128 for value in data[at::size]))
                     for at in range(size)]
            for overshoot in map(max, zip(*found)):
                self.assertLess(abs(overshoot), 2.5, tile.get('id'))


class Pictures(Tiling):
    def test_tiles_make_up_the_source_with_the_same_times_and_key_frames(self):
        source = clips.make('ntsc.mp4', f'{clips.picture(2.5, "322x166", "30000/1001")} '
                                        f'{clips.tone(2.5)} {clips.H264} -g 7 -c:a aac')
        process = self.tile(source, '--crf', 10, '--grid', '5x3', '--preset', 'superfast')
        self.assertIn('taking it as equirectangular', process.stderr)
        self.assertEqual(len(self.tiles), 15)
        self.assert_tiles_make_up(source, 322, 166)

        video, audio = ffmpeg.streams(source, edit_lists=True)
        self.assertEqual(ffmpeg.streams(self.out / 'audio.mp4', edit_lists=True), [audio])
        tile, = ffmpeg.streams(self.file(self.tiles[7]), edit_lists=True)
        self.assertEqual(sorted(packet.pts for packet in tile.packets),
                         sorted(packet.pts for packet in video.packets))
        times = None
        for asset in [self.assets[0], *self.tiles]:
            samples = boxes.tracks(self.file(asset))[0].samples
            self.assertEqual([i for i, sample in enumerate(samples) if sample.sync], [0, 30, 60])
            for sample in samples:
                size, header = struct.unpack_from('>IB', sample.data)
                self.assertEqual((size + 4, header & 31),
                                 (len(sample.data), 5 if sample.sync else 1), 'one slice, no SEI')
            own = sorted(sample.dts + sample.offset for sample in samples)
            self.assertEqual(own, times or own)
            times = own

    def test_stereo_tiles_hold_both_eyes(self):
        source = clips.make('stereo.mp4', f'{clips.picture(0.2, "256x132")} {clips.H264}')
        self.tile(source, '--crf', 10, '--grid', '3x2', '--stereo', 'side-by-side')
        self.assert_tiles_make_up(source, 256, 132)
        tagged = with_boxes_in_entry(
            source, self.path('.mp4'),
            boxes.build('st3d', bytes(4), b'\1') + sv3d(boxes.build('equi', bytes(20))))
        self.assertNotIn('warning', self.tile(tagged, '--crf', 10, '--grid', '3x2').stderr)
        self.assertEqual(self.assets[0].find('projection').get('stereo'), 'top-bottom')
        self.assert_tiles_make_up(source, 256, 132)

    def test_odd_sizes_are_scaled_to_even_ones(self):
        source = clips.make('odd.mp4', '-f lavfi -i testsrc=size=131x67:duration=0.2 -c:v libx264 '
                                       '-preset ultrafast -pix_fmt yuv444p')
        self.assertIn('scaled to 132x68', self.tile(source, '--crf', 10, '--grid', '3x2').stderr)
        self.assert_tiles_make_up(source, 132, 68)

    def test_coverage_of_equirectangular_tiles(self):
        self.tile(compass(), '--crf', 1, '--grid', '7x3')
        self.assert_coverage_matches_pixels()

    def test_coverage_of_cubemap_tiles(self):
        self.tile(compass(OMAF_CUBE), '--crf', 1, '--projection', 'cubemap')
        self.assertEqual(len(self.tiles), 54)
        self.assert_coverage_matches_pixels()

    def test_googles_cubemap_is_rearranged(self):
        tagged = with_boxes_in_entry(compass(GOOGLE_CUBE), self.path('.mp4'),
                                     sv3d(boxes.build('cbmp', bytes(12))))
        self.tile(tagged, '--crf', 1, '--grid', '6x4')
        self.assert_coverage_matches_pixels()

    def test_key_interval_and_base_width(self):
        self.tile(clips.av(2), '--grid', '2x1', '--key-interval', '400ms', '--base-width', 64,
                  '--no-audio')
        self.assertEqual([asset.get('id') for asset in self.assets],
                         ['base', 'tile-r0c0', 'tile-r0c1'])
        base = self.out / 'base.mp4'
        self.assertEqual([packet.key for packet in ffmpeg.streams(base)[0].packets],
                         [i % 10 == 0 for i in range(50)])
        self.assertEqual(ffmpeg.run('ffprobe', '-v', 'error', '-show_entries',
                                    'stream=width,height', '-of', 'csv=p=0', base), '64,36\n')

    def test_duration_and_stats(self):
        stats = self.path()
        self.tile(clips.av(), '--grid', '2x1', '--duration', '1200ms', '--stats', stats)
        counts = [len(ffmpeg.streams(self.out / f'{name}.mp4')[0].packets)
                  for name in ('base', 'tile-r0c1', 'audio')]
        self.assertEqual(counts, [30, 30, math.ceil(1.2 * 48000 / 1024)])
        summary, = json_lines(stats)
        self.assertEqual((summary['tiles'], summary['frames']), (2, 30))

    def test_names_stay_names(self):
        shutil.copy(compass(), self.folder / '-i concat:a|b %d.mp4')
        self.mmtcast('tile', *FAST, '--grid', '2x1', '-o', "-y pipe:1 '$x' %03d", '--',
                     '-i concat:a|b %d.mp4', cwd=self.folder)
        self.assertEqual(sorted(os.listdir(self.folder / "-y pipe:1 '$x' %03d")),
                         ['base.mp4', 'service.xml', 'tile-r0c0.mp4', 'tile-r0c1.mp4'])


class Refusals(Tiling):
    def refuses(self, words, source, *options, status=FAILED, **others):
        self.assertIn(words, self.tile(source, *options, status=status, **others).stderr)
        self.assertFalse(self.out.exists())

    def test_bad_input(self):
        self.refuses('No such file', self.folder / 'missing.mp4')
        self.refuses('it has no video', clips.audio())
        self.refuses('its video is encrypted', clips.encrypted())
        half = boxes.build('equi', bytes(12), struct.pack('>II', 1 << 30, 1 << 30))
        self.refuses('only a part of the sphere',
                     with_boxes_in_entry(compass(), self.path('.mp4'), sv3d(half)))

    def test_a_file_that_is_tiled_already(self):
        self.refuses('only a part of the sphere', shared('omaf/omaf_tiled.mp4'))

    def test_bad_grids(self):
        for words, *options in (('such as 8x4', '--grid', '8'), ('such as 8x4', '--grid', '0x4'),
                                ('at most 255 assets', '--grid', '32x8'),
                                ('tiles under 16x16', '--grid', '40x2'),
                                ('cross the faces', '--grid', '8x4', '--projection', 'cubemap')):
            self.refuses(words, clips.video(), *options, status=USAGE)

    def test_the_input_is_not_overwritten(self):
        source = shutil.copy(compass(), self.folder / 'base.mp4')
        self.assertIn('both input and output',
                      self.mmtcast('tile', source, '-o', self.folder, status=USAGE).stderr)

    def stand_in(self, script):
        """An environment whose `ffmpeg` is this shell script."""
        program = self.folder / 'ffmpeg'
        program.write_text(f'#!/bin/sh\n{script}\n')
        program.chmod(0o755)
        return {**os.environ, 'PATH': f'{self.folder}:{os.environ["PATH"]}'}

    def test_missing_ffmpeg_or_encoder(self):
        self.refuses('ffmpeg is not installed', compass(),
                     env={**os.environ, 'PATH': str(self.folder)})
        self.refuses('without the libx264 encoder', compass(), env=self.stand_in(
            f'[ "$2" = -h ] && exec {shutil.which("ffmpeg")} -hide_banner -h encoder=none; exit 1'))

    def test_a_full_disk(self):
        self.refuses('File too large', clips.video(), '--grid', '2x1', '--crf', 5,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))

    def test_an_interruption_leaves_the_earlier_service(self):
        self.tile(compass(), '--grid', '2x1')
        before = {path: path.read_bytes() for path in self.out.iterdir()}
        mark = self.folder / 'pid'
        process = self.start('tile', clips.av(), '-o', self.out,
                             env=self.stand_in(f'echo $$ >{mark}; exec sleep 60'))
        pid = process.wait_until(lambda: mark.exists() and mark.read_text(), 'the encoder')
        self.assertIn('interrupted', process.signal(signal.SIGINT).finish(FAILED).stderr)
        self.assertEqual({path: path.read_bytes() for path in self.out.iterdir()}, before)
        self.assertFalse(os.path.exists(f'/proc/{int(pid)}'))
