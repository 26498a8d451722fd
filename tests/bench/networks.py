"""The ways from a sender to a receiver, inside the benchmark's network namespace."""
import collections
import contextlib
import subprocess

from measure import Measured
from support import ffmpeg

# The words that go before each end's command, and the receiver's address for unicast.
Network = collections.namedtuple('Network', 'name sender receiver address')

LOOPBACK = Network('loopback', [], [], '127.0.0.1')
ONE_CORE_EACH = LOOPBACK._replace(sender=['taskset', '-c', '0'], receiver=['taskset', '-c', '1'])


@contextlib.contextmanager
def veth(folder):
    """Two new hosts on a link that, like a switch, delivers each datagram by itself."""
    with contextlib.ExitStack() as stack:
        hosts = [stack.enter_context(Measured(
            ['unshare', '--net', 'sh', '-c', 'echo ready >&2; exec cat'], folder / f'host{number}',
            stdin=subprocess.PIPE)) for number in (1, 2)]
        for host in hosts:
            host.wait_for('ready')
        near, far = (host.popen.pid for host in hosts)
        ffmpeg.run('ip', 'link', 'add', 'eth0', 'netns', near, 'gso_max_segs', 1, 'type', 'veth',
                   'peer', 'name', 'eth0', 'netns', far)
        entrances = [['nsenter', '--target', pid, '--net'] for pid in (near, far)]
        for number, inside in enumerate(entrances, 1):
            ffmpeg.run(*inside, 'ip', 'address', 'add', f'192.0.2.{number}/24', 'dev', 'eth0')
            ffmpeg.run(*inside, 'ip', 'link', 'set', 'eth0', 'up')
            ffmpeg.run(*inside, 'ip', 'route', 'add', 'default', 'dev', 'eth0')
        yield Network('veth', *entrances, '192.0.2.2')
