"""Peak resident memory in real time, for a file and for one ten times as long."""
from contenders import mmtcast, noise, repeat
from measure import check_targets, print_table
from networks import LOOPBACK


def peaks(folder, seconds):
    outcome = mmtcast()(repeat(noise(159), seconds, folder / 'source.mp4'), folder, LOOPBACK)
    assert outcome.exact, outcome.receiver
    return [end.peak_bytes / 2**20 for end in outcome[:2]]


def main(folder):
    short, long = peaks(folder, 10), peaks(folder, 100)
    print_table(['', 'send MiB', 'recv MiB'], ['10 s', *(f'{peak:.1f}' for peak in short)],
                ['100 s', *(f'{peak:.1f}' for peak in long)])
    check_targets(('MiB', max(short + long), '<=', 32),
                  ('MiB more for the long file', max(b - a for a, b in zip(short, long)), '<=', 1))
