"""What each end costs in real time, from a file to a file, beside the peers."""
import statistics

from contenders import PEERS, gstreamer, mmtcast, noise, repeat
from measure import check_targets, print_table
from networks import LOOPBACK, veth
from support import ffmpeg
from support.program import MMTCAST

SECONDS = 10
PLAIN, PROTECTED, PEER = 'mmtcast', 'mmtcast --fec 20% --key', 'GStreamer RTP'


def compare(folder, megabits, network, contenders, rounds=1):
    """Prints the medians, and gives each contender's CPU seconds a GB, to send and to receive."""
    source = repeat(noise(megabits), SECONDS, folder / 'source.mp4')
    gigabytes = source.stat().st_size / 1e9
    print(f'{gigabytes * 8000 / SECONDS:.0f} Mbit/s on {network.name}, {rounds} x {SECONDS} s')
    outcomes = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            outcome = run(source, folder, network)
            assert name in PEERS or outcome.exact, f'{name} lost media: {outcome.receiver}'
            assert name in PEERS or outcome.sender.seconds < SECONDS + 1, f'{name} fell behind'
            outcomes[name].append(outcome)
    costs = {name: [statistics.median(each[end].cpu_seconds for each in runs) / gigabytes
                    for end in (0, 1)] for name, runs in outcomes.items()}
    print_table(['', 'send CPU s/GB', 'recv CPU s/GB', 'send MiB', 'recv MiB', 'exact'], *(
        [name, *(f'{cost:.2f}' for cost in costs[name]),
         *(f'{max(each[end].peak_bytes for each in runs) / 2**20:.1f}' for end in (0, 1)),
         f'{sum(each.exact for each in runs)} of {rounds}'] for name, runs in outcomes.items()))
    return costs


def main(folder):
    key = folder / 'key'
    ffmpeg.run(MMTCAST, 'keygen', '-o', key, '--quiet')
    ours = {PLAIN: mmtcast(), 'mmtcast --no-offload': mmtcast('--no-offload'),
            PROTECTED: mmtcast('--key', key, sending=('--fec', '20%'))}
    costs = compare(folder, 159, LOOPBACK, {**ours, **PEERS}, rounds=3)
    with veth(folder) as network:
        compare(folder, 159, network, {**ours, PEER: gstreamer})
    compare(folder, 6, LOOPBACK, {PLAIN: ours[PLAIN], PEER: gstreamer})

    plain, protected = ([own / peer for own, peer in zip(costs[name], costs[PEER])]
                        for name in (PLAIN, PROTECTED))
    check_targets(("sender CPU over GStreamer's", plain[0], '<=', 0.5),
                  ("receiver CPU over GStreamer's", plain[1], '<=', 0.2),
                  ('the sender with FEC and a key', protected[0], '<=', 1),
                  ('the receiver with FEC and a key', protected[1], '<=', 1))
