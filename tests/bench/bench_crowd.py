"""What feedback costs the sender, and whether the media's pacing notices it."""
import os
import pathlib
import time

from audience import on_air, percentile, start, watch
from bench_tiles import tile
from measure import print_table
from support.program import URL, shared

SECONDS = 10


def cpu_seconds(process):
    fields = pathlib.Path(f'/proc/{process.popen.pid}/stat').read_text().rpartition(')')[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK')


def run(folder, service, count):
    """Gives the sender's share of a core, the poses it got a second, and the media's lateness."""
    traces = sorted(shared('traces').glob('head-*.csv'))
    with on_air(folder, service, '--tiles', 'always') as (stack, sender):
        if count:
            crowd = start(stack, folder / 'crowd', 'crowd', URL, '--viewers', count,
                          '--trace', *traces)
            crowd.wait_until(lambda: crowd.stats and crowd.stats[-1]['proven'] == count, 'tokens')
        started, cpu = time.monotonic(), cpu_seconds(sender)
        viewer = watch(stack, folder / f'probe-{count}', SECONDS, '--viewport', '0,0',
                       '--feedback-form', 'none').finish()
        share = (cpu_seconds(sender) - cpu) / (time.monotonic() - started)
        rate = crowd.stats[-1]['poses'] / crowd.stats[-1]['time'] if count else 0
        assert sender.stats[-1]['viewer_count'] == count
        assert sender.stats[-1]['dropped_by_kernel'] == 0, 'the sender could not keep up'
    leads = [event['presentation_time'] - event['arrival_time']
             for event in viewer.events('sample')]
    return share, rate, percentile(leads, 0.01)


def main(folder):
    service = tile(folder, '8x4')
    results = {count: run(folder, service, count) for count in (0, 1000, 5000, 10000)}
    print_table(['viewers', 'poses a second', 'sender, share of a core', 'CPU a pose',
                 'least lead, p1'], *(
        [str(count), f'{rate:.0f}', f'{share:.1%}',
         f'{(share - results[0][0]) / rate * 1e6:.1f} us' if count else '-',
         f'{lead * 1000:.0f} ms']
        for count, (share, rate, lead) in results.items()))
    share, rate, lead = results[5000]
    assert rate > 49000, 'the crowd could not keep up'
    assert share < 0.5, '5,000 viewers take half a core or more'
    assert lead > results[0][2] - 0.02, 'the media comes later with 5,000 viewers'
