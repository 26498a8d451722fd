"""Captures of other people's senders."""
from support import boxes, ffmpeg, mmtp, pcap
from support.media import MediaCase, samples
from support.program import DONE, LOSS, USAGE, shared

# Whole samples, video and audio, whose fragment metadata is in the capture.
ATSC_SERVICES = {'239.255.10.1:51001': [60, 60], '239.255.10.2:51002': [123, 96],
                 '239.255.10.3:51003': [124, 97], '239.255.10.4:51004': [126, 98]}


class Atsc(MediaCase):
    def setUp(self):
        super().setUp()
        self.capture = shared('captures/atsc3-four-services.pcap')

    def test_the_services_are_listed_and_other_flows_explained(self):
        report = self.recv(self.capture, status=USAGE).stderr
        for flow in ATSC_SERVICES:
            self.assertIn(f'--flow {flow}', report)
        self.assertEqual(report.count('not MMTP'), 2)

    def test_each_service_gives_its_samples_and_decodes(self):
        datagrams = pcap.read(self.capture)
        for flow, counts in ATSC_SERVICES.items():
            with self.subTest(flow):
                receiver = self.recv(self.capture, '--flow', flow, status=(DONE, LOSS))
                self.assertEqual(receiver.status == LOSS, receiver.summary['samples_lost'] > 0)
                sent = {payload.unit.data[mmtp.HINT_SIZE:] for _, payload in mmtp.join(
                    mmtp.Packet.parse(datagram.data) for datagram in datagrams
                    if '%s:%d' % datagram.destination == flow) if payload}
                frames = ffmpeg.decoded(receiver.output, level='fatal')
                for track, count, decoded in zip(samples(receiver.output), counts, frames,
                                                 strict=True):
                    self.assertGreaterEqual(len(track), count)
                    self.assertGreaterEqual(len(decoded), count)
                    self.assertTrue(all(sample.data in sent for sample in track))
                    self.assertTrue(all(later.dts >= sample.dts + sample.duration
                                        for sample, later in zip(track, track[1:])))

    def test_audio_and_video_keep_the_distance_of_their_timestamps(self):
        flow = '239.255.10.2:51002'
        receiver = self.recv(self.capture, '--flow', flow, status=(DONE, LOSS))
        packets = [mmtp.Packet.parse(datagram.data) for datagram in pcap.read(self.capture)
                   if '%s:%d' % datagram.destination == flow]
        stamps = {}
        for packet in packets:
            if packet.packet_id and packet.type == mmtp.SIGNALLING and packet.payload[2] == 0:
                (asset,) = packet.messages[0].mp_table.assets
                stamps.setdefault(packet.packet_id, min(asset.timestamps.values()) / 2**32)
        video, audio = (
            (min(sample.dts + sample.offset for sample in track.samples)
             - sum(media_time for _, media_time, _ in track.edits)) / track.timescale
            for track in boxes.tracks(receiver.output))
        self.assertAlmostEqual(video - audio, stamps[35] - stamps[36], delta=0.002)


class Sjtu(MediaCase):
    def test_samples_equal_their_source(self):
        receiver = self.recv(shared('captures/sjtu-smt.pcap'))
        source = {stream.kind: stream for stream
                  in ffmpeg.streams(shared('captures/sjtu-smt-source.mp4'))}
        found = ffmpeg.streams(receiver.output)
        self.assertEqual({stream.kind: len(stream.packets) for stream in found},
                         {'video': 125, 'audio': 236})
        for stream in found:
            expected = source[stream.kind].packets[:len(stream.packets)]
            self.assert_lists([packet.hash for packet in stream.packets],
                              [packet.hash for packet in expected], stream.kind)
        self.assertEqual(sorted(map(len, ffmpeg.decoded(receiver.output))), [125, 236])
