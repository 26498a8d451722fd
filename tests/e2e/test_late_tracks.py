"""Tiles that a viewer first looks at after `recv` has begun its output."""
import subprocess

from support import boxes, clips, ffmpeg
from support.program import PATIENCE, Case

TRACE = 'time,azimuth,elevation\n0,135,0\n1,135,0\n1.1,-45,0\n3.5,-45,0\n3.6,135,0\n'


class LateTracks(Case):
    def setUp(self):
        super().setUp()
        self.tiles = self.folder / 'tiles'
        self.mmtcast('tile', clips.av(6), '-o', self.tiles, '--grid', '4x1',
                     '--preset', 'superfast')
        self.capture = self.send(self.tiles / 'service.xml').output
        trace = self.path('.csv')
        trace.write_text(TRACE)
        self.looking = ('--trace', trace, '--fov', '20x20')

    def test_a_file_takes_them_in_place(self):
        receiver = self.recv(self.capture, *self.looking)
        self.assertNotIn('warning', receiver.stderr)
        self.assertEqual(list(self.folder.glob('*.mp4')), [receiver.output])
        kinds = [box.kind for box in boxes.parse(receiver.output.read_bytes())]
        self.assertEqual(kinds.count('moov'), 1)

        sources = [(name, ffmpeg.streams(name)[0]) for name in self.tiles.glob('*.mp4')]
        found = {}
        for stream, frames in zip(ffmpeg.streams(receiver.output), self.decode(receiver.output)):
            (name, source), = [pair for pair in sources
                               if set(stream.packets) <= set(pair[1].packets)]
            found[name.stem] = [source.packets.index(packet) for packet in stream.packets]
            if name.stem.startswith('tile'):
                self.assertEqual(len(frames), len(stream.packets))
                self.assertLessEqual(set(frames), set(ffmpeg.decoded(name)[0]))
        self.assertEqual(list(found)[:3], ['base', 'audio', 'tile-r0c0'])
        self.assertEqual(found['base'], list(range(150)))
        self.assertGreaterEqual(found['tile-r0c2'][0], 25, 'it came late')
        left = found['tile-r0c0']
        self.assertEqual((left[0], left[-1]), (0, 149))
        self.assertNotIn(74, left, 'it has a gap')

    def decode(self, path):
        """In the order of the file, where the audio is second."""
        base, *tiles, audio = ffmpeg.decoded(path)
        return [base, audio, *tiles]

    def test_a_pipe_leaves_them_out_and_says_so_once(self):
        receiver = self.start('recv', self.capture, *self.looking, '-o', '-',
                              stdout=subprocess.PIPE)
        data = receiver.popen.communicate(timeout=PATIENCE)[0]
        self.assertEqual(receiver.finish().stderr.count('warning'), 1)
        self.assertIn('selected later are left out', receiver.stderr)
        movie, = [box for box in boxes.parse(data) if box.kind == 'moov']
        self.assertEqual(len(movie.all('trak')), 3)
