"""`keygen`, and --key on every command."""
import json
import signal
import socket
import stat
import time

from support import clips, pcap, srtp
from support.media import samples, source_tracks
from support.program import FAILED, LOSS, NO_SIGNAL, PATIENCE, URL, USAGE
from support.protection import FEEDBACK, ProtectionCase


class KeyFiles(ProtectionCase):
    def test_only_the_owner_reads_a_key_and_none_is_overwritten(self):
        key = self.path('.key')
        made = self.mmtcast('keygen', '-o', key, umask=0)
        self.assertEqual(stat.S_IMODE(key.stat().st_mode), 0o600)
        first = srtp.read_keys(key)[1]
        self.assertNotIn(first.hex(), made.stdout + made.stderr)
        self.assertNotEqual(first, srtp.read_keys(self.keygen())[1])
        self.assertIn('exists', self.mmtcast('keygen', '-o', key, status=FAILED).stderr)
        self.send(clips.av(), '--key', key, output=key, status=USAGE)

        key.write_text(key.read_text().strip())
        self.mmtcast('keygen', '-o', key, '--add')
        self.assertEqual((list(srtp.read_keys(key)), srtp.read_keys(key)[1]), ([1, 2], first))

    def test_a_file_may_come_from_an_editor(self):
        key = self.keygen()
        sent = self.send(clips.av(2), '--key', key).output
        clean = key.read_text()
        for encoding in 'utf-16', 'cp1252', 'ascii':
            key.write_text('# Régie\n' * (encoding != 'ascii') + clean, encoding)
            self.recv(sent, '--key', key)
        key.write_bytes(b'\xef\xbb\xbf# Studio\r\n\r\n ' + key.read_bytes().upper()[:-1] + b' \r\n')
        key.chmod(0o644)
        self.assertIn('can read the keys', self.recv(sent, '--key', key).stderr)

    def test_errors_name_the_fault_and_never_the_key(self):
        secret = '5a' * 32
        key = self.path('.key')
        for text, complaint in (('', 'no key'), (secret, 'line 1'), (f'\n1 {secret}0', 'line 2'),
                                (f'65536 {secret}', 'line 1'), (f'1 {secret}\n' * 2, 'twice'),
                                (''.join(f'{n} {secret}\n' for n in range(17)), 'limit of 16')):
            key.write_text(text)
            said = self.send(clips.av(), '--key', key, status=FAILED).stderr
            self.assertIn(complaint, said)
            self.assertNotIn(secret[:16], said)
        self.assertNotIn(secret, self.send(clips.av(), '--key', secret, status=FAILED).stderr)


class Captures(ProtectionCase):
    def setUp(self):
        super().setUp()
        self.key = self.keygen()

    def opened(self, datagrams):
        return [srtp.unseal(srtp.read_keys(self.key), datagram.data) for datagram in datagrams]

    def test_another_implementation_opens_every_packet_and_no_stream_repeats(self):
        values = set()
        for _ in range(2):
            sent = self.send(self.two_tiles(), '--fec', '20%', '--key', self.key).output
            datagrams = pcap.read(sent)
            opened = self.opened(datagrams)
            self.assertEqual(len({(each.value, each.index) for each in opened}), len(opened))
            self.assertEqual({(each.direction, each.path) for each in opened},
                             {(srtp.GROUP, path) for path in (0, 0x101, 0x102)})
            self.assertAlmostEqual(opened[0].run_start, time.time(), delta=600)
            values |= {each.value for each in opened}
        self.assertEqual(len(values), 6)

        plain = [d._replace(data=each.packet) for d, each in zip(datagrams, opened)]
        expected = [source_tracks(clips.video(2))[0].samples] * 3
        self.assert_samples(self.recv(pcap.write(self.path('.pcap'), plain)).output, expected)
        self.assert_samples(self.recv(sent, '--key', self.key).output, expected)

    def test_a_late_joiner_after_a_wrap(self):
        source = clips.hollow(self.path('.mp4'), [120_000] * 100)
        datagrams = pcap.read(self.send(source, '--mtu', 256, '--key', self.key).output)[66000:]
        self.assertEqual([each.index for each in self.opened(datagrams[:2])], [66000, 66001])
        receiver = self.recv(pcap.write(self.path('.pcap'), datagrams), '--key', self.key)
        self.assertEqual(len(samples(receiver.output)[0]), 25)

    def test_a_wrong_or_missing_key_is_named(self):
        sealed = self.send(clips.av(2), '--key', self.key).output
        renumbered = self.path('.key')
        renumbered.write_text('7' + self.key.read_text())
        for capture, arguments, complaint, counter in (
                (sealed, (), 'missing key', 'missing_key'),
                (sealed, ('--key', self.keygen()), 'wrong key', 'wrong_key'),
                (sealed, ('--key', renumbered), 'unknown key', 'unknown_key'),
                (self.send(clips.av(2)).output, ('--key', self.key), 'not encrypted',
                 'unprotected')):
            for flow in (), ('--flow', '239.255.0.1:5000'):
                receiver = self.recv(capture, *arguments, *flow, status=NO_SIGNAL)
                self.assertIn(complaint, receiver.stderr.splitlines()[-1])
                self.assertEqual(receiver.summary['dropped_' + counter], len(pcap.read(capture)))
            if capture == sealed:
                self.assertIn(complaint,
                              self.mmtcast('inspect', sealed, *arguments, status=NO_SIGNAL).stderr)

    def test_a_wrong_key_is_named_when_most_packets_are_in_tile_groups(self):
        sealed = self.send(self.two_tiles(), '--key', self.key).output
        receiver = self.recv(sealed, '--key', self.keygen(), status=NO_SIGNAL)
        self.assertIn('wrong key', receiver.stderr.splitlines()[-1])
        self.assertEqual(receiver.summary['dropped_wrong_key'], len(pcap.read(sealed)))

    def test_the_key_picks_the_service_of_a_capture(self):
        services = ((clips.av(2), '--key', self.key), (clips.audio(2), '--key', self.keygen()),
                    (clips.video(2),))
        mixed = [datagram for port, service in enumerate(services, 5000) for datagram in
                 pcap.read(self.send(*service, '--flow', f'239.255.0.1:{port}').output)]
        capture = pcap.write(self.path('.pcap'), sorted(mixed, key=lambda datagram: datagram.time))
        for clip, *key in services:
            self.assert_whole(self.recv(capture, *key), clip)

    def test_packets_moved_to_another_group_or_left_in_the_clear_do_nothing(self):
        datagrams = pcap.read(self.send(self.two_tiles(), '--key', self.key).output)
        groups = sorted({datagram.destination for datagram in datagrams})
        mixed = [each for d, opened in zip(datagrams, self.opened(datagrams)) for each in (
            d._replace(destination=groups[groups.index(d.destination) - 1]),
            d._replace(data=opened.packet), d)]
        receiver = self.recv(pcap.write(self.path('.pcap'), mixed), '--key', self.key,
                             '--flow', '239.255.0.1:5000')
        self.assert_samples(receiver.output, [source_tracks(clips.video(2))[0].samples] * 3)
        self.assertEqual(receiver.summary['packets'], len(datagrams))
        self.assertEqual(receiver.summary['dropped_unprotected'], len(datagrams))

    def test_inspect(self):
        sender = self.send(self.two_tiles(), '--key', self.key)
        report = json.loads(self.mmtcast('inspect', sender.output, '--key', self.key, '--json',
                                         '--check').stdout)
        self.assertEqual((report['decrypted'], len(report['flows'])),
                         (sender.summary['packets'], 3))

    def test_inspect_with_a_key_finds_a_stream_in_the_clear(self):
        arguments = 'inspect', self.send(clips.audio(1)).output, '--key', self.key, '--json'
        self.assertIn('not encrypted', self.mmtcast(*arguments, '--quiet').stderr)
        report = json.loads(self.mmtcast(*arguments, '--check', status=LOSS).stdout)
        self.assertEqual([(fault['kind'], fault['frame']) for fault in report['check']['faults']],
                         [('unprotected', 1)])


class Live(ProtectionCase):
    def start_pair(self, receiver_key, sender_key, *arguments):
        receiver = self.start_recv(URL, '--key', receiver_key, *arguments)
        sender = self.start_send(clips.av(2), '--loop', '--key', sender_key, '--feedback', FEEDBACK)
        receiver.wait_until(lambda: receiver.events('ready'), 'media')
        return receiver, sender

    def start_crowd(self, key, *arguments):
        trace = self.path('.csv')
        trace.write_text('time,azimuth,elevation\n0,90,0\n9,90,0\n')
        self.start('crowd', URL, '--trace', trace, '--key', key, '--feedback', FEEDBACK, *arguments)

    def test_keys_change_on_air_with_no_loss(self):
        key = self.keygen()
        receiver, sender = self.start_pair(key, key, '--timeout', 0)
        self.mmtcast('keygen', '-o', key, '--add')
        for process in receiver, sender:
            process.signal(signal.SIGHUP).wait_for('has the id 2')
        kept = key.read_text().splitlines()[1]
        key.write_text('damaged')
        sender.signal(signal.SIGHUP).wait_for('keeping the old keys')
        seen = len(receiver.stats)
        receiver.wait_until(lambda: len(receiver.stats) > seen, 'the old packets to arrive')
        key.write_text(kept)
        receiver.signal(signal.SIGHUP).wait_for('(?s)id 2.*id 2')
        sender.signal(signal.SIGTERM).finish()
        receiver.wait_until(lambda: receiver.events('stopped'), 'the notice')
        summary = receiver.signal(signal.SIGTERM).finish().summary
        self.assertEqual((summary['samples'], summary['packets_missed']),
                         (sender.summary['samples'], 0))
        self.assertEqual([viewer['proven'] for viewer in sender.summary['viewers']], [True])

    def test_a_receiver_that_is_left_behind_says_why(self):
        key, old = self.keygen(), self.path('.key')
        old.write_text(key.read_text())
        receiver, sender = self.start_pair(old, key, '--timeout', '1500ms')
        self.mmtcast('keygen', '-o', key, '--add')
        sender.signal(signal.SIGHUP)
        self.assertIn('unknown key', receiver.finish(LOSS).stderr.splitlines()[-1])

    def test_only_viewers_with_the_key_count(self):
        key = self.keygen()
        sender = self.start_send(self.two_tiles(), '--loop', '--key', key, '--feedback', FEEDBACK)
        sender.wait_for('Sending')
        outsider = self.start_recv(URL, '--feedback', FEEDBACK, '--viewport', '0,0')
        self.start_crowd(key, '--viewers', 20)

        def settled():
            line = sender.stats[-1] if sender.stats else {'viewers': []}
            return sum(viewer['proven'] for viewer in line['viewers']) == 20 and line
        line = sender.wait_until(settled, 'the crowd')
        self.assertEqual(line['viewer_count'], 20)
        self.assertTrue(line['dropped_unprotected'])
        outsider.wait_for('missing key')

    def test_an_unproven_viewer_steers_no_tile(self):
        key = self.keygen()
        tile = socket.socket(type=socket.SOCK_DGRAM)
        self.addCleanup(tile.close)
        tile.bind(('239.255.0.2', 5000))
        tile.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                        socket.inet_aton('239.255.0.2') + bytes(4))
        sender = self.start_send(self.two_tiles(), '--loop', '--key', key, '--feedback', FEEDBACK,
                                 '--tiles', 'on-demand')
        self.start_crowd(key, '--plain')
        sender.wait_until(lambda: any(line['feedback_messages'] > 3 for line in sender.stats),
                          'poses')
        self.assertRaises(BlockingIOError, tile.recv, 1500, socket.MSG_DONTWAIT)

        self.start_crowd(key)
        tile.settimeout(PATIENCE)
        self.assertEqual(srtp.unseal(srtp.read_keys(key), tile.recv(1500)).path, 0x101)
