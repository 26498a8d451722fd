"""The viewer page, in headless Chromium."""
import base64
import http.server
import operator
import statistics
import subprocess
import threading
import xml.sax.saxutils

from support import clips, clouds
from support.browser import Browser
from support.program import URL, wait_until
from support.web import RECEIVER, WebCase, pose_at_sender, post_pose, selected_ids, status

PAGE = f'http://127.0.0.1:{RECEIVER}/'
CODING = f'{clips.H264} -g 5 -crf 12 -colorspace bt709 -color_primaries bt709 -color_trc bt709'
STILL = 'trim=end_frame=1,gblur=sigma=1.5,loop=4:1,setpts=N/5/TB'
CUBE = 'out_forder=lfrdbu:out_frot=000313'
LIVE = [0x3d, 0xdc, 0x97]
STAGE = 240, 180  # with what is around it, the window is 340 wider and 52 higher

# What makes a packed region out of a projected one, for each transform_type of OMAF 7.5.3.3.
PACKINGS = ['null', 'hflip', 'hflip,vflip', 'vflip', 'transpose=clock,hflip', 'transpose=clock',
            'transpose=cclock,hflip', 'transpose=cclock']


def sphere():
    """A second of one grey picture, with detail everywhere and no symmetry."""
    noise = 'color=gray:size=48x24:rate=5,format=gray,geq=255*random(0),scale=512:256'
    return clips.make('sphere.mp4', f'-f lavfi -i {noise} -vf {STILL} {CODING}')


def derived(name, graph):
    return clips.make(name, f'-i {sphere()} -filter_complex {graph} {CODING}')


def v360(source, before, pose, size):
    view = (f'{before}:flat:w={size[0]}:h={size[1]}:h_fov={pose["horizontal_fov"]}:'
            f'v_fov={pose["vertical_fov"]}:yaw={(180 - pose["azimuth"]) % 360 - 180}:'
            f'pitch={pose["elevation"]}:roll={pose["tilt"]}')
    return subprocess.check_output(['ffmpeg', '-nostdin', '-v', 'error', '-i', source, '-vf', view,
                                    *'-frames 1 -pix_fmt rgb24 -f rawvideo -'.split()])


def difference(a, b):
    return sum(map(abs, map(operator.sub, a, b))) / len(a) if len(a) == len(b) else 255


class ViewerCase(WebCase):
    def setUp(self):
        super().setUp()
        self.addCleanup(self.leave)

    def leave(self):
        browser.call('Page.navigate', url='about:blank')
        complaints, browser.complaints = browser.complaints, []
        self.assertEqual(complaints, [])

    def show(self, *inputs, height=STAGE[1]):
        self.watch()
        self.broadcast(*inputs)
        browser.open(PAGE, STAGE[0] + 340, height + 52)

    def tiled(self, source, *options):
        folder = self.path()
        self.mmtcast('tile', source, '-o', folder, '--preset', 'ultrafast', '--crf', 12, *options)
        return folder / 'service.xml'

    def pixels(self):
        picture = browser.evaluate('probe.pixels()')
        return base64.b64decode(picture['rgb']), (picture['width'], picture['height'])

    def expect_picture(self, expected, limit, what):
        seen = []
        wait_until(lambda: seen.append(difference(self.pixels()[0], expected)) or seen[-1] < limit,
                   lambda: f'{what}: at best it differs by {min(seen):.1f} levels')

    def expect_view(self, source, before, azimuth, elevation, tilt=0):
        """The limit is shown to be tight enough to notice an error of one and a half degrees."""
        wait_until(lambda: 'pose' in status(), "the page's field of view")
        post_pose({'azimuth': azimuth, 'elevation': elevation, 'tilt': tilt})
        pose = wait_until(lambda: (now := status()['pose'])['azimuth'] == azimuth and now, 'a pose')
        expected = v360(source, before, pose, STAGE)
        astray = v360(source, before, {**pose, 'elevation': elevation - 1.5}, STAGE)
        self.assertGreater(difference(expected, astray), 10)
        self.expect_picture(expected, 4, pose)


def setUpModule():
    global browser
    browser = Browser()


def tearDownModule():
    browser.close()


class Pictures(ViewerCase):
    def test_equirectangular_at_the_seam_and_the_poles(self):
        self.show(sphere(), '--projection', 'erp')
        for pose in (35, 20, 15), (180, 0), (-60, 90), (100, -85):
            self.expect_view(sphere(), 'v360=e', *pose)

    def test_tiles_of_a_stereo_cubemap(self):
        cube = derived('cube.mp4', f'v360=e:c3x2:w=480:h=320:{CUBE},split[l][r];[r]negate[n];'
                                   '[l][n]vstack')
        self.show(self.tiled(cube, '--projection', 'cubemap', '--stereo', 'top-bottom',
                             '--grid', '3x4', '--base-width', 48))
        unfold = f'v360=c3x2:{CUBE.replace("out_", "in_")}:output=e:w=1024:h=512,v360=e'
        self.expect_view(cube, f'crop=iw:ih/2:0:0,{unfold}', 45, 35)
        browser.click('eye')
        self.expect_view(cube, f'crop=iw:ih/2:0:ih/2,{unfold}', -135, -35)

    def test_side_by_side_tiles_are_placed_by_coverage_without_packing(self):
        pair = derived('pair.mp4', 'split[l][r];[r]negate[n];[l][n]hstack')
        self.show(self.tiled(pair, '--stereo', 'side-by-side', '--grid', '4x2', '--base-width', 64),
                  '--signalling', 'smt')
        self.expect_view(sphere(), 'v360=e', 170, 10)

    def test_every_transform_of_region_wise_packing(self):
        corners = [(128 * (i % 4), 128 * (i // 4)) for i in range(8)]
        packed = derived('packed.mp4', ''.join(
            f'[0]crop=128:128:{x}:{y},{PACKINGS[i]}[p{i}];' for i, (x, y) in enumerate(corners)) +
            ''.join(f'[p{i}]' for i in range(8)) + 'hstack=8')
        placements = ''.join(
            f'<placement picture-width="512" picture-height="256" left="{x}" top="{y}" width="128" '
            f'height="128" packed-left="{128 * i}" packed-top="0" packed-width="128" '
            f'packed-height="128" transform="{i}"/>' for i, (x, y) in enumerate(corners))
        self.show(self.describe(
            f'<asset file="{packed}"><projection type="equirectangular"/>{placements}</asset>'))
        for azimuth in 90, -90:
            self.expect_view(sphere(), 'v360=e', azimuth, 0)

    def test_plain_video_in_other_codecs(self):
        for name, coding in ('vp9', 'libvpx-vp9 -deadline realtime -crf 8'), ('h264', 'libx264'):
            with self.subTest(name):
                clip = clips.make(f'{name}.mp4', f'-i {sphere()} -s 128x64 -c:v {coding}')
                self.show(clip)
                self.expect_picture(subprocess.check_output(
                    ['ffmpeg', '-nostdin', '-v', 'error', '-i', clip,
                     *'-frames 1 -pix_fmt rgb24 -f rawvideo -'.split()]), 3, name)
                self.sender.close()
                self.receiver.close()

    def test_a_codec_that_the_browser_lacks_is_named(self):
        self.show(clips.make('mpeg4.mp4', f'{clips.picture(1, "64x64")} -c:v mpeg4'))
        self.assertIn('this browser cannot decode mp4v',
                      wait_until(lambda: 'cannot' in (text := browser.text('notice')) and text,
                                 'a notice'))


class Loop(ViewerCase):
    def test_dragging_switches_tiles_which_stay_in_step_with_the_base(self):
        steps = clips.make('steps.mp4', '-f lavfi -i color=size=256x128:rate=10:duration=2,'
                                        f'format=gray,geq=30+mod(N*50\\,190) {clips.H264}')
        self.show(self.tiled(steps, '--grid', '4x2', '--key-interval', '2s'))
        front = {f'tile-r{row}c{column}' for row in (0, 1) for column in (1, 2)}
        back = {f'tile-r{row}c{column}' for row in (0, 1) for column in (0, 3)}

        def sharp():
            return browser.evaluate('document.getElementById("stage").dataset.sharp') == '4'

        wait_until(lambda: selected_ids() == front and sharp(), 'the tiles in front')
        browser.evaluate('probe.recordReds()')
        for _ in range(3):
            browser.drag((40, 130), (200, 130))
        wait_until(lambda: round(abs(pose_at_sender()['azimuth'])) == 180, 'the sender to know')
        wait_until(lambda: selected_ids() == back and sharp(), 'the tiles behind')
        wait_until(lambda: len(set(map(min, browser.evaluate('probe.reds')))) > 8, 'pictures')
        self.assertLess(max(most - least for least, most in browser.evaluate('probe.reds')), 10)
        wait_until(lambda: browser.text('map-count') == '4 of 8 on' and
                   browser.text('switch').isdigit() and browser.text('saving').isdigit(), 'figures')

    def test_the_page_outlasts_the_stream_and_the_receiver(self):
        self.watch()
        browser.open(PAGE)
        wait_until(lambda: 'Waiting for a signal' in browser.text('notice'), 'a notice')
        self.send(clips.video(1), output=URL)
        self.receiver.finish()
        wait_until(lambda: browser.text('status') == 'Ended', 'the end')
        self.watch()
        self.broadcast(sphere(), '--projection', 'erp')
        wait_until(lambda: browser.text('status') == 'Live' and pose_at_sender(), 'the next')

    def test_a_guide_is_followed_and_its_text_stays_text(self):
        text = '<img src=x onerror="document.title=1"></p><script>document.title=2</script>&amp;'
        self.show(self.describe(
            f'<asset id="&lt;b&gt;bold" file="{sphere()}"><projection type="equirectangular"/>'
            '</asset><guide start="0" azimuth="120" elevation="5" '
            f'text={xml.sax.saxutils.quoteattr(text)}/>'))
        wait_until(lambda: browser.text('roi') == text and '<b>bold' in browser.text('assets'),
                   'the texts')
        self.assertEqual(browser.evaluate(
            '[document.title, document.querySelectorAll("#roi *, #assets td *").length]'),
            ['mmtcast viewer', 0])
        self.assertTrue(browser.evaluate('document.getElementById("viewpoints-card").hidden'))
        browser.evaluate('document.getElementById("guided").click()')
        wait_until(lambda: round(pose_at_sender().get('azimuth', 0)) == 120 and
                   'azimuth 120°' in browser.text('pose'), 'the view to follow')

    def test_viewpoints_are_switched_by_button_and_key(self):
        def shade(colour):
            return clips.make('place.mp4', f'-f lavfi -i color={colour}:size=64x32:rate=5:'
                                           f'duration=1 {CODING}')

        def expect(viewpoint, level):
            wait_until(lambda: selected_ids() == {f'v{viewpoint}'} and browser.evaluate(
                'document.querySelector("#viewpoints [aria-pressed=true]")?.id')
                == f'viewpoint-{viewpoint}', f'viewpoint {viewpoint}')
            self.assertEqual(status()['viewpoint'], viewpoint)
            self.expect_picture(bytes([level]) * STAGE[0] * STAGE[1] * 3, 3, viewpoint)

        self.show(self.describe(*(
            f'<asset id="v{number}" file="{shade(colour)}"><projection type="equirectangular"/>'
            f'<viewpoint id="{number}" label="{label}"/></asset>' for number, colour, label in (
                (7, 'white', '&lt;b&gt;Crowd'), (2, 'gray', 'Stage'), (9, '0x404040', '')))))
        expect(2, 128)
        self.assertEqual(browser.text('viewpoints'), 'Stage<b>CrowdViewpoint 9')
        self.assertEqual(browser.text('map-title'), 'Sphere')
        browser.click('viewpoint-9')
        expect(9, 64)
        browser.call('Input.dispatchKeyEvent', type='keyDown', key='v')
        expect(2, 128)
        for wrong in -1, 2 ** 32, 1.5, '7':
            self.assertEqual(post_pose({'viewpoint': wrong}).status, 400)
        post_pose({'viewpoint': 7})
        expect(7, 255)

    def test_a_page_of_another_origin_neither_steers_nor_reads(self):
        self.watch('--viewport', '10,0')
        other = http.server.ThreadingHTTPServer(('127.0.0.1', 8090), Blank)
        self.addCleanup(other.server_close)
        self.addCleanup(other.shutdown)
        threading.Thread(target=other.serve_forever, args=(0.01,)).start()
        browser.open('http://127.0.0.1:8090/')
        outcomes = browser.evaluate('''Promise.allSettled([
            ...['cors', 'no-cors'].map(mode => fetch('PAGEpose', {method: 'POST', mode,
                headers: {'Content-Type': 'application/json'}, body: '{"azimuth": 77}'})),
            fetch('PAGEstatus'), fetch('PAGEstream'), fetch('/'),
        ]).then(all => all.map(each => each.status))'''.replace('PAGE', PAGE))
        self.assertEqual(outcomes, ['rejected'] * 4 + ['fulfilled'])
        self.assertEqual((status()['pose']['azimuth'], status()['pages']), (10, 0))
        browser.complaints = []

    def test_sound_is_in_step_with_the_picture(self):
        self.show(clips.make('clapper.mp4', (
            '-f lavfi -i color=size=64x64:rate=25:duration=4,format=gray,'
            'geq=255*lt(mod(N\\,10)\\,5)'
            ' -f lavfi -i aevalsrc=sin(2*PI*1000*t)*lt(mod(t\\,0.4)\\,0.2):s=48000:d=4 '
            f'{clips.H264} -g 25 -bf 2 -c:a aac')))
        browser.evaluate('probe.recordBeepsAndFlashes()')
        browser.click('sound')

        def lags():
            beeps, flashes = browser.evaluate('[probe.beeps, probe.flashes]')
            return [min((flash - beep for beep in beeps), key=abs) for flash in flashes
                    if beeps and beeps[0] < flash < beeps[-1]]

        # A busy machine only ever draws late, so the quickest flashes tell.
        wait_until(lambda: len(lags()) >= 5 and sorted(lags())[2] < 45, lambda: f'sync: {lags()}')
        self.assertGreater(statistics.median(lags()), -20)


class Blank(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header('Content-Type', 'text/html')
        self.end_headers()

    def log_message(self, *_):
        pass


class Scenes(ViewerCase):
    def hold(self, key, condition, what):
        browser.key(key, True)
        wait_until(condition, what)
        browser.key(key, False)

    def test_regions_are_drawn_and_walked_through(self):
        cloud = self.path('.v3c')
        cloud.write_bytes(clouds.sample_stream(clouds.group()))
        self.show(self.describe(*(
            f'<asset id="o{group}" file="{cloud}"><composition group="{group}"/></asset>'
            f'<group id="{group}"><region min="{x} -0.5 0" max="{x + 1} 0.5 1"/></group>'
            for group, x in ((1, 1), (2, -2)))))

        def groups():
            return {asset['asset_group_id'] for asset in status()['assets'] if asset['selected']}

        wait_until(lambda: groups() == {1} and browser.text('map-count') == '1 of 2 on' and
                   browser.evaluate(f'probe.countDrawn({LIVE})') > 100, 'the group in front')
        self.hold('KeyW', lambda: pose_at_sender()['x'] > 2.5 and not groups(), 'walking past it')
        wait_until(lambda: not browser.evaluate(f'probe.countDrawn({LIVE})'), 'it to go dark')

    def test_the_nearest_camera_is_shown(self):
        shades = [clips.make('camera.mp4', f'-f lavfi -i color={shade}:size=32x32:rate=5:duration=1'
                                           f' {CODING}') for shade in ('black', 'gray', 'white')]
        self.show(self.describe(*(
            f'<asset file="{clip}"><camera id="{i + 1}" position="0 {i / 2} 0"/></asset>'
            for i, clip in enumerate(shades))))
        wait_until(lambda: browser.text('inset-title') == 'Camera 1', 'the first camera')
        self.expect_picture(bytes(32 * 32 * 3), 3, 'black')
        self.hold('KeyA', lambda: browser.text('inset-title') == 'Camera 3', 'the last camera')
        self.expect_picture(b'\xff' * 32 * 32 * 3, 3, 'white')
