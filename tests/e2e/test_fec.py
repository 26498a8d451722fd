"""`send --fec`, read by a decoder of the test's own and by `recv`."""
import collections
import json
import struct

from support import clips, mmtp, pcap
from support.program import LOSS, URL, USAGE
from support.protection import FEEDBACK, ProtectionCase

POWERS = [1]
while len(POWERS) < 255:
    POWERS.append(POWERS[-1] << 1 ^ (0x11D if POWERS[-1] & 0x80 else 0))
LOGARITHMS = {power: exponent for exponent, power in enumerate(POWERS)}
TIMES = [bytes([0] + [POWERS[(exponent + LOGARITHMS[value]) % 255] for value in range(1, 256)])
         for exponent in range(255)]


def repair_symbol(packets, column):
    size = 2 + max(map(len, packets))
    total = 0
    for row, packet in enumerate(packets):
        divide = TIMES[-LOGARITHMS[POWERS[254 - row] ^ POWERS[column]]]
        total ^= int.from_bytes(mmtp.sized(packet, 2).ljust(size, b'\0').translate(divide), 'big')
    return total.to_bytes(size, 'big')


class Fec(ProtectionCase):
    def steady(self, bit_rate, seconds=2):
        return clips.hollow(self.path('.mp4'), [bit_rate // 8 // 25] * 25 * seconds)

    def test_the_repair_of_many_slow_tiles_comes_within_the_default_latency(self):
        clip, show = self.path('.mp4'), self.path()
        self.mmtcast('demo', '--clip', clip, '--width', 512, '--duration', '2s')
        self.mmtcast('tile', clip, '-o', show, '--grid', '4x2', '--preset', 'ultrafast')
        packets = self.packets(show / 'service.xml', '--fec', '20%', '--loop', '--duration', '6s')
        sent_at = {(p.destination, p.trailer): p.time for p in packets if p.fec == 1}
        self.assertLess(max(p.time - sent_at[p.destination, p.payload[:4]]
                            for p in packets if p.fec == 2), 0.2)

    def test_each_group_is_one_flow_whose_blocks_cover_every_packet(self):
        flows = collections.defaultdict(list)
        for packet in self.packets(self.two_tiles(), '--fec', '20%', '--fec-window', '150ms'):
            flows[packet.destination].append(packet)
        self.assertEqual(len(flows), 3)
        for packets in flows.values():
            self.assertEqual([p.counter - packets[0].counter for p in packets],
                             list(range(len(packets))))
            sources = {int.from_bytes(p.trailer, 'big'): p for p in packets if p.fec == 1}
            covered = set()
            for repair in (p for p in packets if p.fec != 1):
                self.assertEqual((repair.type, repair.fec, repair.packet_id), (mmtp.REPAIR, 2, 255))
                start, *fields = struct.unpack_from('>I3s3s3s', repair.payload)
                repairs, column, count = (int.from_bytes(field, 'big') for field in fields)
                numbers = [(start + row) % 2**32 for row in range(count)]
                block = [sources[number] for number in numbers]
                self.assertEqual(repair.payload[13:],
                                 repair_symbol([bytes(p)[:-4] for p in block], column))
                self.assertTrue(3 <= repairs <= max(count, 3))
                self.assertLess(block[-1].time - block[0].time, 0.151)
                covered.update(numbers)
            self.assertEqual(covered, set(sources))

    def test_5_percent_loss_at_20_mbits_leaves_every_sample_exact(self):
        source = clips.make('noise.mp4', f'{clips.picture(2, "640x360")} -vf noise=alls=60:allf=t '
                                         f'{clips.H264} -g 25 -b:v 24M -maxrate 24M -bufsize 2M')
        self.assertGreater(source.stat().st_size * 8 / 2, 20e6)
        sender = self.send(source, '--fec', '20%')
        sizes = collections.Counter()
        for packet in mmtp.read(sender.output):
            sizes[packet.type == mmtp.REPAIR] += len(bytes(packet)) - len(packet.trailer)
            sizes[True] += len(packet.trailer)
        self.assertAlmostEqual(sender.summary['fec_overhead'], sizes[True] / sizes[False], 3)
        self.assertTrue(0.2 < sender.summary['fec_overhead'] < 0.25)
        self.assertRegex(sender.stderr, r'real overhead of 2\d\.\d%')
        for seed in 1, 2, 3:
            receiver = self.recv(self.impair(sender.output, '--loss', '5%', '--seed', seed).output)
            self.assert_whole(receiver, source)
            self.assertGreater(receiver.summary['packets_recovered'], 100)
            self.assertNotIn('warning', receiver.stderr)

    def test_with_a_key_and_every_other_fault(self):
        key = '--key', self.keygen()
        sent = self.send(clips.av(), '--fec', '30%', *key).output
        impaired = self.impair(sent, '--loss', '2%', '--corrupt', '2%', '--duplicate', '5%',
                               '--reorder', '5%', '--jitter', '20ms')
        receiver = self.recv(impaired.output, *key)
        self.assert_whole(receiver)
        for name in 'packets_recovered', 'dropped_not_authentic', 'dropped_replayed':
            self.assertTrue(receiver.summary[name], name)

    def test_loss_beyond_repair_is_reported(self):
        sent = self.send(clips.av(), '--fec', '20%').output
        self.recv(self.impair(sent, '--loss', '20%', '--burst', 50).output, status=LOSS)

    def test_a_latency_shorter_than_the_blocks_gets_a_warning(self):
        receiver = self.recv(self.send(clips.av(), '--fec', '20%').output, '--latency', '40ms')
        self.assertEqual(receiver.stderr.count('FEC blocks take'), 1)

    def test_the_mtu_holds(self):
        key = '--key', self.keygen()
        for mtu, flow, header, more in ((1500, '239.255.0.1:5000', 28, ()),
                                        (256, '[ff15::1]:5000', 48, key),
                                        (777, '239.255.0.1:5000', 28, key)):
            sent = self.send(clips.av(2), '--fec', '20%', '--mtu', mtu, '--flow', flow,
                             '--mmtp-version', 1 - mtu % 2, *more).output
            self.assertEqual(max(len(d.data) for d in pcap.read(sent)) + header, mtu)
            self.assert_whole(self.recv(self.impair(sent, '--loss', '2%').output, *more),
                              clips.av(2))

    def test_repair_is_paced_and_does_not_hold_the_media_back(self):
        for bit_rate, share in (300_000, '20%'), (12_000_000, '100%'), (60_000_000, '20%'):
            bursts = collections.defaultdict(list)
            sender = self.send(self.steady(bit_rate), '--fec', share, '--key', self.keygen())
            for datagram in pcap.read(sender.output):
                bursts[datagram.time].append(len(datagram.data))
            limit = min(65536, bit_rate / 8 * 0.005)
            self.assertEqual([b for b in bursts.values() if len(b) > 2 and sum(b) > limit], [])
            self.assertAlmostEqual(max(bursts) - min(bursts), 2.1, delta=0.15)

    def test_tiles_that_nobody_needs_have_no_repair(self):
        arguments = self.two_tiles(), '--fec', '20%', '--feedback', FEEDBACK, '--speed', 4
        watcher = self.start('inspect', 'udp://239.255.0.2:5000', '--json', '--timeout', 0)
        watcher.wait_for('Inspecting')
        sender = self.send(*arguments, '--tiles', 'on-demand', output=URL)
        self.assertTrue(sender.summary['bytes_muted'] and sender.summary['fec_packets'])
        self.assertEqual(json.loads(watcher.signal(15).finish(None).stdout)['datagrams'], 0)

    def test_inspect_finds_no_fault(self):
        self.mmtcast('inspect', self.send(self.two_tiles(), '--fec', '20%').output, '--check')

    def test_bad_values(self):
        for option in (['--fec', '20'], ['--fec', '101%'], ['--fec', '-1%'], ['--fec', 'nan%'],
                       ['--fec-window', '0'], ['--fec-window', '1m']):
            self.assertIn('expected', self.send(clips.av(), *option, status=USAGE).stderr)
