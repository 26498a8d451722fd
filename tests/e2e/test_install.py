"""The library as integrators get it, and the program as a package installs it."""
import os
import re
import shutil
import subprocess
import unittest

from support import boxes, clips, ffmpeg
from support.program import GROUP, MMTCAST, ROOT, URL, Case

BUILD = MMTCAST.parent
HEADERS = sorted((ROOT / 'include' / 'mmtcast').glob('*.h'))
STRICT = ['-Wall', '-Wextra', '-Wpedantic', '-Werror']

# Text of a header, what takes its place, and the fact that this changes.
BREAKS = [
    ('mmt_version(void)', 'mmt_release(void)', 'function mmt_version'),
    ('bool follow)', 'int follow)', 'function mmt_receiver_follow_guides'),
    ('MMT_VIEWER_MOVED,', 'MMT_VIEWER_NEW, MMT_VIEWER_MOVED,', 'constant MMT_VIEWER_MOVED'),
    ('uint32_t mpu;', 'uint32_t new; uint32_t mpu;', 'field mmt_event.mpu'),
    ('uint32_t mmtp_version;', 'uint32_t mmtp_version : 1;', 'field mmt_sender_settings.mmtp_v'),
    ('const mmt_event *event)', 'mmt_event event)', 'field mmt_receiver_settings.on_event'),
    ('} mmt_sample;', 'int new; } mmt_sample;', 'struct mmt_sample has'),
    ('} mmt_relation;', 'int new; } mmt_relation;', 'struct mmt_relation has'),
    ('} mmt_viewer;', '} __attribute__((packed)) mmt_viewer;', 'struct mmt_viewer has the natural'),
    ('} mmt_asset_settings;', 'bool new; } mmt_asset_settings;', 'struct mmt_asset_settings ends'),
    ('MMT_MAX_KEYS 16', 'MMT_MAX_KEYS 8', 'macro MMT_MAX_KEYS'),
]
ADDITIONS = [
    ('mmt_version(void);', 'mmt_version(void); int mmt_new(void);', 'function mmt_new:'),
    ('MMT_SIGNALLING_BOTH,', 'MMT_SIGNALLING_BOTH, MMT_NEW,', 'constant MMT_NEW'),
    ('} mmt_event;', 'bool new; } mmt_event;', 'field mmt_event.new'),
    ('} mmt_asset_settings;', 'double new; } mmt_asset_settings;', 'field mmt_asset_settings.new'),
]


def output_of(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          **options)
    assert done.returncode == 0, f'{command}\n{done.stdout}{done.stderr}'
    return done.stdout


def make(*arguments):
    clean = {name: value for name, value in os.environ.items() if 'MAKE' not in name}
    return output_of('make', '-C', ROOT, f'BUILD={os.path.relpath(BUILD, ROOT)}', *arguments,
                     env=clean)


def setUpModule():
    if 'asan' in output_of('readelf', '-d', MMTCAST):
        raise unittest.SkipTest('what is installed is the plain build')


class Interface(Case):
    def test_each_header_compiles_alone_as_c_and_as_cplusplus(self):
        for header in HEADERS:
            for compiler in ('cc', '-xc', '-std=c11'), ('c++', '-xc++', '-std=c++11'):
                output_of(*compiler, *STRICT, '-fsyntax-only', f'-I{ROOT}/include', '-',
                          input=f'#include <mmtcast/{header.name}>\n')

    def test_the_interface_is_its_baseline(self):
        self.assertEqual(output_of('python3', ROOT / 'packaging' / 'abi.py'), '',
                         'record these: packaging/abi.py >>packaging/abi.txt')

    def check_interface_after(self, changes):
        for folder in 'include', 'packaging':
            shutil.copytree(ROOT / folder, self.folder / folder)
        for old, new, _ in changes:
            header, = (path for path in self.folder.glob('include/*/*') if old in path.read_text())
            header.write_text(header.read_text().replace(old, new))
        return subprocess.run(['python3', self.folder / 'packaging' / 'abi.py'],
                              capture_output=True, text=True)

    def test_the_baseline_names_each_break(self):
        check = self.check_interface_after(BREAKS)
        self.assertEqual(check.returncode, 1)
        for _, _, fact in BREAKS:
            self.assertIn(f'no longer true: {fact}', check.stderr)

    def test_the_baseline_allows_additions(self):
        check = self.check_interface_after(ADDITIONS)
        self.assertEqual((check.returncode, check.stderr), (0, ''))
        self.assertCountEqual([' '.join(fact.split()[:2]) for fact in check.stdout.splitlines()],
                              [fact for _, _, fact in ADDITIONS])

    def test_it_exports_its_interface_and_nothing_else(self):
        library = BUILD / 'libmmtcast.so'
        symbols = {line.split()[-1]
                   for line in output_of('nm', '-D', '--defined-only', library).splitlines()}
        baseline = (ROOT / 'packaging' / 'abi.txt').read_text()
        self.assertEqual(symbols, set(re.findall(r'^function (mmt_\w+)', baseline, re.MULTILINE)))
        dynamic = output_of('readelf', '-d', library)
        self.assertRegex(dynamic, r'soname: \[libmmtcast\.so\.\d+\]')
        self.assertNotIn('libav', dynamic + output_of('readelf', '-d', MMTCAST))


class Installed(Case):
    def install(self):
        self.prefix = self.folder / 'prefix'
        make('install', f'PREFIX={self.prefix}')

    def example(self, name):
        environment = {**os.environ, 'PKG_CONFIG_PATH': f'{self.prefix}/lib/pkgconfig'}
        flags = output_of('pkg-config', '--cflags', '--libs', 'mmtcast', 'libevent_core',
                          env=environment).split()
        output_of('cc', *STRICT, self.prefix / 'share/doc/mmtcast/examples' / f'{name}.c', *flags,
                  f'-Wl,-rpath,{self.prefix}/lib', '-o', self.folder / name)
        return self.folder / name

    def test_the_receiver_examples_get_every_sample(self):
        self.install()
        receivers = [self.spawn(self.example(name), GROUP)
                     for name in ('receive_poll', 'receive_driver')]
        for receiver in receivers:
            receiver.wait_for('Listening')
        sender = self.send(clips.video(), '--speed', 4, '--projection', 'erp',
                           '--feedback', '127.0.0.1:6000', output=URL)
        sizes = [str(len(sample.data)) for sample in boxes.tracks(clips.video())[0].samples]
        for receiver in receivers:
            self.assertEqual(re.findall(r'(\d+) bytes', receiver.finish().stdout), sizes)
        self.assertIn('azimuth 30.0, elevation -10.0', sender.stderr)
        self.assertGreater(len(set(re.findall(r'azimuth (\S+), elevation 0', sender.stderr))), 1)

    def test_the_sender_example_can_be_played(self):
        self.install()
        receiver = self.start_recv(URL)
        self.spawn(self.example('send_memory'), GROUP).finish()
        self.assertEqual(receiver.finish().summary['samples'], 100)
        self.assertTrue(ffmpeg.decoded(receiver.output)[0])

    def test_manual_pages_and_completion(self):
        self.install()
        for page in (self.prefix / 'share/man/man1').iterdir():
            shown = subprocess.run(['man', '--warnings', '-l', page], capture_output=True,
                                   text=True)
            self.assertEqual(shown.stderr, '')
            command = page.stem.split('-')[1:]
            for option in re.findall(r'^  (--\S+)', self.mmtcast('help', *command).stdout, re.M):
                self.assertIn(option, shown.stdout)

        def complete(*words):
            script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                      '_mmtcast mmtcast "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
            return output_of('bash', '-c', script,
                             self.prefix / 'share/bash-completion/completions/mmtcast', 'mmtcast',
                             *words).split()
        self.assertEqual(complete('re'), ['recv'])
        self.assertEqual(complete('send', '--pea'), ['--peak-rate'])
        self.assertEqual(complete('send', '--projection', 'c'), ['cubemap'])

    def test_uninstall_leaves_no_file(self):
        where = f'DESTDIR={self.folder}/a root', 'PREFIX=/opt/mmt'
        make('install', *where)
        self.assertTrue((self.folder / 'a root/opt/mmt/bin/mmtcast').exists())
        make('uninstall', *where)
        self.assertEqual([path for path in self.folder.rglob('*') if not path.is_dir()], [])

    def test_the_package_runs_its_demo_away_from_the_checkout(self):
        package = re.search(r'Built (.*)', make('deb'))[1]
        self.assertIn('libevent-core', output_of('dpkg-deb', '--field', package, 'Depends'))
        output_of('dpkg-deb', '--extract', package, self.folder)
        self.spawn(self.folder / 'usr/bin/mmtcast', 'demo', cwd=self.folder).finish()
