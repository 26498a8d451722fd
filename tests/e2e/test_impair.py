"""`mmtcast impair`, on captures and as a relay."""
import itertools
import signal
import subprocess

from support import clips, pcap
from support.media import source_tracks
from support.program import NO_SIGNAL, URL, USAGE
from support.protection import FEEDBACK, ProtectionCase

RELAYED = 'udp://239.255.9.1:6000'
RELAY_FEEDBACK = '127.0.0.1:6001'


class Captures(ProtectionCase):
    def setUp(self):
        super().setUp()
        self.sent = [pcap.Datagram(1000 + n / 1000, ('192.0.2.1', 4000), ('239.1.1.1', n % 3 + 1),
                                   n.to_bytes(4, 'big')) for n in range(10000)]
        self.source = pcap.write(self.path('.pcap'), self.sent)

    def through(self, *arguments):
        process = self.impair(self.source, *arguments)
        found = pcap.read(process.output)
        return found, [int.from_bytes(d.data, 'big') for d in found], process.summary

    def test_no_fault_changes_nothing(self):
        self.assert_lists(self.through()[0], pcap.read(self.source), 'datagrams')

    def test_the_seed_decides(self):
        faults = '--loss', '5%', '--reorder', '2%', '--duplicate', '1%', '--jitter', '20ms'
        files = [self.impair(self.source, *faults, '--seed', seed).output.read_bytes()
                 for seed in (1, 1, 2)]
        self.assertTrue(files[0] == files[1] != files[2])

    def test_bursts(self):
        _, numbers, summary = self.through('--loss', '20%', '--burst', 20)
        self.assertEqual({b - a - 1 for a, b in itertools.pairwise(numbers)}, {0, 20})
        self.assertEqual(summary['lost'], 10000 - len(numbers))
        self.assertAlmostEqual(summary['lost'], 2000, delta=400)

    def test_delay_and_jitter_show_in_the_times(self):
        found, numbers, _ = self.through('--delay', '50ms', '--jitter', '20ms')
        delays = [d.time - self.sent[number].time for d, number in zip(found, numbers)]
        self.assertEqual((round(min(delays), 3), round(max(delays), 3)), (0.05, 0.07))
        self.assertTrue(all(a.time <= b.time for a, b in itertools.pairwise(found)))
        self.assertTrue(sorted(numbers) == list(range(10000)) != numbers)

    def test_the_summary_counts_what_was_done(self):
        _, numbers, summary = self.through('--reorder', '2%', '--duplicate', '1%')
        self.assertEqual(len(numbers), 10000 + summary['duplicated'])
        self.assertAlmostEqual(sum(b < a for a, b in itertools.pairwise(numbers)), 200, delta=50)
        _, numbers, summary = self.through('--corrupt', '3%')
        self.assertEqual(sum(a != b for a, b in enumerate(numbers)), summary['corrupted'])
        self.assertAlmostEqual(summary['corrupted'], 300, delta=60)

    def test_refusals(self):
        for arguments in (['--loss', '5'], ['--burst', 5], ['--loss', '60%', '--burst', 1],
                          ['--feedback', FEEDBACK], ['--delay', '2h']):
            self.impair(self.source, *arguments, status=USAGE)
        for ends in (self.source, self.source), (self.source, URL), (URL, URL):
            self.mmtcast('impair', ends[0], '-o', ends[1], status=USAGE)
        self.impair(pcap.write(self.path('.pcap'), []), status=NO_SIGNAL)


class Relay(ProtectionCase):
    def test_media_feedback_and_replies_pass_through(self):
        relay = self.start_impair(URL, '--loss', '10%', '--delay', '5ms',
                                  '--feedback', RELAY_FEEDBACK, output=RELAYED)
        receiver = self.start_recv(RELAYED, '--feedback', RELAY_FEEDBACK, '--latency', '1s')
        sender = self.send(clips.av(2), '--feedback', FEEDBACK, output=URL)
        self.assert_whole(receiver.finish(), clips.av(2))
        self.assertTrue(receiver.summary['packets_repaired'])
        summary = relay.signal(signal.SIGINT).finish().summary
        self.assertEqual(summary['packets'], sender.summary['packets'])
        self.assertTrue(summary['lost'] and summary['feedback']['packets'])

    def test_tile_groups_cross_to_another_interface(self):
        for line in ('link add near type veth peer name far', 'link set near up', 'link set far up',
                     'address add 192.0.2.1/32 dev near'):
            if subprocess.run(['ip', *line.split()], capture_output=True).returncode:
                self.skipTest('needs a veth pair')
        key = '--key', self.keygen()
        relay = self.start_impair(URL, '--loss', '3%', '--interface', 'lo',
                                  '--output-interface', 'near', *key, output=URL)
        receiver = self.start_recv(URL, '--interface', 'near', '--latency', '1s', *key)
        sender = self.send(self.two_tiles(), '--interface', 'lo', '--fec', '50%', *key, output=URL)
        self.assert_samples(receiver.finish().output,
                            [source_tracks(clips.video(2))[0].samples] * 3)
        self.assertTrue(receiver.summary['packets_recovered'])
        self.assertEqual(relay.signal(signal.SIGINT).finish().summary['packets'],
                         sender.summary['packets'])

    def test_on_one_interface_it_says_that_tile_groups_go_round_it(self):
        relay = self.start_impair(URL, output=RELAYED)
        self.start_send(self.two_tiles(), '--loop')
        relay.wait_for('--output-interface')
