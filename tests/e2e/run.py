"""Runs the end-to-end tests: run.py [MODULE[.Class[.test]]...], with $MMTCAST the program.

The tests mostly wait, so the modules run side by side, each in its own network namespace.
$MODULES_AT_ONCE sets how many.
"""
import collections
import concurrent.futures
import json
import os
import pathlib
import signal
import subprocess
import sys
import tempfile
import time
import unittest

HERE = pathlib.Path(__file__).resolve().parent
ISOLATE = HERE.parents[1] / 'scripts' / 'isolate'
MODULE_SECONDS = 600


class Result(unittest.TestResult):
    """Gives each test one outcome. A sanitizer's report fails it, whatever it expected."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def note(self, outcome, test, detail=''):
        with open(self.folder / 'outcomes', 'a') as file:
            print(json.dumps([outcome, test.id(), detail]), file=file)

    def take_faults(self):
        faults = [f'{test}\n{trace}' for test, trace in self.errors + self.failures]
        faults += [f'{test} was expected to fail' for test in self.unexpectedSuccesses]
        self.errors, self.failures, self.unexpectedSuccesses = [], [], []
        for report in self.folder.glob('sanitizer.*'):
            faults.append(report.read_text(errors='replace'))
            report.unlink()
        return '\n'.join(faults)

    def account(self, test, ran):
        faults = self.take_faults()
        whole_test_skipped = any(skipped is test for skipped, _ in self.skipped)
        for skipped, reason in self.skipped:
            self.note('skipped', skipped, reason)
        self.skipped = []
        if faults:
            self.note('failed', test, faults)
        elif ran and not whole_test_skipped:
            self.note('passed', test)

    def startTest(self, test):
        self.account(test, ran=False)  # what the class and module fixtures before it left
        super().startTest(test)

    def stopTest(self, test):
        super().stopTest(test)
        self.account(test, ran=True)


def work(name, folder):
    for variable in 'ASAN_OPTIONS', 'UBSAN_OPTIONS':
        options = [os.environ.get(variable), f'log_path={folder}/sanitizer', 'print_stacktrace=1']
        os.environ[variable] = ':'.join(filter(None, options))
    result = Result(folder)
    unittest.defaultTestLoader.loadTestsFromName(name).run(result)
    result.account(unittest.FunctionTestCase(work), ran=False)


def run_module(name):
    """Returns its outcomes, what it printed and the seconds that it took."""
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        outcomes = pathlib.Path(folder) / 'outcomes'
        outcomes.touch()
        worker = subprocess.Popen(
            [ISOLATE, sys.executable, '-B', __file__, '--work', name, folder],
            stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        try:
            worker.wait(MODULE_SECONDS)
        except subprocess.TimeoutExpired:
            worker.kill()
            worker.wait()
        found = [json.loads(line) for line in outcomes.read_text().splitlines()]
        if worker.returncode or not found:
            found.append(['failed', name, f'{len(found)} tests, then status {worker.returncode}'])
        output.seek(0)
        return found, output.read().decode(errors='replace'), time.monotonic() - started


def tally(counts):
    return ', '.join(f'{counts[outcome]} {outcome}' for outcome in ('passed', 'failed', 'skipped'))


def main(names):
    if 'MMTCAST' not in os.environ:
        sys.exit('Set MMTCAST to the program, or use `make end-to-end`.')
    names = names or sorted(path.stem for path in HERE.glob('test_*.py'))
    jobs = int(os.environ.get('MODULES_AT_ONCE') or 2 * len(os.sched_getaffinity(0)))
    totals = collections.Counter()
    with concurrent.futures.ThreadPoolExecutor(jobs) as pool:
        running = {pool.submit(run_module, name): name for name in names}
        for done in concurrent.futures.as_completed(running):
            outcomes, output, seconds = done.result()
            counts = collections.Counter(outcome for outcome, _, _ in outcomes)
            totals += counts
            print(f'== {running[done]}: {tally(counts)} ({seconds:.1f} s)\n{output}', end='')
            for outcome, test, detail in outcomes:
                if outcome != 'passed':
                    print(f'{outcome.upper()} {test}: {detail}')
            sys.stdout.flush()
    print(tally(totals))
    return 1 if totals['failed'] else 0


if __name__ == '__main__':
    if sys.argv[1:2] == ['--work']:
        # A shell ignores SIGINT in its background jobs, and children would inherit that.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        work(sys.argv[2], pathlib.Path(sys.argv[3]))
    else:
        sys.exit(main(sys.argv[1:]))
