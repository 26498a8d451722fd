"""What is sent comes back the same, by FFmpeg's reading and by our tests' own."""
import os
import struct
import subprocess

from support import boxes, clips, ffmpeg
from support.media import MediaCase, source_tracks


class Generated(MediaCase):
    def test_b_frames_and_aac(self):
        output = self.check_round_trip(clips.av())
        self.assertTrue(any(sample.offset for sample in boxes.tracks(output)[0].samples))
        self.assertEqual(ffmpeg.decoded(output)[0], ffmpeg.decoded(clips.av())[0])

    def test_edit_lists_place_the_tracks_as_in_the_source(self):
        output = self.through_capture(clips.av()).output
        found, expected = (ffmpeg.streams(path, edit_lists=True) for path in (output, clips.av()))
        self.assertEqual(found, expected)

    def test_fragmented_input(self):
        self.check_round_trip(clips.make(
            'fragmented.mp4', f'-i {clips.av()} -c copy -movflags frag_keyframe+empty_moov'))

    def test_negative_composition_offsets(self):
        self.check_round_trip(clips.make(
            'negative.mp4', f'-i {clips.av()} -c copy -movflags negative_cts_offsets'))

    def test_header_version_0(self):
        self.check_round_trip(clips.av(), '--mmtp-version', 0)

    def test_smallest_and_largest_mtu(self):
        for mtu in 256, 65535:
            self.assert_whole(self.through_capture(clips.av(), '--mtu', mtu))

    def test_samples_above_256_packets(self):
        self.assertGreater(len(source_tracks(clips.huge_samples())[0].samples[0].data), 512 * 1500)
        self.check_round_trip(clips.huge_samples())

    def test_ffmpeg_decrypts_common_encryption(self):
        output = self.through_capture(clips.encrypted()).output
        self.assert_same_tracks(output, clips.encrypted())
        found = ffmpeg.streams(output, '-decryption_key', clips.KEY)
        self.assertEqual(found, ffmpeg.streams(clips.av(2)))
        self.assertNotEqual(found, ffmpeg.streams(output))

    def test_sub_samples_groups_and_references(self):
        additions = {
            'trak': boxes.build('tref', boxes.build('cdsc', struct.pack('>I', 1)))
            + boxes.build('trgr', boxes.build('msrc', struct.pack('>II', 0, 77))),
            'stbl': boxes.build('sgpd', struct.pack('>I4sII', 1 << 24, b'test', 3, 2), b'onetwo')
            + boxes.build('sbgp', struct.pack('>I4s7I', 0, b'test', 3, 20, 2, 10, 0, 50, 1))
            + boxes.build('subs', struct.pack('>II IHHBBI', 0, 2, 3, 1, 9, 1, 0, 5),
                          struct.pack('>IHHBBIHBBI', 60, 2, 4, 0, 1, 6, 7, 2, 0, 8))}

        def extended(box):
            if box.kind not in ('moov', 'trak', 'mdia', 'minf', 'stbl'):
                return box.whole
            return boxes.build(box.kind, *map(extended, box.children), additions.get(box.kind, b''))

        source = self.path('.mp4')
        source.write_bytes(b''.join(map(extended, boxes.parse(clips.video().read_bytes()))))
        (track,) = boxes.tracks(self.check_round_trip(source))
        self.assertEqual(track.references, {'cdsc': [1]})
        self.assertEqual([sample.groups.get(b'test') for sample in track.samples],
                         [b'two'] * 20 + [None] * 10 + [b'one'] * 50 + [None] * 20)
        self.assertEqual({index: sample.parts for index, sample in enumerate(track.samples)
                          if sample.parts}, {2: [(9, 1, 0, 5)], 62: [(4, 0, 1, 6), (7, 2, 0, 8)]})

    def test_pcm(self):
        output = self.through_capture(clips.pcm()).output
        found, expected = (ffmpeg.run('ffmpeg', '-v', 'error', '-i', path, '-f', 'md5', '-')
                           for path in (output, clips.pcm()))
        self.assertEqual(found, expected)

    def test_several_inputs_make_one_service(self):
        inputs = clips.audio(), clips.av(), clips.video(2)
        output = self.through_capture(*inputs).output
        self.assert_samples(output, [t.samples for path in inputs for t in source_tracks(path)])
        self.assert_ffmpeg_agrees(output, *inputs)
        self.assertEqual(len({track.id for track in boxes.tracks(output)}), 4)

    def test_a_folder_gets_a_file_for_each_asset(self):
        folder = self.path()
        self.through_capture(clips.av(), output=f'{folder}/')
        self.assertEqual(sorted(path.name for path in folder.iterdir()), ['256.mp4', '257.mp4'])
        for name, track in zip(('256.mp4', '257.mp4'), source_tracks(clips.av())):
            self.assert_samples(folder / name, [track.samples])

    def test_our_output_can_be_sent_again(self):
        self.assert_whole(self.through_capture(self.through_capture(clips.av()).output))

    def test_one_key_frame_in_a_long_track(self):
        self.check_round_trip(clips.make(
            'long.mp4', f'{clips.picture(70, "32x32", 5)} {clips.H264} -g 999'))

    def test_a_sparse_subtitle_track(self):
        text = self.folder / 'words.srt'
        text.write_text('1\n00:00:01,000 --> 00:00:02,000\nOne\n\n'
                        '2\n00:00:03,000 --> 00:00:03,500\nTwo\n')
        source = self.path('.mp4')
        ffmpeg.run('ffmpeg', '-v', 'error', '-i', clips.video(), '-i', text, '-c:v', 'copy',
                   '-c:s', 'mov_text', source)
        self.assert_whole(self.through_capture(source), source)

    def test_a_large_file_is_streamed_and_not_loaded(self):
        source = clips.hollow(self.path('.mp4'), [4_000_000] * 100)
        sender = self.start_send(source, '--mtu', 65535, output='-', stdout=subprocess.PIPE)
        receiver = self.start_recv('-', output='/dev/null', stdin=sender.popen.stdout)
        for process in sender, receiver:
            _, status, usage = os.wait4(process.popen.pid, 0)
            self.assertEqual(status, 0, process)
            self.assertLess(usage.ru_maxrss * 1024, 200_000_000)
        self.assertEqual(receiver.summary['samples'], 100)
