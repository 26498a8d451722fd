"""How fast `recv` reads a capture, of a slow service and of a fast one."""
import subprocess

from contenders import noise, repeat
from measure import check_targets, print_table, run_measured, warm_memory
from support import ffmpeg
from support.program import MMTCAST

MEGABITS = 8000  # in each capture
ROUNDS = 5


def speeds(folder, megabits):
    """GB of capture a second: with the output thrown away, and written to a file."""
    source = repeat(noise(megabits), MEGABITS // megabits, folder / 'source.mp4')
    capture, output = folder / 'in.pcap', folder / 'out.mp4'
    ffmpeg.run(MMTCAST, 'send', source, '-o', capture, '--quiet')
    subprocess.run(['sync', capture], check=True)

    def seconds(to):
        output.unlink(missing_ok=True)
        warm_memory(capture.stat().st_size * 2)
        return run_measured([MMTCAST, 'recv', capture, '-o', to], folder / 'recv').seconds

    found = [capture.stat().st_size / 1e9 / min(seconds(to) for _ in range(ROUNDS))
             for to in ('/dev/null', output)]
    assert ffmpeg.streams(output) == ffmpeg.streams(source), 'the output differs'
    return source.stat().st_size * 8 / 1e6 / (MEGABITS // megabits), found


def main(folder):
    (slow_rate, slow), (fast_rate, fast) = results = [speeds(folder, rate) for rate in (6, 500)]
    print_table(['service', 'GB/s to /dev/null', 'GB/s to a file'], *(
        [f'{rate:.0f} Mbit/s', *(f'{speed:.2f}' for speed in found)] for rate, found in results))
    check_targets(('GB/s, to a file', min(slow[1], fast[1]), '>=', 1.5),
                  ('the time a byte, one service over the other',
                   max(slow[1] / fast[1], fast[1] / slow[1]), '<=', 1.25))
