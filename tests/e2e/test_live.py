"""Live inputs in real time, with FFmpeg as the encoder."""
import signal
import subprocess

from support import ffmpeg, ts
from support.program import FAILED, URL, Case, port_is_open

PORT = 6000
SECRET = 'correct-horse'


class Live(Case):
    def listen(self, url, *options):
        self.receiver = self.start_recv(URL, '--timeout', '0s', '--sample-events')
        self.sender = self.start_send(url, *options)
        self.sender.wait_until(lambda: port_is_open(PORT), 'the input to listen')

    def encode(self, url, *options, muxer='mpegts', seconds=2):
        self.spawn('ffmpeg', '-v', 'error', '-re', '-i', ts.clip(seconds), '-c', 'copy',
                   '-flush_packets', 1, *options, '-f', muxer, url).finish()

    def await_frames(self, count):
        self.receiver.wait_until(lambda: count <= sum(
            event['packet_id'] == 256 for event in self.receiver.events('sample')), 'the pictures')

    def finish(self):
        self.sender.signal(signal.SIGINT).finish()
        return self.receiver.signal(signal.SIGINT).finish().output

    def assert_clip_and_more(self):
        """Over RTP and SRT FFmpeg loses the last of what it sends, so it has sent more."""
        self.await_frames(60)
        self.assertEqual(ffmpeg.decoded(self.finish(), level='fatal')[0][:50],
                         ffmpeg.decoded(ts.clip(3))[0][:50])

    def test_udp_multicast_from_an_encoder_that_restarts_with_other_pids(self):
        self.listen(f'udp://239.255.1.1:{PORT}', '--interface', '127.0.0.1')
        url = f'udp://239.255.1.1:{PORT}?pkt_size=1316&localaddr=127.0.0.1'
        self.encode(url)
        self.sender.wait_for('the input has stopped')
        self.encode(url, '-mpegts_start_pid', 500)
        self.await_frames(100)
        output = self.finish()
        self.assertEqual(ffmpeg.decoded(output)[0], ffmpeg.decoded(ts.clip())[0] * 2)
        video, audio = ffmpeg.streams(output)
        per_run = len(ffmpeg.decoded(ts.clip())[1])
        moved = [(video.packets[50].dts - video.packets[0].dts) / 90000,
                 (audio.packets[per_run].dts - audio.packets[0].dts) / 48000]
        self.assertAlmostEqual(*moved, delta=0.001)
        self.assertGreater(moved[0], 2.5)

    def test_rtp(self):
        self.listen(f'rtp://127.0.0.1:{PORT}')
        self.encode(f'rtp://127.0.0.1:{PORT}', muxer='rtp_mpegts', seconds=3)
        self.assert_clip_and_more()

    def test_srt_with_a_passphrase(self):
        url = f'srt://127.0.0.1:{PORT}?passphrase={SECRET}'
        self.listen(url + '&mode=listener')
        self.encode(url + '&linger=10', seconds=3)
        self.assert_clip_and_more()
        self.assertNotIn(SECRET, self.sender.stderr + str(self.sender.stats))

    def test_an_input_that_never_comes(self):
        url = f'srt://127.0.0.1:{PORT}?passphrase={SECRET}'
        sender = self.send(url, '--duration', '500ms', output=URL, status=FAILED)
        self.assertIn(f'srt://127.0.0.1:{PORT}: no media came', sender.stderr)
        self.assertNotIn(SECRET, sender.stderr)

    def test_a_pipe_that_stalls(self):
        data = ts.clip().read_bytes()
        self.receiver = self.start_recv(URL, '--timeout', '0s', '--sample-events')
        sender = self.start_send('-', stdin=subprocess.PIPE)
        sender.popen.stdin.write(data[:len(data) // 2])
        sender.popen.stdin.flush()
        self.await_frames(15)
        sender.wait_until(lambda: len(sender.stats) >= 3, 'the stall to last')
        before, after = sender.stats[1:3]
        self.assertGreaterEqual(after['packets'] - before['packets'], 2)
        sender.popen.stdin.write(data[len(data) // 2:])
        sender.popen.stdin.close()
        sender.finish()
        self.assertEqual(ffmpeg.decoded(self.receiver.finish().output), ffmpeg.decoded(ts.clip()))
