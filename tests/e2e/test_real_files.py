"""Other people's files come back the same, through a capture and through live multicast."""
from support import boxes, ffmpeg
from support.media import MediaCase
from support.program import shared


class Real(MediaCase):
    def check_folder(self, name, *patterns):
        sources = sorted(path for pattern in patterns for path in shared(name).glob(pattern))
        self.assertTrue(sources)
        for source in sources:
            with self.subTest(source.name):
                self.check_round_trip(source)
                receiver = self.live(source)
                self.assert_whole(receiver, source)
                self.assert_ffmpeg_agrees(receiver.output, source)

    def test_mp4(self):
        self.check_folder('mp4', '*.mp4', '*.mov')

    def test_omaf(self):
        self.check_folder('omaf', '*.mp4')

    def test_mpu_files(self):
        self.check_folder('captures', '*.mpu')

    def test_encryption_boxes_survive(self):
        def encryption(path):
            top = boxes.parse(path.read_bytes())
            found = {'pssh': [box.whole for parent in top if parent.kind in ('moov', 'moof')
                              for box in parent.all('pssh')]}
            for traf in (traf for moof in top if moof.kind == 'moof' for traf in moof.all('traf')):
                track = traf.find('tfhd').body[4:8]
                found[track] = found.get(track, b'') + traf.find('senc').body[8:]
            return found

        source = shared('mp4/cenc_avc_aac.mp4')
        self.assertEqual(encryption(self.through_capture(source).output), encryption(source))

    def test_ffmpeg_sees_the_sphere(self):
        output = self.through_capture(shared('omaf/congo_stereo_360.mp4')).output
        report = ffmpeg.run('ffprobe', '-v', 'error', '-show_streams', output)
        self.assertIn('projection=equirectangular', report)
        self.assertIn('type=top and bottom', report)
