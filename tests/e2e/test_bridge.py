"""A sender and three receivers, each in a network namespace on a bridge. nftables loses packets."""
import json
import shutil
import subprocess

from support import clips
from support.media import MediaCase, samples, source_tracks
from support.program import DONE, LOSS, MMTCAST, URL

SENDER = '192.0.2.1'

# The counter drops so many of each period, which a busy machine cannot turn into more.
RULES = '''table inet loss {{
    chain in {{ type filter hook input priority 0; {inward}; }}
    chain out {{ type filter hook output priority 0; {outward}; }}
}}'''
RULE = 'meta l4proto udp numgen inc mod {period} >= {kept} counter drop'

# Fragment metadata of packet_ids 0x01xx. Without it, how many samples are lost cannot be known.
SPARE_MOOF = 'meta l4proto udp @th,80,8 1 @th,224,4 1 accept; '


class Bridge(MediaCase):
    def need(self, *command, **options):
        """Runs a command that this kernel, or this user's rights, may not allow."""
        if not shutil.which(command[0]):
            self.skipTest(f'needs {command[0]}')
        done = subprocess.run(command, capture_output=True, text=True, **options)
        if done.returncode:
            self.skipTest(f'needs `{" ".join(command)}`: {done.stderr.strip()}')
        return done.stdout

    def setUp(self):
        super().setUp()
        self.need('ip', 'link', 'add', 'bridge0', 'up', 'type', 'bridge', 'mcast_snooping', '0')
        self.addCleanup(subprocess.run, ['ip', 'link', 'delete', 'bridge0'])
        self.need('ip', 'address', 'add', f'{SENDER}/24', 'dev', 'bridge0')

    def add_host(self, number, lost, period, spared=''):
        """Returns the words that run a command on the new host."""
        holder = self.spawn('unshare', '--net', 'sh', '-c', 'echo ready >&2; exec cat',
                            stdin=subprocess.PIPE)
        holder.wait_for('ready')
        pid = str(holder.popen.pid)
        inside = 'nsenter', '--target', pid, '--net'
        self.need('ip', 'link', 'add', f'port{number}', 'up', 'master', 'bridge0', 'type', 'veth',
                  'peer', 'name', 'eth0', 'netns', pid)
        self.need(*inside, 'ip', '-batch', '-', input=f'address add 192.0.2.{number}/24 dev eth0\n'
                  'link set eth0 up\nroute add default dev eth0\n')
        self.need(*inside, 'nft', '--file', '-',
                  input=RULES.format(inward=spared + RULE.format(period=period, kept=period - lost),
                                     outward=RULE.format(period=5, kept=4)))
        holder.wait_until(lambda: 'state forwarding' in self.need(
            'bridge', 'link', 'show', 'dev', f'port{number}'), 'the link')
        return inside

    def start_receiver(self, inside, *options):
        stem = self.path()
        receiver = self.spawn(*inside, MMTCAST, 'recv', URL, '--latency', '1s', '--timeout', '20s',
                              '-o', stem.with_suffix('.mp4'), '--stats', stem.with_suffix('.stats'),
                              *options, stem=stem)
        receiver.output = stem.with_suffix('.mp4')
        receiver.wait_for('Receiving ')
        return receiver

    def dropped(self, inside):
        """On the way in, and on the way out."""
        listing = json.loads(self.need(*inside, 'nft', '--json', 'list', 'ruleset'))['nftables']
        return [step['counter']['packets'] for item in listing if 'rule' in item
                for step in item['rule']['expr'] if 'counter' in step]

    def test_each_receiver_gets_what_its_network_allows(self):
        hosts = [self.add_host(2, 1, 20), self.add_host(3, 30, 150),
                 self.add_host(4, 30, 100, SPARE_MOOF)]
        by_fec = self.start_receiver(hosts[0], '--feedback-form', 'none')
        by_asking = self.start_receiver(hosts[1])
        beyond_repair = self.start_receiver(hosts[2], '--feedback-form', 'none')
        self.send(clips.av(), '--interface', 'bridge0', '--no-offload', '--fec', '20%',
                  '--feedback', f'{SENDER}:5001', output=URL)

        self.assert_whole(by_fec.finish(DONE))
        self.assertGreater(by_fec.summary['packets_recovered'], 10)
        self.assert_whole(by_asking.finish(DONE))
        self.assertGreater(by_asking.summary['packets_repaired'], 10)
        self.assertGreater(min(self.dropped(hosts[1])), 0)

        found, sent = samples(beyond_repair.finish(LOSS).output), source_tracks(clips.av())
        for kept, track in zip(found, sent):
            self.assertEqual([sample for sample in track.samples if sample in kept], kept)
        self.assertGreater(sum(map(len, found)), 0)
        self.assertEqual(beyond_repair.summary['dropped_no_metadata'], 0)
        self.assertEqual(beyond_repair.summary['samples_lost'],
                         sum(len(track.samples) for track in sent) - sum(map(len, found)))
