"""Inputs that are read as they come, sent into captures."""
import os
import re
import shutil
import subprocess

from support import boxes, clips, ffmpeg, mmtp, ts
from support.program import FAILED, MMTCAST, USAGE, Case, shared

FRAGMENTED = '-c copy -movflags frag_keyframe+empty_moov'
LAYER_II = ('-c:a', 'mp2')  # in MP4, FFmpeg would pick a decoder that rounds differently


def seconds(stream, field):
    ticks = int(stream.time_base.split('/')[1])
    return [getattr(packet, field) / ticks for packet in stream.packets]


def mpeg_crc(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = (crc << 1 ^ (0x04C11DB7 if crc >> 31 else 0)) & 0xFFFFFFFF
    return crc.to_bytes(4, 'big')


class Inputs(Case):
    def file(self, data, suffix=''):
        path = self.path(suffix)
        path.write_bytes(data)
        return path

    def pipe(self, path, *options, status=0):
        cat = self.spawn('cat', path, stdout=subprocess.PIPE)
        return self.start_send('-', *options, output=self.path('.pcap'),
                               stdin=cat.popen.stdout).finish(status)

    def received(self, sender, **options):
        return self.recv(sender.output, **options).output


class Formats(Inputs):
    def test_a_real_transport_stream_from_a_pipe(self):
        source = shared('mp4/bbb_2500ms.ts')
        self.assertEqual(ffmpeg.decoded(self.received(self.pipe(source)), *LAYER_II),
                         ffmpeg.decoded(source))

    def test_a_sample_is_a_fragment_and_is_paced_by_its_time(self):
        sender = self.pipe(ts.clip())
        output = self.received(sender)
        self.assertEqual(ffmpeg.decoded(output), ffmpeg.decoded(ts.clip()))
        shown = [[seconds(stream, 'pts')[0] for stream in ffmpeg.streams(path)]
                 for path in (ts.clip(), output)]
        self.assertAlmostEqual(shown[0][0] - shown[0][1], shown[1][0] - shown[1][1], delta=0.001)
        video = [packet for packet in mmtp.read(sender.output) if packet.packet_id == 256]
        moofs = [(packet.time, packet.mpu.number,
                  int.from_bytes(packet.mpu.unit.data[20:24], 'big'))
                 for packet in video
                 if packet.type == mmtp.MPU and packet.mpu.kind == mmtp.FRAGMENT_METADATA]
        self.assertEqual([moof[1:] for moof in moofs],
                         [(frame // 20, frame % 20 + 1) for frame in range(50)])
        for frame, moof in enumerate(moofs):
            self.assertAlmostEqual(moof[0] - moofs[0][0], frame / 25, delta=0.3)

    def test_codecs_and_containers(self):
        picture, tone = clips.picture(1, '160x96'), clips.tone(1)
        h264 = f'{clips.H264} -bf 2'
        hevc = '-c:v libx265 -preset ultrafast -x265-params log-level=none'
        for name, recipe in [
                ('hevc-ac3.ts', f'{picture} {tone} {hevc} -c:a ac3_fixed'),
                ('mpeg2-mp2.ts', f'{picture} {tone} -c:v mpeg2video -bf 2 -c:a mp2'),
                ('h264-eac3.ts', f'{picture} {tone} {h264} -c:a eac3'),
                ('av.mkv', f'{picture} {tone} {h264} -c:a flac'),
                ('raw.h264', f'{picture} {h264}'), ('raw.aac', tone)]:
            with self.subTest(name):
                source = clips.make(name, recipe)
                output = self.received(self.send(source))
                self.assertEqual(ffmpeg.decoded(output, *LAYER_II * ('mp2' in name)),
                                 ffmpeg.decoded(source))
                if 'aac' not in name:
                    times = sorted(seconds(ffmpeg.streams(output)[0], 'pts'))
                    self.assertEqual([round((time - times[0]) * 25, 2) for time in times],
                                     list(range(25)))

    def test_fragmented_mp4_on_a_fifo_needs_no_ffmpeg(self):
        source = clips.make('fragmented.mp4', f'-i {clips.av()} {FRAGMENTED}')
        alone, fifo, capture = shutil.copy(MMTCAST, self.folder), self.path(), self.path('.pcap')
        os.mkfifo(fifo)
        sender = self.spawn(alone, 'send', fifo, '-o', capture)
        fifo.write_bytes(source.read_bytes())
        sender.finish()
        self.assertEqual([track.samples for track in boxes.tracks(self.recv(capture).output)],
                         [track.samples for track in boxes.tracks(source)])
        refusal = self.spawn(alone, 'send', ts.clip(), '-o', capture).finish(FAILED)
        self.assertIn('needs mmtcast-ffmpeg', refusal.stderr)

    def test_avs3(self):
        """The headers are well formed and the pictures are not, as FFmpeg has no encoder here."""
        size = 0b10001 << 59 | 3840 << 45 | 1 << 44 | 2160 << 30 | 0x15555555
        header = b'\0\0\1\xb0\x20\x6a' + size.to_bytes(8, 'big') + b'\x55' * 8
        pictures = [(header + b'\0\0\1\xb3' if frame % 5 == 0 else b'\0\0\1\xb6')
                    + bytes([frame + 1]) * 140 for frame in range(9)]

        def packet(pid, counter, payload):
            stuffing = 183 - len(payload)
            return (bytes([0x47, 0x40 | pid >> 8, pid & 255, 0x30 | counter, stuffing])
                    + (b'\0' + b'\xff' * stuffing)[:stuffing] + payload)

        def section(pid, text):
            return packet(pid, 0, b'\0' + bytes.fromhex(text) + mpeg_crc(bytes.fromhex(text)))

        data = (section(0, '00 b00d 0001 c10000 0001 f000')
                + section(0x1000, '02 b012 0001 c10000 e100 f000 d4 e100 f000'))
        for frame, picture in enumerate(pictures):
            pts = (0x2100010001 | frame * 3600 << 1).to_bytes(5, 'big')
            data += packet(256, frame, b'\0\0\1\xe0\0\0\x80\x80\x05' + pts + picture)
        sender = self.send(self.file(data, '.ts'))
        output = self.received(sender)
        found = ffmpeg.streams(output)[0]
        self.assertEqual((found.tag, [each.size for each in found.packets]),
                         ('avs3', [len(picture) for picture in pictures]))
        self.assertEqual([each.key for each in found.packets],
                         [frame % 5 == 0 for frame in range(9)])
        whole = output.read_bytes()
        self.assertIn(b'av3c\1\0\x16' + header + b'\xfc', whole)
        self.assertEqual(whole[whole.index(b'avs3') + 28:][:4], bytes.fromhex('0f00 0870'))
        again = ts.parse(self.received(sender, output=self.path('.ts')).read_bytes())
        self.assertEqual(next(each for each in again if each.pid == 0x1000).payload[13], 0xD4)
        payload = b''.join(each.payload or b'' for each in again if each.pid == 256)
        self.assertTrue(all(picture in payload for picture in pictures))


class Choice(Inputs):
    def kinds(self, sender):
        return [stream.tag for stream in ffmpeg.streams(self.received(sender))]

    def test_programmes_and_tracks(self):
        source = clips.make('two.ts', f'-i {ts.clip()} -map 0 -map 0:a -c copy -c:a:1 ac3_fixed '
                                      '-program program_num=7:st=0:st=1 '
                                      '-program program_num=9:st=2')
        first = self.send(source)
        self.assertIn('of programmes 7, 9', first.stderr)
        self.assertEqual(self.kinds(first), ['avc3', 'mp4a'])
        self.assertEqual(self.kinds(self.pipe(source, '--programme', 9)), ['ac-3'])
        chosen = self.send(source, '--tracks', '0x101,0x109')
        self.assertEqual(self.kinds(chosen), ['mp4a'])
        self.assertEqual(re.findall(r'--tracks names (\w+)', chosen.stderr), ['0x109'])
        self.assertIn('only 7, 9', self.send(source, '--programme', 8, status=FAILED).stderr)

    def test_tracks_of_mp4(self):
        chosen = self.send(clips.av(), '--tracks', 'audio,9')
        self.assertEqual(self.kinds(chosen), ['mp4a'])
        self.assertEqual(re.findall(r'--tracks names (\w+)', chosen.stderr), ['9'])
        self.assertIn('none of', self.send(clips.av(), '--tracks', 5, status=FAILED).stderr)
        self.send(clips.av(), '--tracks', '1,,2', status=USAGE)

    def test_files_and_feeds_keep_their_order(self):
        self.assertEqual(self.kinds(self.send(ts.clip(), clips.audio(1))), ['avc3', 'mp4a', 'mp4a'])

    def test_a_track_that_cannot_be_carried_is_named(self):
        sender = self.send(ts.clip(options='-mpegts_flags latm'))
        self.assertIn('track 257 (audio aac_latm) is left out', sender.stderr)
        self.assertEqual(self.kinds(sender), ['avc3'])

    def test_loop_and_duration(self):
        video = ffmpeg.streams(self.received(self.send(ts.clip(), '--loop', '--duration', '5s')))[0]
        self.assertIn(len(video.packets), range(115, 126))


class Faults(Inputs):
    def assert_in_sync(self, output, parts):
        """The output is ts.clip() so many times over, with little between."""
        model, found = ([seconds(stream, 'dts') for stream in ffmpeg.streams(path)]
                        for path in (self.received(self.send(ts.clip())), output))
        self.assertEqual([len(times) for times in found], [len(times) * parts for times in model])
        shifts = []
        for part in range(parts):
            moved = [time - was for times, before in zip(found, model)
                     for time, was in zip(times[part * len(before):], before)]
            self.assertLess(max(moved) - min(moved), 0.001)
            shifts.append(moved[0])
        for before, after in zip(shifts, shifts[1:]):
            self.assertAlmostEqual(after - before, 2.1, delta=0.2)

    def test_timestamps_wrap(self):
        sender = self.pipe(ts.clip(options=f'-output_ts_offset {2**33 / 90000 - 2.4:.2f}'))
        self.assertNotIn('jump', sender.stderr)
        self.assert_in_sync(self.received(sender), 1)

    def test_timestamps_jump_back_and_ahead(self):
        parts = [ts.clip(), ts.clip(), ts.clip(options='-output_ts_offset 5000'), ts.clip()]
        sender = self.pipe(self.file(b''.join(part.read_bytes() for part in parts)))
        self.assertIn('timestamps jump', sender.stderr)
        output = self.received(sender)
        self.assert_in_sync(output, 4)
        self.assertEqual(ffmpeg.decoded(output)[0], ffmpeg.decoded(ts.clip())[0] * 4)

    def test_the_resolution_changes(self):
        parts = [ts.clip(), ts.clip(size='160x96')]
        sender = self.pipe(self.file(b''.join(part.read_bytes() for part in parts)))
        folder = self.path()
        self.received(sender, output=f'{folder}/')
        self.assertEqual([ffmpeg.decoded(folder / name)[0] for name in ('256.mp4', '256.2.mp4')],
                         [ffmpeg.decoded(part)[0] for part in parts])
        widths = ffmpeg.run('ffprobe', '-v', 'error', '-select_streams', 'v', '-show_entries',
                            'frame=width', '-of', 'default=nw=1:nk=1',
                            self.received(sender, output=self.path('.ts')))
        self.assertEqual(widths.split(), ['320'] * 50 + ['160'] * 50)

    def test_another_programme_takes_over(self):
        parts = [ts.clip(), ts.clip(options='-mpegts_service_id 5 -mpegts_start_pid 700')]
        output = self.received(self.pipe(self.file(b''.join(part.read_bytes() for part in parts))))
        self.assertEqual(ffmpeg.decoded(output)[0][-50:], ffmpeg.decoded(ts.clip())[0])

    def test_the_codec_of_a_pid_changes(self):
        parts = [ts.clip(), ts.clip(options='-c:v mpeg2video -bf 0')]
        both = self.file(b''.join(part.read_bytes() for part in parts))
        for sender in self.pipe(both), self.send(both):
            folder = self.path()
            self.received(sender, output=f'{folder}/')
            self.assertEqual(ffmpeg.decoded(folder / '256.mp4')[0], ffmpeg.decoded(parts[0])[0])
            self.assertEqual(ffmpeg.decoded(folder / '256.2.mp4')[0],
                             ffmpeg.decoded(parts[1])[0][10:])

    def test_a_track_is_lost_and_returns(self):
        data = ts.clip(12).read_bytes()
        packets, audio_time, kept = ts.parse(data), 0, b''
        for number, packet in enumerate(packets):
            audio_time = packet.pid == 257 and ts.decode_time(packet) or audio_time
            if packet.pid != 257 or not 3 < audio_time < 11:
                kept += data[number * ts.SIZE:][:ts.SIZE]
        sender = self.pipe(self.file(kept))
        video, audio = ffmpeg.streams(self.received(sender))
        whole = ffmpeg.streams(self.received(self.send(ts.clip(12))))
        self.assertEqual(video, whole[0])
        self.assertLess(len(audio.packets), len(whole[1].packets) / 2)
        self.assertEqual(audio.packets[-50:], whole[1].packets[-50:])
        times = [packet.time for packet in mmtp.read(sender.output) if packet.packet_id == 256]
        self.assertLess(max(after - before for before, after in zip(times, times[1:])), 0.2)

    def test_foreign_and_broken_inputs(self):
        fragmented = clips.make('fragmented.mp4', f'-i {clips.av()} {FRAGMENTED}').read_bytes()
        for cause, data in [('ended after 0 bytes', b''), ('not an MP4', b'Hello, world. ' * 99),
                            ('has to be fragmented', clips.av().read_bytes()),
                            ('truncated', fragmented[:len(fragmented) // 2]),
                            ('Matroska', b'\x1a\x45\xdf\xa3' + bytes(999)),
                            ('no sample', ts.clip().read_bytes()[:3 * ts.SIZE] * 20)]:
            with self.subTest(cause):
                self.assertIn(cause, self.pipe(self.file(data), status=FAILED).stderr)
        refusal = self.send('ftp://me:secret@127.0.0.1/x?key=secret', status=USAGE)
        self.assertIn('ftp://127.0.0.1/x: a URL has to be', refusal.stderr)
        self.assertNotIn('secret', refusal.stderr)
