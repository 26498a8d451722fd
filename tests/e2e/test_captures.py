"""Capture formats, and finding the service in a capture."""
import itertools
import random
import subprocess

from support import clips, mmtp, pcap
from support.media import AUDIO, MediaCase, samples, source_tracks
from support.program import FAILED, NO_SIGNAL, USAGE

OTHER_GROUP = ('239.255.0.2', 5000)
IPV6 = {'source': ('2001:db8::1', 4000), 'destination': ('ff15::1', 5000)}


class Formats(MediaCase):
    def frames(self, ipv6=False, **options):
        packets = [packet.replace(**IPV6) if ipv6 else packet for packet in self.packets()]
        return pcap.frames(mmtp.datagrams(packets), **options)

    def check(self, capture):
        receiver = self.recv(capture)
        self.assert_whole(receiver)
        self.assertAlmostEqual(receiver.summary['time'],
                               self.packets()[-1].time - self.packets()[0].time, delta=0.001)

    def test_link_types(self):
        for link in pcap.ETHERNET, pcap.RAW, pcap.COOKED, pcap.COOKED2:
            for ipv6 in False, True:
                with self.subTest(link=link, ipv6=ipv6):
                    self.check(pcap.write_frames(self.path(), self.frames(ipv6, link=link), link))

    def test_vlan_tags(self):
        for vlans in [0x8100], [0x88A8, 0x8100]:
            self.check(pcap.write_frames(self.path(), self.frames(vlans=vlans)))

    def test_big_endian_and_nanoseconds(self):
        self.check(pcap.write_frames(self.path(), self.frames(), order='>', nanoseconds=True))

    def test_pcapng_at_any_resolution(self):
        for resolution in 6, 9, 0x80 | 20:
            self.check(pcap.write_pcapng(self.path(), self.frames(), resolution=resolution))

    def test_ip_fragments_in_any_order(self):
        for ipv6 in False, True:
            frames = self.frames(ipv6, piece=400)
            for at in range(0, len(frames) - 3, 3):
                frames[at:at + 3] = reversed(frames[at:at + 3])
            self.assert_whole(self.recv(pcap.write_frames(self.path(), frames)))

    def test_through_a_pipe(self):
        sender = self.start_send(clips.av(), output='-', stdout=subprocess.PIPE)
        self.assert_whole(self.start_recv('-', stdin=sender.popen.stdout).finish())
        sender.finish()

    def test_a_truncated_capture_fails_and_keeps_what_it_gave(self):
        capture = pcap.write_frames(self.path(), self.frames())
        capture.write_bytes(capture.read_bytes()[:250_001])
        receiver = self.recv(capture, status=FAILED)
        self.assertIn('truncated', receiver.stderr)
        for found, track in zip(samples(receiver.output), source_tracks(clips.av()), strict=True):
            self.assertGreater(len(found), 50)
            self.assert_lists(found, track.samples[:len(found)], track.handler)

    def test_duration_and_timeout_count_the_captures_clock(self):
        video, _ = samples(self.replay(self.packets(), '--duration', '2s').output)
        self.assertAlmostEqual(len(video), 50, delta=3)
        start = self.packets()[0].time
        paused = [p.replace(time=p.time + 100 * (p.time > start + 2)) for p in self.packets()]
        self.assert_whole(self.replay(paused))
        receiver = self.replay(paused, '--timeout', '10s')
        self.assertAlmostEqual(len(samples(receiver.output)[0]), 50, delta=3)
        self.assertIn('fell silent', receiver.stderr)


class Services(MediaCase):
    def mixed(self, *lists):
        return pcap.write(self.path('.pcap'), sorted(sum(lists, []), key=lambda one: one.time))

    def noise(self):
        chance = random.Random(1)
        return [pcap.Datagram(packet.time, packet.source, ('239.9.9.9', 1234), chance.randbytes(99))
                for packet in self.packets()]

    def test_a_flow_that_is_not_mmtp_is_skipped_with_a_reason(self):
        receiver = self.recv(self.mixed(self.noise(), mmtp.datagrams(self.packets())))
        self.assert_whole(receiver)
        self.assertRegex(receiver.stderr, r'Skipping 239\.9\.9\.9:1234 .*not MMTP')

    def test_no_mmtp_is_no_signal(self):
        for capture in self.mixed(self.noise()), self.mixed():
            self.assertIn('no signal', self.recv(capture, status=NO_SIGNAL).stderr)
        self.replay(self.packets(), '--flow', '239.1.2.3:4', status=NO_SIGNAL)

    def test_several_services_are_listed_and_one_can_be_chosen(self):
        other = [p.replace(destination=OTHER_GROUP) for p in self.packets(clips.video(2))]
        capture = self.mixed(mmtp.datagrams(self.packets()), mmtp.datagrams(other))
        receiver = self.recv(capture, status=USAGE)
        self.assertRegex(receiver.stderr, r'--flow 239\.255\.0\.1:5000')
        self.assertRegex(receiver.stderr, r'--flow 239\.255\.0\.2:5000')
        self.assertFalse(receiver.output.exists())
        self.assert_whole(self.recv(capture, '--flow', '239.255.0.1:5000'))
        self.assert_whole(self.recv(capture, '--flow', '239.255.0.2:5000'), clips.video(2))

    def test_a_flow_named_in_the_mp_table_belongs_to_the_service(self):
        packets = self.packets()
        for packet in packets:
            if packet.packet_id == AUDIO:
                packet.destination = OTHER_GROUP
            elif not packet.packet_id and (table := packet.messages[0].mp_table):
                table.assets[1].locations = [mmtp.Location(AUDIO, packet.source[0], OTHER_GROUP)]
                packet.payload = mmtp.signalling(table.message)
        self.assert_whole(self.replay(packets))

    def test_a_main_flow_with_nothing_but_a_table_of_many_packets(self):
        service = self.path('.xml')
        service.write_text('<service>%s</service>' % ''.join(
            f'<asset id="{number}{"a" * 200}" file="{clips.audio(2)}" '
            f'flow="239.255.1.{number}:5000"/>' for number in range(1, 101)))
        capture = self.send(service).output
        packets = mmtp.read(capture)
        table = list(itertools.takewhile(lambda packet: not packet.packet_id, packets))
        self.assertGreater(len(table), 16)
        self.assertGreater(packets[len(table)].time - table[-1].time, 0.1, 'no time to join')

        with open(capture, 'rb') as file:
            piped = self.start_recv('-', stdin=file).finish()
        for receiver in self.recv(capture), piped:
            self.assertEqual(receiver.summary['samples'],
                             100 * len(source_tracks(clips.audio(2))[0].samples))
        self.assertNotIn('not MMTP', self.mmtcast('inspect', '--check', capture).stdout)
