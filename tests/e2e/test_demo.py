"""`mmtcast demo`, on a small sphere."""
import os
import re
import shutil
import signal
import urllib.request

from support import ffmpeg
from support.program import FAILED, Case, json_lines

SMALL = ('--width', 384, '--duration', '2s')


class Demo(Case):
    def start_demo(self, *options):
        self.temporary = self.folder / 'a b:c'
        self.temporary.mkdir()
        return self.start('demo', *options, cwd=self.folder,
                          env={**os.environ, 'TMPDIR': str(self.temporary)})

    def test_the_whole_loop(self):
        self.mmtcast('keygen', '-o', self.folder / 'key')
        demo = self.start_demo(*SMALL, '--key', 'key', '--stats', 'figures').finish()
        figures, = json_lines(self.folder / 'figures')
        self.assertIn(f'all {figures["samples"]} samples', demo.stdout)
        taken, = re.search(r'Tiles taken +([\d.]+) of 32', demo.stdout).groups()
        self.assertTrue(4 <= float(taken) < 24, demo.stdout)
        self.assertRegex(demo.stdout, r'for every tile: [1-9]\d?% less')
        self.assertRegex(demo.stdout, r'passed: all [1-9]\d+ samples')
        self.assertIn('The setting sun', demo.stderr)
        self.assertEqual(os.listdir(self.temporary), [])

    def test_a_sample_that_differs_fails_the_check(self):
        demo = self.start_demo('--width', 384, '--duration', '4s')
        demo.wait_for('looking front')
        folder, = self.temporary.iterdir()
        for late in 'r0c5', 'r0c6':  # the sender holds them open, and the check has yet to
            (folder / f'tile-{late}.mp4').unlink()
            shutil.copy(folder / 'base.mp4', folder / f'tile-{late}.mp4')
        self.assertIn('differs from its source', demo.finish(FAILED).stderr)
        self.assertNotIn('passed', demo.stdout)
        self.assertEqual(os.listdir(self.temporary), [])

    def test_an_interruption_leaves_nothing(self):
        demo = self.start_demo('--width', 384)
        demo.wait_for('looking front')
        self.assertIn('interrupted', demo.signal(signal.SIGINT).finish(FAILED).stderr)
        self.assertEqual(os.listdir(self.temporary), [])

    def test_serving_until_interrupted(self):
        demo = self.start_demo(*SMALL, '--serve')
        address = demo.wait_until(lambda: re.search(r'http://127.0.0.1:\d+/', demo.stdout),
                                  'the address')[0]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(address) as page:
            self.assertIn(b'<canvas', page.read())
        demo.signal(signal.SIGINT).finish()
        self.assertRaises(OSError, direct.open, address)
        self.assertEqual(os.listdir(self.temporary), [])

    def test_the_clip_alone(self):
        clip = self.path('.mp4')
        self.mmtcast('demo', '--clip', clip, *SMALL)
        self.assertEqual([stream.tag for stream in ffmpeg.streams(clip)], ['avc1', 'mp4a'])
        self.assertEqual(len(set(ffmpeg.decoded(clip)[0])), 50)
        self.assertIn('projection=equirectangular',
                      ffmpeg.run('ffprobe', '-v', 'error', '-show_streams', clip))

    def test_without_ffmpeg(self):
        demo = self.mmtcast('demo', *SMALL, status=FAILED,
                            env={**os.environ, 'PATH': str(self.folder)})
        self.assertIn('ffmpeg is not installed', demo.stderr)
