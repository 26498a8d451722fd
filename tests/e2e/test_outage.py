"""A receiver with no options sits out a sender that dies. This takes real time, but no CPU."""
import signal

from support import clips
from support.media import MediaCase, samples, source_tracks
from support.program import URL

SILENCE = 10  # seconds, and so lines of --stats


class Outage(MediaCase):
    def test_the_receiver_carries_on_after_ten_seconds_of_silence(self):
        clip = clips.audio(2)
        receiver = self.start_recv(URL)
        sender = self.start_send(clip, '--loop')
        receiver.wait_until(lambda: any(line['samples'] for line in receiver.stats), 'samples')
        sender.signal(signal.SIGKILL).finish(-signal.SIGKILL)
        lines = len(receiver.stats)
        receiver.wait_until(lambda: len(receiver.stats) > lines + SILENCE, 'the silence to pass')
        self.send(clip, '--speed', 4, output=URL)

        (found,), (sent,) = samples(receiver.finish().output), source_tracks(clip)
        first, second = found[:-len(sent.samples)], found[-len(sent.samples):]
        self.assert_lists([s.data for s in second], [s.data for s in sent.samples], 'second run')
        self.assertGreater(second[0].dts - first[-1].dts, (SILENCE - 1) * sent.timescale)
        self.assertEqual(receiver.summary['restarts'], 1)
