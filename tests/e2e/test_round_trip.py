"""What is sent comes back the same."""
from support import boxes, clips, ffmpeg
from support.program import URL, Case


class Generated(Case):
    def test_through_a_capture(self):
        capture = self.send(clips.av()).output
        output = self.recv(capture).output
        self.assertEqual(ffmpeg.streams(output), ffmpeg.streams(clips.av()))
        self.assertEqual([track.samples for track in boxes.tracks(output)],
                         [track.samples for track in boxes.tracks(clips.av())])
        self.assertEqual(ffmpeg.decoded(output)[0], ffmpeg.decoded(clips.av())[0])

    def test_through_multicast(self):
        receiver = self.start_recv(URL)
        self.send(clips.av(), '--speed', 20, output=URL)
        self.assertEqual(ffmpeg.streams(receiver.finish().output), ffmpeg.streams(clips.av()))
