"""Ten real head traces watch real footage, looped and tiled, for a minute on loopback."""
import statistics
import subprocess

from audience import HEADERS, megabits, on_air, percentile, start, watch, wire_rate
from measure import print_table
from support import gaze
from support.program import MMTCAST, URL, json_lines, shared

SECONDS = 60
FOOTAGE = 'omaf/congo_stereo_360.mp4'


def tile(folder, grid):
    subprocess.run([MMTCAST, 'tile', shared(FOOTAGE), '-o', folder / grid, '--grid', grid,
                    '--quiet'], check=True)
    return folder / grid / 'service.xml'


def untiled_rate(folder):
    """One tile for the whole picture, from the same encoder settings, and the audio."""
    service = tile(folder, '1x1')
    files = [path for path in service.parent.glob('*.mp4') if not path.name.startswith('base')]
    subprocess.run([MMTCAST, 'send', *files, '--loop', '--duration', f'{SECONDS}s', '--quiet',
                    '-o', folder / 'untiled.pcap', '--stats', folder / 'untiled.stats'], check=True)
    return wire_rate(json_lines(folder / 'untiled.stats')[-1])


def sharp_share(viewer, trace):
    """Of the pixels of every frame that the base shows, those under a tile that came in time."""
    videos = [asset for asset in viewer.summary['assets'] if 'coverage' in asset]
    base = next(asset['packet_id'] for asset in videos if 'selected' not in asset)
    shown = gaze.in_time(viewer.events('sample'))
    sharp = total = 0
    for time in shown[base]:
        regions = [asset['coverage'][0] for asset in videos
                   if 'selected' in asset and gaze.has(shown[asset['packet_id']], time)]
        for pixel in gaze.pixels(trace.at(time / 1000), side=12):
            total += 1
            sharp += any(gaze.covers(region, *pixel) for region in regions)
    assert total > 0.9 * SECONDS * 29 * 144, 'the base did not come in time'
    return sharp / total


def watch_all(folder, service, traces):
    with on_air(folder, service) as (stack, _):
        everything = watch(stack, folder / 'everything', SECONDS)
        viewers = [watch(stack, folder / trace.stem, SECONDS, '--trace', trace) for trace in traces]
        for viewer in everything, *viewers:
            viewer.finish()
    return wire_rate(everything.summary), viewers


def headend_rate(folder, service, traces, count):
    with on_air(folder, service) as (stack, sender):
        start(stack, folder / 'crowd', 'crowd', URL, '--viewers', count, '--duration', '30s',
              '--trace', *traces).finish()
        first, last = sender.stats[2], sender.stats[-2]
    size = last['bytes'] - first['bytes'] + HEADERS * (last['packets'] - first['packets'])
    return size * 8 / (last['time'] - first['time'])


def main(folder):
    traces = sorted(shared('traces').glob('head-*.csv'))
    untiled = untiled_rate(folder)
    rows, results = [], {}
    for grid in '8x4', '12x6':
        (folder / f'{grid}-run').mkdir()
        everything, viewers = watch_all(folder / f'{grid}-run', tile(folder, grid), traces)
        rate = statistics.mean(wire_rate(viewer.summary) for viewer in viewers)
        sharp = [sharp_share(viewer, gaze.Trace(trace)) for viewer, trace in zip(viewers, traces)]
        waits = [event['wait'] for viewer in viewers for event in viewer.events('caught_up')]
        results[grid] = rate, 1 - rate / everything, statistics.mean(sharp), percentile(waits, 0.95)
        rows.append([grid, megabits(everything), megabits(rate), f'{1 - rate / everything:.1%}',
                     f'{1 - rate / untiled:.1%}', f'{statistics.mean(sharp):.2%}',
                     f'{min(sharp):.2%}', f'{percentile(waits, 0.95) * 1000:.0f} ms',
                     str(len(waits))])
    print(f'Untiled: {megabits(untiled)}')
    print_table(['grid', 'every tile', 'a viewer', 'saving', 'against untiled', 'sharp',
                 'worst viewer', 'switch, p95', 'switches'], *rows)

    rate, saving, sharp, wait = results['8x4']
    print_table(['viewers', 'headend', 'tiled unicast', 'untiled unicast'], *(
        [str(count), megabits(headend_rate(folder, folder / '8x4' / 'service.xml', traces, count)),
         megabits(count * rate), megabits(count * untiled)] for count in (1, 10, 1000)))
    assert saving >= 0.45, 'the saving is under 45%'
    assert sharp >= 0.97, 'under 97% of the viewport is sharp'
    assert wait <= 0.1, 'switching takes over 100 ms'
