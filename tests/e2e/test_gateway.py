"""recv with MPEG-TS as its output."""
import collections
import os
import signal
import socket
import struct

from support import clips, ffmpeg, mmtp, pcap, ts
from support.program import FAILED, LOSS, PATIENCE, URL, USAGE, Case

OUT = ('239.255.2.1', 7000)
SO_TIMESTAMPNS, IP_RECVTTL = 35, 12


def steps(values):
    return [after - before for before, after in zip(values, values[1:])]


class Gateway(Case):
    def assert_well_formed(self, data):
        """Counters, the PCR and the tables as ETSI TR 101 290 wants them, and no frame late."""
        counters, times, clock, due = {}, collections.defaultdict(list), None, {}
        for packet in ts.parse(data):
            if packet.pid == ts.NULL:
                continue
            last = counters.get(packet.pid, packet.counter - (packet.payload is not None))
            self.assertEqual(packet.counter, (last + (packet.payload is not None)) % 16)
            counters[packet.pid] = packet.counter
            if packet.pcr is not None:
                clock = packet.pcr
                times['pcr'].append(clock)
            elif packet.pid in (ts.PAT, 0x1000):
                times[packet.pid].append(clock)
            elif packet.pid >= 256:
                due[packet.pid] = ts.decode_time(packet) or due[packet.pid]
                self.assertTrue(0.04 < due[packet.pid] - clock < 1)
        self.assertTrue(0 < min(steps(times['pcr'])) and max(steps(times['pcr'])) < 0.04)
        return max(steps(times[ts.PAT]) + steps(times[0x1000]))

    def to_file(self, capture, **options):
        return self.recv(capture, output=self.path('.ts'), **options)

    def test_a_file(self):
        output = self.to_file(self.send(clips.av()).output).output
        self.assertLess(self.assert_well_formed(output.read_bytes()), 0.5)
        self.assertEqual(ffmpeg.decoded(output), ffmpeg.decoded(clips.av(), '-ignore_editlist', 1))
        video, audio = (stream.packets[0].pts for stream in ffmpeg.streams(output))
        self.assertAlmostEqual((video - audio) / 90000, 1024 / 48000, delta=0.001)

    def test_loss_and_a_restart(self):
        runs = [pcap.read(self.send(clips.av(2)).output) for _ in range(2)]
        later = runs[0][-1].time + 1 - runs[1][0].time
        media = [each for each in runs[0] if mmtp.Packet.parse(each.data).packet_id == 256]
        damaged = [each for each in runs[0] if each not in media[40:50]]
        capture = pcap.write(self.path('.pcap'),
                             damaged + [each._replace(time=each.time + later) for each in runs[1]])
        output = self.to_file(capture, status=LOSS).output
        self.assert_well_formed(output.read_bytes())
        self.assertEqual(ffmpeg.decoded(output, level='fatal')[0][-50:],
                         ffmpeg.decoded(clips.av(2))[0])

    def test_tracks_that_it_cannot_carry_are_named(self):
        receiver = self.to_file(self.send(clips.video(2), clips.pcm()).output)
        self.assertIn('asset 257 (audio sowt) is left out', receiver.stderr)
        self.assertEqual(ffmpeg.decoded(receiver.output), ffmpeg.decoded(clips.video(2)))
        refusal = self.to_file(self.send(clips.encrypted()).output, status=FAILED)
        self.assertIn('can carry none', refusal.stderr)

    def test_it_does_not_send_to_its_source(self):
        self.mmtcast('recv', URL, '-o', URL, status=USAGE)

    def test_udp_is_paced_by_its_pcr(self):
        listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.addCleanup(listener.close)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        listener.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        listener.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
        listener.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
        listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                            socket.inet_aton(OUT[0]) + bytes(4))
        listener.bind(OUT)
        receiver = self.start_recv(URL, '--ttl', 3, '--dscp', 34, output='udp://%s:%d' % OUT)
        self.start_send(clips.av(2))
        data, offsets = b'', []
        listener.settimeout(PATIENCE)
        while True:
            ended = receiver.popen.poll() is not None
            try:
                datagram, extras, *_ = listener.recvmsg(2000, 256)
            except TimeoutError:
                if ended:
                    break
                continue
            listener.settimeout(0.1)
            extras = {kind: value for _, kind, value in extras}
            self.assertEqual((len(datagram), extras[socket.IP_TTL][0], extras[socket.IP_TOS][0]),
                             (7 * ts.SIZE, 3, 34 << 2))
            whole, part = struct.unpack('ll', extras[SO_TIMESTAMPNS])
            offsets += [whole + part / 1e9 - each.pcr for each in ts.parse(datagram) if each.pcr]
            data += datagram
        receiver.finish()
        self.assert_well_formed(data)
        jitter = sorted(map(abs, steps(offsets)))
        self.assertLess(jitter[len(jitter) // 2], 0.005)
        output = self.path('.ts')
        output.write_bytes(data)
        self.assertEqual(ffmpeg.decoded(output)[0], ffmpeg.decoded(clips.av(2))[0])

    def test_a_stuck_output_costs_samples_and_not_memory(self):
        fifo = self.path('.ts')
        os.mkfifo(fifo)
        reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
        receiver = self.start_recv(URL, output=fifo)
        sender = self.start_send(clips.huge_samples(), '--loop', '--speed', 'max',
                                 '--peak-rate', '300M')
        receiver.wait_for('cannot keep up')
        sender.signal(signal.SIGINT).finish()
        os.close(reader)
        self.assertGreater(receiver.finish(FAILED).summary['samples_dropped_by_gateway'], 0)
