"""Bad input and bad luck: each gets its message and exit status, and the output stays valid."""
import os
import resource
import signal
import subprocess

from support import boxes, clips, ffmpeg, mmtp
from support.media import MediaCase, samples, source_tracks
from support.program import DONE, FAILED, LOSS, URL, USAGE


def limit_file_size(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Usage(MediaCase):
    def refuse(self, cause, *arguments, status=USAGE):
        process = self.mmtcast(*arguments, status=status, cwd=self.folder)
        self.assertIn(cause, process.stderr)
        self.assertEqual(process.stdout, '')

    def test_help_and_version(self):
        self.assertRegex(self.mmtcast('--version').stdout, r'^mmtcast \d+\.\d+\.\d+\n$')
        for command in 'send', 'recv':
            self.assertIn(command, self.mmtcast('--help').stdout)
            self.assertIn(f'Usage: mmtcast {command}', self.mmtcast(command, '--help').stdout)

    def test_missing_and_unknown_words(self):
        self.refuse('Usage')
        self.refuse("unknown command 'sned'", 'sned')
        self.refuse('no input', 'send', '-o', URL)
        self.refuse('-o', 'send', clips.av())
        self.refuse('-o', 'recv', URL)
        self.refuse("unknown option '--lop'", 'send', clips.av(), '-o', URL, '--lop')
        self.refuse('needs a value', 'recv', URL, '-o')

    def test_options_of_streams_are_explained_elsewhere(self):
        for command in 'tile', 'keygen', 'demo', 'pack':
            self.refuse(f'--interface has no meaning for {command}', command, '--interface=lo')

    def test_outputs_destroy_neither_each_other_nor_a_trace(self):
        trace = self.folder / 'trace.csv'
        trace.write_text('time,azimuth,elevation\n0,0,0\n')
        recv = 'recv', URL, '--trace', trace, '-o', 'out.mp4'
        self.refuse('both input and output', *recv, '--events', 'trace.csv')
        self.refuse('both input and output', 'crowd', URL, '--trace', trace, '--stats', 'trace.csv')
        self.refuse('cannot both go', *recv, '--stats', './out.mp4')
        self.refuse('the same file', *recv, '--stats', 'log', '--events', self.folder / 'log')
        self.refuse('the same', 'send', clips.av(), '-o', 'out.pcap', '--stats', './out.pcap')

    def test_no_file_gets_a_format_that_its_name_denies(self):
        self.refuse('not out.ts', 'send', clips.av(), '-o', 'out.ts')
        self.refuse('not film.MP4', 'impair', 'in.pcap', '-o', 'film.MP4')
        self.refuse('give FILE.mp4', 'recv', URL, '-o', 'out.mkv')
        self.refuse('also takes MP4', 'inspect', __file__, status=FAILED)

    def test_nothing_binary_goes_to_a_terminal(self):
        ends = os.openpty()
        for end in ends:
            self.addCleanup(os.close, end)
        for command in ('send', clips.av()), ('impair', 'in.pcap'), ('recv', URL):
            process = self.mmtcast(*command, '-o', '-', stdout=ends[1], status=USAGE)
            self.assertIn('to a terminal', process.stderr)

    def test_options_that_do_nothing_get_a_warning(self):
        service = self.path('.xml')
        service.write_text(f'<service><asset file="{clips.audio(1)}"/></service>')
        sender = self.send(service, '--fec-window', '1s', '--tracks', 'video', '--programme', 2)
        receiver = self.recv(sender.output, '--window', '5s', '--viewpoint', 7)
        for words in '--fec-window', '--tracks', '--programme', '--window', 'no viewpoint 7':
            self.assertRegex(sender.stderr + receiver.stderr, f'warning: .*{words}')

    def test_a_still_picture_that_never_comes(self):
        receiver = self.recv(self.send(clips.audio(1)).output, output=self.path('.heic'),
                             status=LOSS)
        self.assertIn('no whole still picture', receiver.stderr)

    def test_bad_values(self):
        for option, value in [('--ttl', 256), ('--mtu', 100), ('--speed', 'fast'), ('--speed', 0),
                              ('--speed', 'nan'), ('--duration', 10), ('--peak-rate', '-1M'),
                              ('--mmtp-version', 2), ('--projection', 'flat'), ('--dscp', 64),
                              ('--feedback', '127.0.0.1'), ('--feedback', '239.1.1.1:5')]:
            self.refuse(option, 'send', clips.av(), '-o', URL, option, value)
        for option, value in [('--latency', 200), ('--latency', '2h'), ('--timeout', '-1s'),
                              ('--viewport', '10'), ('--viewport', '0,91'), ('--fov', '0x90'),
                              ('--flow', 'x'), ('--memory', '1k')]:
            self.refuse(option, 'recv', URL, '-o', 'out.mp4', option, value)

    def test_bad_urls(self):
        for url, cause in [('udp://239.1.1.1', 'port'), ('udp://239.1.1.1:70000', 'port'),
                           ('udp://239.1.1.1:0', 'port'), ('udp://ff15::1:5000', '['),
                           ('udp://239.1.1.256:5000', '239.1.1.256'), ('udp://', 'port'),
                           ('239.1.1.1:5000', 'udp://239.1.1.1:5000'),
                           ('gopher://239.1.1.1:5000', 'udp://')]:
            with self.subTest(url):
                self.refuse(cause, 'send', clips.av(), '-o', url)
                self.refuse(cause, 'recv', url, '-o', 'out.mp4')
                if '://' in url:
                    self.refuse(cause, 'send', url, '-o', 'out.pcap')

    def test_an_input_is_never_overwritten(self):
        capture = self.send(clips.audio(1)).output
        before = capture.read_bytes()
        (self.folder / 'link.mp4').symlink_to(capture)
        self.refuse('both input and output', 'recv', capture, '-o', 'link.mp4')
        self.refuse('both input and output', 'send', 'link.mp4', '-o', capture)
        self.assertEqual(capture.read_bytes(), before)

    def test_an_endless_capture_is_refused(self):
        self.refuse('--duration', 'send', clips.av(), '--loop', '-o', 'out.pcap')

    def test_bad_files(self):
        whole = clips.make('faststart.mp4', f'-i {clips.av()} -c copy -movflags faststart')
        for name, data in {'empty': b'', 'text': b'Hello, world. ' * 20,
                           'no-moov': clips.av().read_bytes()[:100_000],
                           'cut': whole.read_bytes()[:100_000]}.items():
            (self.folder / name).write_bytes(data)
        for name, cause in [('missing', 'No such file'), ('empty', 'is empty'), ('.', 'directory'),
                            ('cut', 'truncated'), ('no-moov', 'truncated'), ('text', 'not an MP4')]:
            with self.subTest(name):
                self.refuse(cause, 'send', name, '-o', 'out.pcap', status=FAILED)
        for name, cause in [('missing', 'No such file'), ('empty', 'is empty'), ('.', 'directory'),
                            ('text', 'not a pcap'), (whole, 'not a pcap')]:
            with self.subTest(name):
                self.refuse(cause, 'recv', name, '-o', 'out.mp4', status=FAILED)
        self.assertEqual(list(self.folder.glob('out.*')), [])

    def test_what_cannot_be_opened(self):
        self.refuse('no/such', 'send', clips.av(), '-o', 'no/such.pcap', status=FAILED)
        self.refuse('no/such', 'recv', URL, '-o', 'no/such.mp4', status=FAILED)
        self.refuse('no/such', 'recv', URL, '-o', 'out.mp4', '--stats', 'no/such', status=FAILED)
        self.refuse('nic9', 'recv', URL, '-o', 'out.mp4', '--interface', 'nic9', status=FAILED)
        self.refuse('nic9', 'send', clips.av(), '-o', URL, '--interface', 'nic9', status=FAILED)

    def test_text_from_the_stream_cannot_drive_the_terminal(self):
        packets = self.packets()
        table = packets[0].messages[0].mp_table
        table.assets[0].type, table.assets[0].id = b'\x1b[2J', b'\xff"\n\x00'
        packets[0].payload = mmtp.signalling(table.message)
        receiver = self.replay(packets)
        self.assertNotIn('\x1b', receiver.stderr)
        self.assertEqual(receiver.events('asset')[0]['asset_id'], '\ufffd"\n\x00')

    def test_quiet_says_nothing(self):
        sender = self.send(clips.av(), '--quiet')
        receiver = self.recv(sender.output, '--quiet')
        self.assertEqual(sender.stderr + sender.stdout + receiver.stderr + receiver.stdout, '')


class Mishaps(MediaCase):
    def assert_valid_beginning(self, output, source):
        """FFmpeg decodes it without complaint, to the first frames of the looped source."""
        (frames,), (sent,) = ffmpeg.decoded(output), ffmpeg.decoded(source)
        self.assertEqual(frames, [sent[index % len(sent)] for index in range(len(frames))])

    def running(self, **options):
        receiver = self.start_recv(URL, '--timeout', 0, **options)
        return receiver, self.start_send(clips.video(2), '--loop', '--speed', 10)

    def test_the_output_survives_any_signal(self):
        for number in signal.SIGKILL, signal.SIGINT, signal.SIGTERM:
            receiver, sender = self.running()
            receiver.wait_until(lambda: receiver.output.stat().st_size > 100_000, 'media')
            receiver.signal(number).finish(-number if number == signal.SIGKILL else DONE)
            sender.signal(number).finish(receiver.status)
            self.assert_valid_beginning(receiver.output, clips.video(2))
            if number != signal.SIGKILL:
                self.assertEqual(len(samples(receiver.output)[0]), receiver.summary['samples'])

    def test_the_output_is_valid_whenever_the_receiver_is_frozen(self):
        sizes = [200_000 + index for index in range(50)]
        source = clips.hollow(self.path('.mp4'), sizes)
        sender = self.start_send(source, '--loop', '--duration', '1h', output='-',
                                 stdout=subprocess.PIPE)
        receiver = self.start_recv('-', stdin=sender.popen.stdout,
                                   preexec_fn=limit_file_size(500_000_000))
        size = 0
        for _ in range(10):
            receiver.wait_until(lambda: receiver.output.exists()
                                and receiver.output.stat().st_size > size + 300_000, 'more')
            receiver.signal(signal.SIGSTOP)
            os.waitpid(receiver.popen.pid, os.WUNTRACED)
            size = receiver.output.stat().st_size
            found = [len(sample.data) for sample in samples(receiver.output)[0]]
            self.assert_lists(found, [sizes[index % 50] for index in range(len(found))], 'sizes')
            receiver.signal(signal.SIGCONT)

    def test_a_closed_pipe(self):
        receiver, _ = self.running(output='-', stdout=subprocess.PIPE)
        self.assertEqual(receiver.popen.stdout.read(8)[4:], b'ftyp')
        receiver.popen.stdout.close()
        self.assertIn('Broken pipe', receiver.finish(FAILED).stderr)

        sender = self.start_send(clips.av(), output='-', stdout=subprocess.PIPE)
        sender.popen.stdout.close()
        self.assertIn('closed the pipe', sender.finish(FAILED).stderr)

    def test_a_full_disk(self):
        capture = self.send(clips.video()).output
        for command in ('recv', capture), ('send', clips.av()):
            process = self.mmtcast(*command, '-o', '/dev/full', status=FAILED)
            self.assertIn('No space left', process.stderr)
        process = self.mmtcast('recv', capture, '-o', '/dev/null', '--stats', '/dev/full',
                               status=FAILED)
        self.assertIn('No space left', process.stderr)

    def test_what_was_written_before_the_disk_filled_is_valid(self):
        limit = limit_file_size(200_000)
        receiver = self.start_recv(self.send(clips.video()).output, preexec_fn=limit).finish(FAILED)
        self.assertIn('File too large', receiver.stderr)
        self.assertEqual(boxes.parse(receiver.output.read_bytes())[-1].kind, 'mdat')
        self.assert_valid_beginning(receiver.output, clips.video())

        sender = self.start_send(clips.video(), output=self.path(), preexec_fn=limit).finish(FAILED)
        self.assert_valid_beginning(self.recv(sender.output).output, clips.video())

    def test_an_input_that_shrinks_while_it_is_sent(self):
        source = self.path('.mp4')
        source.write_bytes(clips.video(2).read_bytes())
        receiver = self.start_recv(URL, '--timeout', 0)
        sender = self.start_send(source, '--loop', '--speed', 10)
        receiver.wait_until(lambda: receiver.output.stat().st_size, 'media')
        os.truncate(source, 1000)
        self.assertIn(source.name, sender.finish(FAILED).stderr.splitlines()[-1])
        receiver.wait_for('The sender was stopped')
        (found,) = samples(receiver.signal(signal.SIGINT).finish(None).output)
        sent = {sample.data for sample in source_tracks(clips.video(2))[0].samples}
        self.assertTrue(all(sample.data in sent for sample in found))

    def test_an_old_output_is_kept_until_there_is_something_to_write(self):
        output = self.path('.mp4')
        output.write_bytes(b'precious' * 100_000)
        self.recv(URL, '--timeout', '50ms', output=output, status=None)
        self.assertEqual(output.stat().st_size, 800_000)
        self.assert_whole(self.replay(self.packets(), output=output))
        self.assertNotIn(b'precious', output.read_bytes())
