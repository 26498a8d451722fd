"""A looping service on air, and receivers that watch it."""
import contextlib
import signal

from measure import Measured
from support.program import MMTCAST, URL

FEEDBACK = '127.0.0.1:6000'
HEADERS = 42  # Ethernet, IPv4 and UDP


def start(stack, stem, *arguments):
    """Runs a command with --stats until the ExitStack closes."""
    return stack.enter_context(
        Measured([MMTCAST, *arguments, '--stats', stem.with_suffix('.stats')], stem))


@contextlib.contextmanager
def on_air(folder, service, *options):
    """Gives the stack and the sender, which has its summary afterwards."""
    with contextlib.ExitStack() as stack:
        sender = start(stack, folder / 'send', 'send', service, '--loop', '-o', URL,
                       '--feedback', FEEDBACK, *options)
        sender.wait_until(lambda: sender.stats, 'its first second')
        yield stack, sender
        sender.signal(signal.SIGINT).finish()


def watch(stack, stem, seconds, *options):
    return start(stack, stem, 'recv', URL, '-o', f'{stem}/', '--duration', f'{seconds}s',
                 '--events', stem.with_suffix('.events'), '--sample-events', *options)


def wire_rate(stats):
    """Bits a second on Ethernet, from a line of --stats."""
    packets = stats['packets'] + stats.get('dropped_not_selected', 0)
    return (stats['bytes'] + HEADERS * packets) * 8 / stats['time']


def percentile(values, share):
    return sorted(values)[min(len(values) - 1, int(len(values) * share))]


def megabits(rate):
    return f'{rate / 1e6:.2f} Mbit/s'
