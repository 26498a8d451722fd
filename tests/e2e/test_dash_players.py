"""dash.js in Chromium, and FFmpeg, play what `pack` and the live gateway put on a web server."""
import json
import os
import signal
import unittest

from support import clips, ffmpeg
from support.browser import Browser
from support.dash import DashCase, Manifest
from support.program import ROOT, URL, wait_until

DASH_JS = ROOT / 'node_modules/dashjs/dist/modern/umd/dash.all.min.js'
PAGE = '''<!doctype html><video muted></video><script src="dash.js"></script><script>
const video = document.querySelector('video'), errors = [], player = dashjs.MediaPlayer().create();
player.on('error', event => errors.push(event.error.message));
player.on('playbackError', event => errors.push(event.error?.message));
let ended = false; // dash.js may stop the element itself, which then never says so
player.on('playbackEnded', event => ended ||= event.isLast);
const state = () => ({
  errors, ended: ended || video.ended, width: video.videoWidth, time: video.currentTime,
  frames: video.getVideoPlaybackQuality().totalVideoFrames,
  sound: video.webkitAudioDecodedByteCount,
});
</script>'''


def quick_clip(size='160x90'):
    """H.264 with B-frames and a key frame every half second, and AAC."""
    return clips.make('quick.mp4', f'{clips.picture(2, size, 20)} {clips.tone(2)} {clips.H264} '
                                   '-g 10 -bf 2 -c:a aac')


class Live(DashCase):
    def start_gateway(self, *arguments):
        self.output = self.manifest_path()
        return self.start_recv(URL, '--timeout', 0, *arguments, output=self.output)

    def wait_for_manifest(self, gateway, condition=lambda manifest: True):
        """Whenever it is read it is whole, and so is its newest segment."""
        def look():
            manifest = Manifest(self.output) if self.output.exists() else None
            for one in manifest.sets.values() if manifest else ():
                self.assertTrue(self.track(one, one.segments[-1:]).samples[0].sync)
            return manifest and condition(manifest) and manifest
        return gateway.wait_until(look, 'the manifest')


class Ffmpeg(Live):
    def test_live(self):
        gateway = self.start_gateway('--window', '5s')
        sender = self.start_send(quick_clip(), '--loop', '--speed', 2)
        self.wait_for_manifest(gateway, lambda found: len(found.sets['256'].segments) > 3)
        lines = ffmpeg.run('ffmpeg', '-v', 'fatal', '-readrate', 2, '-i', self.serve()(self.output),
                           '-map', '0:v', '-vsync', 'passthrough', '-frames:v', 140,
                           '-f', 'framecrc', '-')
        frames = [line.split(',')[5].strip() for line in lines.splitlines() if line[0] != '#']
        self.assertEqual(len(frames), 140)
        self.assertIn(' '.join(frames), ' '.join(ffmpeg.decoded(quick_clip())[0] * 5))

        first = self.wait_for_manifest(gateway, lambda found: found.sets['256'].segments[0].start)
        gateway.signal(signal.SIGINT).finish()
        sender.signal(signal.SIGINT).finish()
        last = self.checked(self.output)
        self.assertEqual((first.get('type'), last.get('type')), ('dynamic', 'static'))
        self.assertEqual(set(self.output.parent.iterdir()), last.files)


class DashJs(Live):
    @classmethod
    def setUpClass(cls):
        if not DASH_JS.exists():
            raise unittest.SkipTest('needs dash.js, which `make test` installs')
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def open_player(self):
        os.symlink(DASH_JS, self.folder / 'dash.js')
        (self.folder / 'index.html').write_text(PAGE)
        self.url_of = self.serve()
        self.browser.open(self.url_of(self.folder / 'index.html'))
        wait_until(lambda: self.browser.evaluate('typeof state') == 'function', 'the page')

    def play(self, path, rate=1):
        self.browser.evaluate(f'video.defaultPlaybackRate = {rate};'
                              f'player.initialize(video, {json.dumps(self.url_of(path))}, true)')

    def wait_for(self, condition):
        def look():
            self.state = self.browser.evaluate('state()')
            self.assertEqual(self.state['errors'], [])
            return condition(self.state) and self.state
        return wait_until(look, lambda: f'the player, which is at {self.state}')

    def test_static_sphere(self):
        manifest = self.pack(quick_clip(), '--projection', 'erp')
        self.open_player()
        self.play(manifest.path, 2)
        state = self.wait_for(lambda state: state['ended'])
        self.assertEqual(state['width'], 160)
        self.assertAlmostEqual(self.browser.evaluate('video.buffered.end(0)'), 2, delta=0.1)
        self.assertTrue(state['frames'] > 20 and state['sound'], state)

    def test_what_is_left_of_a_window(self):
        path = self.manifest_path()
        self.recv(self.send(quick_clip(), '--loop', '--duration', '20s').output, '--window', '2s',
                  output=path)
        self.open_player()
        self.play(path, 2)
        self.assertGreater(self.wait_for(lambda state: state['ended'])['frames'], 20)

    def test_live_through_a_restart_to_the_end(self):
        self.open_player()
        gateway = self.start_gateway('--segment', '500ms')
        sender = self.start_send(quick_clip(), '--loop', '--projection', 'erp')
        self.wait_for_manifest(gateway)
        self.play(self.output)
        self.assertTrue(self.wait_for(lambda state: state['frames'] > 10)['sound'])
        self.assertTrue(self.browser.evaluate('player.isDynamic()'))
        sender.signal(signal.SIGINT).finish()
        sender = self.start_send(quick_clip('320x180'), '--loop', '--projection', 'erp')
        self.wait_for(lambda state: state['width'] == 320)
        self.assertTrue(self.browser.evaluate('player.isDynamic()'))
        gateway.signal(signal.SIGINT).finish()
        sender.signal(signal.SIGINT).finish()
        self.assertEqual(len(self.checked(self.output).periods), 2)
        self.assertEqual(self.wait_for(lambda state: state['ended'])['width'], 320)
