"""The highest rate at which everything arrives in time, with one core for each end."""
from contenders import PEERS, mmtcast, noise, repeat
from measure import check_targets, print_table
from networks import ONE_CORE_EACH

SECONDS = 2
TRIES = 2
SPEEDS = 2, 4, 6, 8, 10, 13, 16, 20, 26, 33, 40, 50, 65, 80, 100


def keeps_up(run, source, folder, overhead):
    outcomes = (run(source, folder, ONE_CORE_EACH) for _ in range(TRIES))
    return any(each.exact and each.sender.seconds - overhead < SECONDS * 1.05 for each in outcomes)


def main(folder):
    clip = noise(159)
    running = {'mmtcast': mmtcast(), 'mmtcast --no-offload': mmtcast('--no-offload'), **PEERS}
    highest = dict.fromkeys(running, 0)
    source = repeat(clip, SECONDS, folder / 'source.mp4')
    # What a sender takes to start and to sign off is the same at any rate.
    overheads = {name: run(source, folder, ONE_CORE_EACH).sender.seconds - SECONDS
                 for name, run in running.items()}
    for speed in SPEEDS:
        repeat(clip, SECONDS * speed, source, speed)
        running = {name: run for name, run in running.items()
                   if keeps_up(run, source, folder, max(overheads[name], 0))}
        if not running:
            break
        rate = source.stat().st_size * 8 / SECONDS / 1e9
        highest.update(dict.fromkeys(running, rate))
        print(f'{rate:.2f} Gbit/s: {", ".join(running)}', flush=True)
    print_table(['', 'Gbit/s'], *([name, f'{rate:.2f}'] for name, rate in highest.items()))
    check_targets(('Gbit/s', highest['mmtcast'], '>=', 5),
                  ("over the best peer's", highest['mmtcast'] / max(map(highest.get, PEERS)),
                   '>=', 3))
