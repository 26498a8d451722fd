"""Real sockets, on the loopback and virtual interfaces of the module's own namespace."""
import os
import signal
import socket
import subprocess
import unittest

from support import clips, ffmpeg, mmtp
from support.media import MediaCase, samples, source_tracks
from support.program import DONE, LOSS, NO_SIGNAL, URL

PATIENT = '--timeout', 0, '--latency', '20ms'


def need_ipv6():
    try:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as probe:
            probe.bind(('::1', 0))
    except OSError:
        raise unittest.SkipTest('IPv6 is off') from None


class Addresses(MediaCase):
    def check(self, url, *arguments):
        receiver = self.live(clips.av(2), *arguments, url=url, recv_arguments=arguments)
        self.assert_whole(receiver, clips.av(2))
        return receiver

    def test_multicast_with_and_without_offload(self):
        self.check(URL)
        receiver = self.check(URL, '--no-offload')
        self.assertEqual((receiver.summary['offload'], receiver.sender.summary['offload']),
                         (False, False))

    def test_large_samples_with_offload_at_one_end_only(self):
        for sending, receiving in ([], []), (['--no-offload'], []), ([], ['--no-offload']):
            self.assert_whole(self.live(clips.huge_samples(), *sending, recv_arguments=receiving,
                                        speeds=(8, 1, 0.1)), clips.huge_samples())

    def test_an_mtu_above_the_interfaces_falls_back_from_offload(self):
        subprocess.run(['ip', 'link', 'set', 'lo', 'mtu', '1500'], check=True)
        self.addCleanup(subprocess.run, ['ip', 'link', 'set', 'lo', 'mtu', '65536'])
        receiver = self.live(clips.huge_samples(), '--mtu', 4000, speeds=(8, 1, 0.1))
        self.assert_whole(receiver, clips.huge_samples())
        self.assertIn('fragmented', receiver.sender.stderr)

    def test_unicast(self):
        self.check('udp://127.0.0.1:5000')

    def test_an_interface_by_name_or_address(self):
        for interface in 'lo', '127.0.0.1':
            self.check(URL, '--interface', interface)

    def test_ipv6(self):
        need_ipv6()
        self.check('udp://[ff15::1]:5000', '--interface', 'lo')
        self.check('udp://[::1]:5000')

    def test_two_groups_on_one_port_stay_apart(self):
        services = {URL: clips.av(2), 'udp://239.255.0.2:5000': clips.audio(2)}
        receivers = [self.start_recv(url, *PATIENT) for url in services]
        for url, clip in services.items():
            self.start_send(clip, '--speed', 5, output=url)
        for receiver, clip in zip(receivers, services.values()):
            self.assert_whole(receiver.finish(), clip)
            self.assertEqual({count for name, count in receiver.summary.items()
                              if name.startswith('dropped_')}, {0})

    def test_a_source_specific_join_hears_only_its_source(self):
        receivers = [self.start_recv(f'udp://127.0.0.{host}@232.1.1.1:5000', *PATIENT)
                     for host in (2, 3)]
        recordings = self.packets(clips.av(2)), self.packets(clips.audio(2))
        for host, packets in zip((2, 3), recordings):
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                sender.bind((f'127.0.0.{host}', 0))
                for packet in packets:
                    sender.sendto(bytes(packet), ('232.1.1.1', 5000))
        for receiver, packets, clip in zip(receivers, recordings, (clips.av(2), clips.audio(2))):
            self.assert_whole(receiver.finish(), clip)
            self.assertEqual(receiver.summary['packets'], len(packets))


class Running(MediaCase):
    def test_the_receiver_follows_a_sender_that_is_stopped_or_killed_and_restarted(self):
        receiver = self.start_recv(URL, *PATIENT)
        for count, number in enumerate((signal.SIGINT, signal.SIGKILL), 1):
            sender = self.start_send(clips.audio(2), '--loop', '--speed', 5)
            receiver.wait_until(lambda: len(receiver.events('signal') + receiver.events('restart'))
                                >= count and receiver.events('ready'), 'the run')
            sender.signal(number).finish(DONE if number == signal.SIGINT else -number)
        self.send(clips.audio(2), '--speed', 5, output=URL)
        (found,) = samples(receiver.finish().output)
        sent = source_tracks(clips.audio(2))[0].samples
        self.assert_lists([s.data for s in found[-len(sent):]], [s.data for s in sent], 'last run')
        self.assertTrue(all(a.dts < b.dts for a, b in zip(found, found[1:])))
        self.assertEqual((receiver.summary['restarts'], len(receiver.events('stopped'))), (2, 1))

    def test_a_late_joiner_starts_at_a_key_frame(self):
        sender = self.start_send(clips.video(2), '--loop', '--speed', 10)
        sender.wait_for('Sending')
        receiver = self.start_recv(URL, *PATIENT)
        receiver.wait_until(lambda: receiver.output.stat().st_size > 100_000, 'media')
        receiver.signal(signal.SIGTERM).finish()
        (frames,), (sent,) = ffmpeg.decoded(receiver.output), ffmpeg.decoded(clips.video(2))
        start = sent.index(frames[0])
        self.assertEqual(start % 25, 0)
        self.assertEqual(frames, [sent[(start + index) % 50] for index in range(len(frames))])

    def test_kernel_drops_are_counted(self):
        receiver = self.start_recv(URL, *PATIENT, '--socket-buffer', '32K', '--no-offload')
        packets = self.packets()
        receiver.signal(signal.SIGSTOP)
        os.waitpid(receiver.popen.pid, os.WUNTRACED)
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for packet in packets[:-4]:
                sender.sendto(bytes(packet), packet.destination)
            receiver.signal(signal.SIGCONT).wait_for('the kernel dropped')
            for packet in packets[-4:]:
                sender.sendto(bytes(packet), packet.destination)
        summary = receiver.finish(LOSS).summary
        self.assertEqual(summary['packets'] + summary['dropped_by_kernel'], len(packets))
        self.assertLessEqual(summary['socket_buffer'], 2 * 32768)

    def test_silence(self):
        receiver = self.recv(URL, '--timeout', '100ms', status=NO_SIGNAL)
        self.assertIn('no MMTP packet came', receiver.stderr)
        self.assertFalse(receiver.output.exists())
        self.recv(URL, '--duration', '100ms', status=NO_SIGNAL)

    def test_another_protocol_is_silence_too(self):
        receiver = self.start_recv(URL, '--timeout', '300ms')
        lookalike = bytes(mmtp.Packet(type=mmtp.MPU, payload=b'\xff' * 50))
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            receiver.wait_until(lambda: sender.sendto(lookalike, ('239.255.0.1', 5000))
                                and receiver.popen.poll() is not None, 'the timeout')
        self.assertEqual(receiver.finish(NO_SIGNAL).events(), [])


class Players(MediaCase):
    def piped_into(self, *player, **options):
        receiver = self.start_recv(URL, *PATIENT, output='-', stdout=subprocess.PIPE)
        process = self.spawn(*player, stdin=receiver.popen.stdout, **options)
        receiver.popen.stdout.close()
        return receiver, process

    def test_ffplay_plays_the_pipe_while_the_stream_goes_on(self):
        headless = {**os.environ, 'SDL_VIDEODRIVER': 'dummy', 'SDL_AUDIODRIVER': 'dummy'}
        receiver, player = self.piped_into('ffplay', '-vf', 'showinfo', '-af', 'ashowinfo', '-',
                                           env=headless)
        self.start_send(clips.av(), '--loop')
        player.wait_for(r'\[Parsed_showinfo.* n: +10 ')
        player.wait_for(r'\[Parsed_ashowinfo.* n:10 ')
        self.assertIsNone(receiver.popen.poll())

    def test_ffmpeg_decodes_every_frame_from_the_pipe(self):
        receiver, player = self.piped_into('ffmpeg', '-v', 'error', '-i', '-', '-an', '-vsync',
                                           'passthrough', '-f', 'framecrc', '-')
        self.send(clips.av(2), '--speed', 10, output=URL)
        receiver.finish()
        self.assertEqual([line.split()[-1] for line in player.finish().stdout.splitlines()
                          if line[0] != '#'], ffmpeg.decoded(clips.av(2))[0])
        self.assertEqual(player.stderr, '')
