"""Comparing what came back with what was sent."""
import functools

from . import boxes, clips, ffmpeg, mmtp
from .program import DONE, URL, Case

VIDEO, AUDIO = 0x100, 0x101  # the packet_ids of clips.av()

_recordings = {}


@functools.cache
def source_tracks(path):
    return [track for track in boxes.tracks(path) if track.handler != 'hint']


@functools.cache
def source_streams(path):
    return [stream for stream in ffmpeg.streams(path) if stream.tag != 'mmth']


def samples(path):
    return [track.samples for track in boxes.tracks(path)]


def brief(sample):
    return sample._replace(data=(len(sample.data), hash(sample.data)))


def first_difference(found, expected):
    """None for equal lists. unittest's own report on long lists takes minutes to make."""
    for index, (one, other) in enumerate(zip(found, expected)):
        if one != other:
            return f'at {index}: {one}, expected {other}'
    return f'{len(found)} items, expected {len(expected)}' if len(found) != len(expected) else None


class MediaCase(Case):
    def packets(self, *arguments):
        """The packets of `send ARGUMENTS`, by default of clips.av(). Each is recorded once."""
        arguments = arguments or (clips.av(),)
        if arguments not in _recordings:
            _recordings[arguments] = mmtp.read(self.send(*arguments).output)
        return [packet.replace() for packet in _recordings[arguments]]

    def replay(self, packets, *arguments, **options):
        """Runs `recv` on a capture of these packets."""
        return self.recv(mmtp.write(self.path('.pcap'), packets), *arguments, **options)

    def live(self, *send_arguments, url=URL, recv_arguments=(), speeds=(20, 4, 1)):
        """Returns the finished receiver. Tries slower where a busy machine made it overflow."""
        for speed in speeds:
            receiver = self.start_recv(url, '--timeout', 0, '--latency', '20ms', *recv_arguments)
            receiver.sender = self.send(*send_arguments, '--speed', speed, output=url)
            receiver.wait_until(lambda: receiver.popen.poll() is not None or any(
                line['dropped_by_kernel'] for line in receiver.stats), 'the end of the stream')
            if not receiver.stats[-1]['dropped_by_kernel']:
                break
            receiver.close()
        return receiver.finish(DONE)

    def assert_lists(self, found, expected, what):
        if difference := first_difference(found, expected):
            self.fail(f'{what}: {difference}')

    def assert_samples(self, output, expected):
        """`expected` has a list of boxes.Sample for each track."""
        found = samples(output)
        self.assertEqual(len(found), len(expected), 'tracks')
        for index, pair in enumerate(zip(found, expected)):
            self.assert_lists(*([brief(sample) for sample in side] for side in pair),
                              f'track {index}')

    def assert_whole(self, receiver, source=None):
        """Every sample of the source, by default clips.av(), is there and at its time."""
        self.assert_samples(receiver.output,
                            [track.samples for track in source_tracks(source or clips.av())])
        self.assertEqual(receiver.summary['samples_lost'], 0)

    def assert_ffmpeg_agrees(self, output, *sources):
        """FFmpeg reads the same packets, but for what docs/files.md says of fragmented files."""
        expected = [pair for source in sources
                    for pair in zip(source_streams(source), source_tracks(source))]
        found = ffmpeg.streams(output)
        self.assertEqual(len(found), len(expected))
        for stream, (source, track) in zip(found, expected):
            self.assertEqual(stream[:-1], source[:-1])
            ctts = track.stbl.find('ctts')
            lead = -min([0] + [offset for _, offset in (ctts.table('Ii') if ctts else [])])
            packets = [packet._replace(dts=packet.dts + lead, pts=packet.pts + lead,
                                       key=packet.key or source.kind == 'audio')
                       for packet in source.packets]
            self.assert_lists(stream.packets, packets, source.tag)

    def through_capture(self, *arguments, output=None):
        return self.recv(self.send(*arguments).output, output=output)

    def assert_same_tracks(self, output, source):
        for found, expected in zip(boxes.tracks(output), source_tracks(source)):
            for field in 'id', 'handler', 'timescale', 'entries', 'edits', 'references':
                self.assertEqual(getattr(found, field), getattr(expected, field), field)
            for kind in 'trgr', 'uuid', 'udta':
                self.assertEqual([box.whole for box in found.trak.all(kind)],
                                 [box.whole for box in expected.trak.all(kind)], kind)

    def check_round_trip(self, source, *arguments):
        receiver = self.through_capture(source, *arguments)
        self.assert_whole(receiver, source)
        self.assert_same_tracks(receiver.output, source)
        self.assert_ffmpeg_agrees(receiver.output, source)
        return receiver.output
