"""Runs mmtcast. Tests wait for conditions, never for a length of time."""
import itertools
import json
import os
import pathlib
import re
import shlex
import subprocess
import tempfile
import time
import unittest

MMTCAST = pathlib.Path(os.environ['MMTCAST']).resolve()
ROOT = pathlib.Path(__file__).resolve().parents[3]

DONE, FAILED, USAGE, NO_SIGNAL, LOSS = range(5)

# Each module has a network namespace to itself, so all can use the same addresses.
GROUP = '239.255.0.1:5000'
URL = 'udp://' + GROUP

PATIENCE = 60  # seconds; only a hang takes this long
SANITIZER_REPORT = re.compile(r'\w+Sanitizer|: runtime error: ')


def shared(name):
    """The path of a public test file or folder. Skips the test if it is not there."""
    path = ROOT.parent / 'shared' / 'data' / name
    if not path.exists():
        raise unittest.SkipTest(f'needs ../shared/data/{name}')
    return path


def wait_until(condition, what):
    """Returns the first true value of condition(). `what` is text, or a function that gives it."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f'gave up waiting for {what() if callable(what) else what}')
        time.sleep(0.01)
    return value


def port_is_open(port):
    """Whether a UDP socket of IPv4 is bound to it."""
    lines = pathlib.Path('/proc/net/udp').read_text().splitlines()[1:]
    return any(line.split()[1].endswith(f':{port:04X}') for line in lines)


def json_lines(path):
    """The whole lines so far of a --stats or --events file."""
    text = path.read_text() if path.exists() else ''
    return [json.loads(line) for line in text.split('\n')[:-1]]


class Process:
    """A running command. Its output goes to files, unless `options` for Popen say otherwise."""

    def __init__(self, command, stem, **options):
        self.command = [str(word) for word in command]
        self.stdout_path, self.stderr_path = stem.with_suffix('.out'), stem.with_suffix('.err')
        self.stats_path, self.events_path = stem.with_suffix('.stats'), stem.with_suffix('.events')
        with open(self.stdout_path, 'wb') as stdout, open(self.stderr_path, 'wb') as stderr:
            streams = {'stdin': subprocess.DEVNULL, 'stdout': stdout, 'stderr': stderr}
            self.popen = subprocess.Popen(self.command, **{**streams, **options})

    def __str__(self):
        return f'{shlex.join(self.command)}\n{self.stderr[-4000:]}'

    @property
    def stdout(self):
        return self.stdout_path.read_text(errors='replace')

    @property
    def stderr(self):
        return self.stderr_path.read_text(errors='replace')

    @property
    def stats(self):
        return json_lines(self.stats_path)

    @property
    def summary(self):
        last = self.stats[-1]
        assert last['type'] == 'summary', self
        return last

    def events(self, kind=None):
        return [event for event in json_lines(self.events_path) if kind in (None, event['event'])]

    def wait_until(self, condition, what):
        """As wait_until, but fails at once if the process ends first."""
        def check():
            ended = self.popen.poll() is not None
            value = condition()
            assert value or not ended, f'ended before {what}: {self}'
            return value
        return wait_until(check, lambda: f'{what} from {self}')

    def wait_for(self, pattern):
        """Waits for stderr to match a regular expression, and returns the match."""
        return self.wait_until(lambda: re.search(pattern, self.stderr), repr(pattern))

    def signal(self, number):
        self.popen.send_signal(number)
        return self

    def finish(self, status=DONE):
        """Waits for the end. `status` is the one expected, a tuple of them, or None for any."""
        try:
            self.status = self.popen.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            raise AssertionError(f'hung: {self}') from None
        expected = status if isinstance(status, tuple) else (status,)
        assert status is None or self.status in expected, f'status {self.status}: {self}'
        return self

    def close(self):
        self.popen.kill()
        self.popen.wait()
        for pipe in filter(None, (self.popen.stdin, self.popen.stdout, self.popen.stderr)):
            pipe.close()
        assert not SANITIZER_REPORT.search(self.stderr), self


class Case(unittest.TestCase):
    """Gives each test an empty `folder`, and ends the processes that it started."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix='mmtcast-')
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.serial = itertools.count()

    def path(self, suffix=''):
        """A name in the folder that has not been used."""
        return self.folder / f'{next(self.serial)}{suffix}'

    def spawn(self, *command, stem=None, **options):
        process = Process(command, stem or self.path(), **options)
        self.addCleanup(process.close)
        return process

    def start(self, *arguments, **options):
        return self.spawn(MMTCAST, *arguments, **options)

    def mmtcast(self, *arguments, status=DONE, **options):
        return self.start(*arguments, **options).finish(status)

    def start_send(self, *arguments, output=URL, **options):
        """Starts `send` with --stats. The process has `output`."""
        stem = self.path()
        process = self.start('send', *arguments, '-o', output,
                             '--stats', stem.with_suffix('.stats'), stem=stem, **options)
        process.output = output
        return process

    def send(self, *arguments, output=None, status=DONE):
        """Runs `send` to its end, by default into a new capture file."""
        return self.start_send(*arguments, output=output or self.path('.pcap')).finish(status)

    def start_recv(self, source, *arguments, output=None, **options):
        """Starts `recv` with --stats and --events, by default into a new MP4 file.

        From the network it returns once the receiver is listening. The process has `output`.
        """
        stem = self.path()
        output = output or stem.with_suffix('.mp4')
        process = self.start('recv', source, *arguments, '-o', output,
                             '--stats', stem.with_suffix('.stats'),
                             '--events', stem.with_suffix('.events'), stem=stem, **options)
        process.output = output
        if str(source).startswith('udp://'):
            process.wait_for('Receiving ')
        return process

    def recv(self, source, *arguments, output=None, status=DONE):
        return self.start_recv(source, *arguments, output=output).finish(status)
