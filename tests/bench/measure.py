"""What a process costs, and tables of figures."""
import mmap
import operator
import os
import pathlib
import re
import select
import time

from support.program import PATIENCE, Process


class Measured(Process):
    """A process to use in a `with`. After finish() it has cpu_seconds, peak_bytes and seconds."""

    def __init__(self, command, stem, **options):
        self.started = time.monotonic()
        self.peak_bytes = 0
        super().__init__(command, stem, **options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def note_memory(self):
        """From /proc, since ru_maxrss would count the Python that the process was forked from."""
        status = pathlib.Path(f'/proc/{self.popen.pid}/status').read_text()
        if peak := re.search(r'VmHWM:\s*(\d+) kB', status):
            self.peak_bytes = int(peak[1]) * 1024

    def finish(self, status=0, beside=()):
        """Also keeps an eye on the memory of the processes `beside` it."""
        ending = os.pidfd_open(self.popen.pid)
        while True:
            for process in self, *beside:
                process.note_memory()
            pid, wait_status, usage = os.wait4(self.popen.pid, os.WNOHANG)
            self.seconds = time.monotonic() - self.started
            if pid:
                break
            assert self.seconds < 10 * PATIENCE, f'hung: {self}'
            select.select([ending], [], [], 0.1)
        os.close(ending)
        self.popen.returncode = os.waitstatus_to_exitcode(wait_status)
        self.cpu_seconds = usage.ru_utime + usage.ru_stime
        return super().finish(status)

    def wait_for_port(self, port):
        """Returns once something in its namespace has bound the UDP port."""
        sockets = pathlib.Path(f'/proc/{self.popen.pid}/net/udp')
        self.wait_until(lambda: f':{port:04X} ' in sockets.read_text(), 'a socket')


def warm_memory(size):
    """Touches and frees it. A virtual machine may give idle pages back to its host, and whoever
    uses them next, for a file's cache, pays more for that than for all its own work."""
    with mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE) as memory:
        memory.madvise(mmap.MADV_HUGEPAGE)
        memory[::mmap.PAGESIZE] = bytes(len(range(0, size, mmap.PAGESIZE)))


def run_measured(command, stem):
    with Measured(command, stem) as process:
        return process.finish()


def print_table(*rows):
    """The first row is the heading. The first column is set left and the others right."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows)]
    for name, *cells in rows:
        print('  '.join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]), flush=True)


def check_targets(*targets):
    """Each is a name, a figure, '<=' or '>=', and a bound. Prints all; fails if one is missed."""
    missed = []
    for name, figure, relation, bound in targets:
        met = {'<=': operator.le, '>=': operator.ge}[relation](figure, bound)
        print(f'{"met   " if met else "MISSED"} {name}: {figure:.3g} {relation} {bound}')
        missed += [] if met else [name]
    assert not missed, '; '.join(missed)
