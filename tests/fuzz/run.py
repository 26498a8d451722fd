"""Runs the fuzz targets. $MMTCAST is the program that makes their seeds.

With --seconds each runs that long, and its corpus is kept for the next time. Without it each makes
a fixed number of runs from a fixed seed. An input that fails is kept in FOLDER/findings, and
`FUZZ_TARGET=NAME FUZZER FILE` repeats it.
"""
import argparse
import concurrent.futures
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time

HERE = pathlib.Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / 'e2e'))

import seeds  # noqa: E402

TARGETS = re.findall(r'^    X\((\w+)\)', (HERE / 'fuzz.h').read_text(), re.MULTILINE)
SHORT_RUNS = 1000


def fuzz(options, seed_folder, target):
    """Returns whether it passed, and what to say."""
    folders, flags = [seed_folder / target], [f'-runs={SHORT_RUNS}', '-seed=1']
    if options.seconds:
        folders.insert(0, options.folder / 'corpus' / target)
        folders[0].mkdir(parents=True, exist_ok=True)
        flags = [f'-max_total_time={options.seconds}']
    if target in ('inspect_file', 'manifest'):
        flags.append('-close_fd_mask=3')
    started = time.monotonic()
    with subprocess.Popen(
            [options.fuzzer, *flags, '-max_len=32768', '-timeout=120', '-print_final_stats=1',
             f'-artifact_prefix={options.folder}/findings/{target}-', *folders],
            stderr=subprocess.PIPE, text=True, errors='replace',
            env={**os.environ, 'FUZZ_TARGET': target, 'CMOCKA_TEST_ABORT': '1',
                 'UBSAN_OPTIONS': 'print_stacktrace=1'}) as process:
        log = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    runs = re.findall(r'number_of_executed_units: (\d+)', log) or ['no']
    edges = re.findall(r' cov: (\d+)', log) or ['no']
    report = (f'== {target}: {"FAILED" if status else "passed"}, {runs[-1]} runs, '
              f'{edges[-1]} edges ({time.monotonic() - started:.1f} s, '
              f'{usage.ru_utime + usage.ru_stime:.1f} s of CPU)')
    findings = [line for line in log.splitlines() if not re.match(r'#\d+\t|INFO|"', line)]
    return not status, '\n'.join([report] + (findings if status else []))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in 'fuzzer', 'recorder', 'folder':
        parser.add_argument(name, type=lambda text: pathlib.Path(text).resolve())
    parser.add_argument('targets', nargs='*', default=TARGETS)
    parser.add_argument('--seconds', type=int)
    options = parser.parse_args()
    (options.folder / 'findings').mkdir(parents=True, exist_ok=True)
    jobs = int(os.environ.get('TARGETS_AT_ONCE') or len(os.sched_getaffinity(0)))
    passed = True
    with tempfile.TemporaryDirectory() as scratch, \
            concurrent.futures.ThreadPoolExecutor(jobs) as pool:
        folder = pathlib.Path(scratch) / 'seeds'
        for target in TARGETS:
            (folder / target).mkdir(parents=True)
        seeds.make(folder, folder.parent, options.recorder)
        assert all(any((folder / target).iterdir()) for target in TARGETS), 'a target has no seed'
        running = [pool.submit(fuzz, options, folder, target) for target in options.targets]
        for done in concurrent.futures.as_completed(running):
            print(done.result()[1], flush=True)
            passed &= done.result()[0]
    return 0 if passed else 1


if __name__ == '__main__':
    sys.exit(main())
