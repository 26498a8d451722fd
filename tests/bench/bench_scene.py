"""Two real walks through a scene of 16 real point clouds, each looped, on loopback."""
import math

from audience import megabits, on_air, start, wire_rate
from measure import print_table
from support import gaze
from support.program import URL, shared

SIZE = 0.6, 0.6, 1.8  # metres: a standing person
CENTRES = [(x, y, 0) for x in (-3, -1, 1, 3) for y in (-3, -1, 1, 3)]
FRAME_RATE = 30


def write_scene(path):
    stream = shared('v3c/longdress_32_frames.bin')
    path.write_text('<service>%s</service>' % ''.join(
        f'<asset id="object{number}" file="{stream}">'
        '<object position="%g %g %g" size="%g %g %g"/></asset>' % (*centre, *SIZE)
        for number, centre in enumerate(CENTRES)))
    return path


def walk(stack, stem, seconds, *options):
    return start(stack, stem, 'recv', URL, '-o', '/dev/null', '--duration', f'{seconds}s', *options)


def complete_share(walker, trace, seconds):
    """Of the object frames in view, by this check's own geometry, those with all parts in time."""
    samples = walker.events('sample')
    shown = gaze.in_time(samples)
    # The first catch-up starts at a key frame that was due before the walker joined.
    joined = max(0, samples[0]['arrival_time'] - samples[0]['presentation_time'])
    in_view = complete = 0
    for number, centre in enumerate(CENTRES):
        parts = [asset['packet_id'] for asset in walker.summary['assets']
                 if asset['asset_group_id'] == number + 1]
        assert len(parts) == 4, 'expected atlas, occupancy, geometry and attribute'
        low = [middle - length / 2 for middle, length in zip(centre, SIZE)]
        for frame in range(math.ceil(joined * FRAME_RATE), (seconds - 1) * FRAME_RATE):
            if gaze.sees_box(trace.at(frame / FRAME_RATE), low, SIZE):
                in_view += 1
                time = round(frame * 1000 / FRAME_RATE)
                complete += all(gaze.has(shown[part], time) for part in parts)
    return complete / in_view, in_view


def main(folder):
    scene = write_scene(folder / 'scene.xml')
    with on_air(folder, scene) as (stack, _):
        everything = wire_rate(walk(stack, folder / 'everything', 10).finish().summary)
    rows, results = [], []
    for path in sorted(shared('traces').glob('walk-*.csv')):
        trace = gaze.Trace(path)
        seconds = int(trace.times[-1])
        with on_air(folder, scene) as (stack, _):
            walker = walk(stack, folder / path.stem, seconds, '--trace', path, '--sample-events',
                          '--events', folder / f'{path.stem}.events').finish()
        rate = wire_rate(walker.summary)
        share, frames = complete_share(walker, trace, seconds)
        results.append((1 - rate / everything, share))
        rows.append([path.stem, megabits(everything), megabits(rate), f'{results[-1][0]:.1%}',
                     str(frames), f'{share:.2%}'])
    print_table(['trace', 'everything', 'the walker', 'saving', 'frames in view',
                 'complete in time'], *rows)
    assert all(saving >= 0.5 for saving, _ in results), 'the saving is under 50%'
    assert all(share >= 0.99 for _, share in results), 'under 99% of frames are complete in time'
