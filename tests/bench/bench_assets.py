"""Whether ten times the assets cost more than ten times as much."""
from contenders import repeat, transfer
from measure import check_targets, print_table
from networks import LOOPBACK
from support import clips, ffmpeg
from support.program import MMTCAST, URL

SECONDS = 10


def cost(folder, source, count, own_groups):
    """CPU microseconds a sample, at each end."""
    service, output = folder / 'service.xml', folder / f'{count}-{own_groups}'
    asset = '<asset id="a{0}" file="{1}"' + (' flow="239.255.1.{0}:5000"/>' if own_groups else '/>')
    service.write_text('<service>{}</service>'.format(
        ''.join(asset.format(number + 1, source.name) for number in range(count))))
    ends = transfer(folder, LOOPBACK, [MMTCAST, 'send', service, '-o', URL],
                    [MMTCAST, 'recv', URL, '-o', f'{output}/'], ends_by_itself=True)
    files, (sent,) = sorted(output.iterdir()), ffmpeg.streams(source)
    assert ends[1].status == 0 and len(files) == count, ends[1]
    assert all(ffmpeg.streams(file) == [sent] for file in files), 'an output differs'
    return [end.cpu_seconds / count / len(sent.packets) * 1e6 for end in ends]


def main(folder):
    second = clips.make('tile.mp4', f'{clips.picture(1, rate=30)} {clips.H264} -b:v 600k')
    source = repeat(second, SECONDS, folder / 'asset.mp4')
    costs = {(count, own): cost(folder, source, count, own)
             for own in (False, True) for count in (25, 250)}
    print_table(['assets', 'send us a sample', 'recv us a sample'], *(
        [f'{count} on {"a group each" if own else "one group"}', *(f'{us:.1f}' for us in found)]
        for (count, own), found in costs.items()))
    check_targets(('a sample among 250 assets, over one among 25',
                   max(many / few for own in (False, True)
                       for few, many in zip(costs[25, own], costs[250, own])), '<=', 1))
