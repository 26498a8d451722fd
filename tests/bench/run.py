"""Runs the benchmarks, one after another: run.py [NAME...], with $MMTCAST the program.

A benchmark is a file bench_NAME.py here. Its main(folder) gets an empty folder, prints its
figures, and raises AssertionError if the program did its job wrongly or missed a target.
"""
import importlib
import os
import pathlib
import sys
import tempfile

HERE = pathlib.Path(__file__).resolve().parent


def main(names):
    if 'MMTCAST' not in os.environ or 'MMTCAST_ISOLATED' not in os.environ:
        sys.exit('Use `make bench`, which names the program and keeps multicast on this machine.')
    sys.path.append(str(HERE.parent / 'e2e'))
    known = sorted(path.stem.removeprefix('bench_') for path in HERE.glob('bench_*.py'))
    if unknown := set(names) - set(known):
        sys.exit(f'No benchmark is called {", ".join(unknown)}. There are: {", ".join(known)}.')
    failures = 0
    for name in names or known:
        print(f'== {name}', flush=True)
        with tempfile.TemporaryDirectory(prefix='mmtcast-') as folder:
            try:
                importlib.import_module(f'bench_{name}').main(pathlib.Path(folder))
            except AssertionError as failure:
                print(f'FAILED {name}: {failure}')
                failures += 1
    return 1 if failures else 0


if __name__ == '__main__':
    sys.exit(main(sys.argv[1:]))
