"""Programs that move an H.264 file over a network in real time, and a check of what arrived."""
import collections
import mmap
import os
import re
import signal
import struct
import time
import zlib

from measure import Measured, warm_memory
from support import clips, ffmpeg
from support.program import GROUP, LOSS, MMTCAST, URL

HOST, PORT = GROUP.split(':')
BUFFER = 16 << 20
FFMPEG = 'ffmpeg -nostdin -v error -y'.split()

Outcome = collections.namedtuple('Outcome', 'sender receiver exact')


def noise(megabits):
    """One second of 1080p H.264 at about that rate, beginning with a key frame."""
    strength = 40 if megabits < 200 else 100
    return clips.make('noise.mp4', f'{clips.picture(1, "1920x1080", 30)} '
                      f'-vf noise=alls={strength}:allf=t {clips.H264} -b:v {megabits}M '
                      f'-maxrate {megabits}M -bufsize {megabits * 100}k')


def repeat(clip, times, path, speed=1):
    """With `speed`, the same frames follow each other so many times as fast."""
    ffmpeg.run(*FFMPEG, '-stream_loop', times - 1, '-i', clip, '-c', 'copy', '-use_editlist', 0,
               '-video_track_timescale', 3000, path)
    with open(path, 'r+b') as file, mmap.mmap(file.fileno(), 0) as data:
        for header in b'mvhd', b'mdhd':
            at = data.rfind(header) + 16  # its timescale
            struct.pack_into('>I', data, at, struct.unpack_from('>I', data, at)[0] * speed)
        os.fsync(file)  # so that writing it back disturbs nothing
    return path


def checksums(units):
    """Of the coded slices among these NAL units, which are the same in any container."""
    return [zlib.crc32(unit.rstrip(b'\0')) for unit in units if unit and unit[0] & 31 in (1, 5)]


def units_of_mp4(data):
    at = data.find(b'mdat') + 4
    while data[at + 4:at + 8] != b'moov':
        start, at = at + 4, at + 4 + struct.unpack_from('>I', data, at)[0]
        yield data[start:at]


def units_of_byte_stream(data):
    starts = [match.start() for match in re.finditer(b'\0\0\1', data)]
    return (data[start + 3:end] for start, end in zip(starts, starts[1:] + [len(data)]))


def transfer(folder, network, sending, receiving, ends_by_itself=False):
    warm_memory(sum(path.stat().st_size for path in folder.glob('source.*')) * 3 // 2 + (256 << 20))
    with Measured([*network.receiver, *receiving], folder / 'recv') as receiver:
        receiver.wait_for_port(int(PORT))
        with Measured([*network.sender, *sending], folder / 'send') as sender:
            sender.finish(beside=[receiver])
        if not ends_by_itself:
            time.sleep(0.5)
            receiver.signal(signal.SIGINT)
        return sender, receiver.finish(None)


def mmtcast(*options, sending=()):
    def run(source, folder, network):
        output = folder / 'out.mp4'
        sender, receiver = transfer(
            folder, network, [MMTCAST, 'send', source, '-o', URL, *options, *sending],
            [MMTCAST, 'recv', URL, '-o', output, '--timeout', '2s', *options], ends_by_itself=True)
        assert receiver.status in (0, LOSS), receiver
        exact = receiver.status == 0
        assert not exact or ffmpeg.streams(output) == ffmpeg.streams(source), 'the output differs'
        output.unlink()
        return Outcome(sender, receiver, exact)
    return run


def judged(ends, source, output):
    """A peer may cut off the last tenth: SRT drops what it still holds when the sender closes."""
    sent = checksums(units_of_mp4(source.read_bytes()))
    found = checksums(units_of_byte_stream(output.read_bytes() if output.exists() else b''))[:-1]
    exact = len(found) >= 0.9 * len(sent) and found == sent[:len(found)]
    output.unlink(missing_ok=True)
    return Outcome(*ends, exact)


def gstreamer(source, folder, network):
    """With the same size of packet and of socket buffer as ours, and no jitter buffer."""
    output = folder / 'out.h264'
    ffmpeg.run('gst-inspect-1.0', '--exists', 'rtph264pay')  # builds its plugin registry unmeasured
    sending = (f'! qtdemux ! rtph264pay mtu=1472 ! udpsink host={HOST} port={PORT} '
               'auto-multicast=false')
    receiving = (f'udpsrc address={HOST} port={PORT} buffer-size={BUFFER} '
                 'caps=application/x-rtp,media=video,clock-rate=90000,encoding-name=H264 '
                 '! rtph264depay ! video/x-h264,stream-format=byte-stream ! filesink')
    return judged(transfer(
        folder, network,
        ['gst-launch-1.0', '-q', 'filesrc', f'location={source}', *sending.split()],
        ['gst-launch-1.0', '-qe', *receiving.split(), f'location={output}']), source, output)


def through_ffmpeg(source, folder, network, to, at):
    output = folder / 'out.h264'
    return judged(transfer(
        folder, network,
        [*FFMPEG, '-re', '-i', source, '-c', 'copy', '-f', 'mpegts', to],
        [*FFMPEG, '-probesize', '100k', '-f', 'mpegts', '-i', at, '-c', 'copy', output],
        ends_by_itself=True), source, output)


def ffmpeg_ts(source, folder, network):
    return through_ffmpeg(source, folder, network, f'{URL}?pkt_size=1316',
                          f'{URL}?buffer_size={BUFFER}&fifo_size={(64 << 20) // 188}'
                          '&overrun_nonfatal=1&timeout=2000000')


def ffmpeg_srt(source, folder, network):
    """SRT has no multicast."""
    buffers = f'ffs=128000&sndbuf={64 << 20}&rcvbuf={64 << 20}'
    return through_ffmpeg(source, folder, network,
                          f'srt://{network.address}:{PORT}?pkt_size=1316&linger=2&{buffers}',
                          f'srt://0.0.0.0:{PORT}?mode=listener&{buffers}')


PEERS = {'GStreamer RTP': gstreamer, 'FFmpeg MPEG-TS': ffmpeg_ts, 'FFmpeg SRT': ffmpeg_srt}
