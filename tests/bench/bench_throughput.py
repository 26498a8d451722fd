"""A stream of over 150 Mbit/s in real time, from a file to a file, beside GStreamer's RTP."""
import signal
import time

from measure import Measured, print_table, wait_for_port
from support import clips, ffmpeg
from support.program import GROUP, MMTCAST, URL

SECONDS = 10
HOST, PORT = GROUP.split(':')


def make_source():
    """One second of noise is encoded, and repeated."""
    second = clips.make(
        'noise.mp4', f'{clips.picture(1, "1920x1080", 30)} -vf noise=alls=40:allf=t '
        f'{clips.H264} -b:v 156M -maxrate 156M -bufsize 16M')
    return clips.make('156M.mp4', f'-stream_loop {SECONDS - 1} -i {second} -c copy')


def run_mmtcast(source, folder, *options, sending=()):
    stem, output = folder / 'recv', folder / 'out.mp4'
    output.unlink(missing_ok=True)
    with Measured([MMTCAST, 'recv', URL, '-o', output, '--stats', stem.with_suffix('.stats'),
                   *options], stem) as receiver:
        receiver.wait_for('Receiving')
        with Measured([MMTCAST, 'send', source, '-o', URL, '--ttl', 0, *options, *sending],
                      folder / 'send') as sender:
            sender.finish(beside=[receiver])
        receiver.finish()
    assert receiver.summary['packets_lost'] == 0, receiver
    assert ffmpeg.streams(output) == ffmpeg.streams(source), 'the output differs from the source'
    assert sender.seconds < SECONDS + 1, f'{SECONDS} s of media took {sender.seconds:.1f} s'
    output.unlink()
    return sender, receiver, 'exact'


def run_gstreamer(source, folder):
    """With the same size of packet and of socket buffer, and no jitter buffer."""
    output = folder / 'out.h264'
    receiving = (f'udpsrc address={HOST} port={PORT} buffer-size={16 << 20} '
                 'caps=application/x-rtp,media=video,clock-rate=90000,encoding-name=H264 '
                 '! rtph264depay ! video/x-h264,stream-format=byte-stream ! filesink')
    sending = f'! qtdemux ! rtph264pay mtu=1472 ! udpsink host={HOST} port={PORT} ttl-mc=0'
    with Measured(['gst-launch-1.0', '-qe', *receiving.split(), f'location={output}'],
                  folder / 'recv') as receiver:
        wait_for_port(int(PORT))
        with Measured(['gst-launch-1.0', '-q', 'filesrc', f'location={source}', *sending.split(),
                       'auto-multicast=false'], folder / 'send') as sender:
            sender.finish(beside=[receiver])
        time.sleep(0.5)  # RTP has no end of stream
        receiver.signal(signal.SIGINT).finish()
    return sender, receiver, f'{output.stat().st_size / source.stat().st_size:.1%}'


def main(folder):
    source = make_source()
    gigabytes = source.stat().st_size / 1e9
    rate = gigabytes * 8000 / SECONDS
    assert rate >= 150, f'the source has only {rate:.0f} Mbit/s'
    print(f'{SECONDS} s of H.264 at {rate:.0f} Mbit/s over multicast on loopback', flush=True)
    ffmpeg.run('gst-inspect-1.0', '--exists', 'rtph264pay')  # builds its plugin registry unmeasured

    key = folder / 'key'
    ffmpeg.run(MMTCAST, 'keygen', '-o', key, '--quiet')
    results = {'mmtcast': run_mmtcast(source, folder),
               'mmtcast --no-offload': run_mmtcast(source, folder, '--no-offload'),
               'mmtcast --fec 20% --key': run_mmtcast(source, folder, '--key', key,
                                                      sending=('--fec', '20%')),
               'GStreamer RTP': run_gstreamer(source, folder)}
    print_table(['', 'send CPU s/GB', 'recv CPU s/GB', 'send MiB', 'recv MiB', 'arrived'],
                *([name, *(f'{end.cpu_seconds / gigabytes:.2f}' for end in ends),
                   *(f'{end.peak_bytes / 2**20:.1f}' for end in ends), arrived]
                  for name, (*ends, arrived) in results.items()))
