"""Each limit is passed with little memory and CPU time to spare, and the refusal names it."""
import os
import resource
import struct

from support import clips
from support.media import MediaCase, samples
from support.program import FAILED, LOSS, MMTCAST, USAGE

MIB = 1 << 20
MEMORY = 48 * MIB  # less than the largest sample or file that is allowed
CPU_SECONDS = 5
SANITIZED = b'__asan_init' in MMTCAST.read_bytes()


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))


def capped():
    """Options for Popen. The sanitizer reserves terabytes, so there it caps each allocation."""
    options = f'{os.environ.get("ASAN_OPTIONS", "")}:max_allocation_size_mb={MEMORY // MIB}'
    return {'preexec_fn': cap, 'env': {**os.environ, 'ASAN_OPTIONS': options}}


class Limits(MediaCase):
    def refuse(self, limit, *arguments, output='.pcap'):
        process = self.mmtcast(*arguments, '-o', self.path(output), status=(FAILED, USAGE),
                               **capped())
        self.assertIn(limit, process.stderr)

    def file(self, suffix, text, size=None):
        path = self.path(suffix)
        path.write_text(text)
        os.truncate(path, size or len(text))
        return path

    def service(self, inside='', **options):
        return self.file('.xml', f'<service><asset file="{clips.audio(2)}"/>{inside}</service>',
                         **options)

    def test_assets(self):
        self.mmtcast('send', *[clips.audio(2)] * 255, '-o', self.path('.pcap'), **capped())
        self.refuse('255', 'send', *[clips.audio(2)] * 256)

    def test_a_sample(self):
        self.refuse('64 MiB', 'send', clips.hollow(self.path('.mp4'), [64 * MIB + 1] + [9] * 24))

    def test_a_signalling_message(self):
        message = f'<unknown_message message_id="0x7000" data="{"00" * (MIB + 1)}"/>'
        self.refuse('1 MiB', 'send', self.service(message))

    def test_an_xml_file(self):
        self.refuse('64 MiB', 'send', self.service(size=64 * MIB + 1))

    def test_a_trace(self):
        trace = self.file('.csv', 'time,azimuth,elevation\n0,0,0\n', 64 * MIB + 1)
        self.refuse('64 MiB', 'recv', self.send(clips.audio(2)).output, '--trace', trace,
                    output='.mp4')

    def test_xml_nesting(self):
        self.refuse('32', 'send', self.service('<a>' * 100_000 + '</a>' * 100_000))

    def test_box_nesting_costs_a_sender_nothing(self):
        depth, path = 100_000, self.path('.mp4')
        path.write_bytes(clips.audio(2).read_bytes() + b''.join(
            struct.pack('>I4s', 8 * left, b'udta') for left in range(depth, 0, -1)))
        self.mmtcast('send', path, '-o', self.path('.pcap'), **capped())

    def test_receiver_memory(self):
        clip = clips.hollow(self.path('.mp4'), [9] * 10 + [MEMORY + MIB] + [9] * 14)
        receiver = self.start_recv(self.send(clip).output, '--memory', '8M', **capped())
        self.assertIn('memory limit', receiver.finish(LOSS).stderr)
        self.assertEqual(len(samples(receiver.output)[0]), 24)
        self.assertGreater(receiver.summary['dropped_over_limit'], 0)
