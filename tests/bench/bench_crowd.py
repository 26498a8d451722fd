"""What feedback costs the sender, and whether the media's pacing notices it."""
import os
import pathlib
import time

from audience import on_air, percentile, start, watch
from bench_tiles import tile
from measure import check_targets, print_table
from support.program import URL, shared

SECONDS = 10


def cpu_seconds(process):
    fields = pathlib.Path(f'/proc/{process.popen.pid}/stat').read_text().rpartition(')')[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK')


def run(folder, service, count, hertz):
    """Gives the sender's share of a core, the poses it got a second, and the media's lateness."""
    traces = sorted(shared('traces').glob('head-*.csv'))
    with on_air(folder, service, '--tiles', 'always') as (stack, sender):
        if count:
            crowd = start(stack, folder / 'crowd', 'crowd', URL, '--viewers', count,
                          '--rate', hertz, '--trace', *traces)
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
    # One core cannot play 10,000 viewers at 10 Hz.
    crowds = {0: 0, 1000: 4, 10000: 4, 5000: 10}
    shares, rates, leads = ({}, {}, {})
    for count, hertz in crowds.items():
        shares[count], rates[count], leads[count] = run(folder, service, count, hertz)
        assert rates[count] >= 0.98 * count * hertz, 'the crowd could not keep up'
    costs = {count: (shares[count] - shares[0]) / rates[count] for count in crowds if count}
    print_table(['viewers', 'poses a second', 'sender, share of a core', 'CPU a pose',
                 'least lead, p1'], *(
        [str(count), f'{rates[count]:.0f}', f'{shares[count]:.1%}',
         f'{costs[count] * 1e6:.1f} us' if count else '-', f'{leads[count] * 1000:.0f} ms']
        for count in crowds))
    check_targets(('cores for 5,000 viewers', shares[5000], '<=', 0.5),
                  ('ms that the media comes later', (leads[0] - leads[5000]) * 1000, '<=', 20),
                  ('a pose among 10,000 viewers, over one among 1,000',
                   costs[10000] / costs[1000], '<=', 1))
