"""V3C and AVS point cloud streams become the standards' tracks, and come back the same."""
from support import boxes, clips, clouds, ffmpeg, mmtp
from support.clouds import AD, AVD, CAD, GVD, OVD, VPS, flatten, header, sample_stream
from support.program import FAILED, LOSS, URL, USAGE, Case, shared

REAL = {'v3c/longdress_1_frame.bin': 1, 'v3c/longdress_32_frames.bin': 32}


def entry_type(track):
    return track.entries[0][4:8].decode()


def entry_boxes(track, index=0):
    """The boxes in a volumetric or visual sample entry."""
    return boxes.Box('', 0, track.entries[index], 48 if track.handler == 'volv' else 86)


class Streams(Case):
    suffix = '.v3c'

    def file(self, data):
        path = self.path('.bin')
        path.write_bytes(data)
        return path

    def rebuild(self, source, **expected):
        return self.recv(source, output=self.path(self.suffix), **expected)

    def assert_comes_back(self, data, *options):
        """Returns the tracks that it travelled in."""
        self.sender = self.send(self.file(data), *options)
        self.assertEqual(self.rebuild(self.sender.output).output.read_bytes(), data)
        self.mp4 = self.recv(self.sender.output).output
        return boxes.tracks(self.mp4)

    def assert_refused(self, data, words, *options):
        self.assertIn(words, self.send(self.file(data), *options, status=FAILED).stderr)

    def without(self, capture, is_lost):
        return mmtp.write(self.path('.pcap'),
                          [packet for packet in mmtp.read(capture) if not is_lost(packet)])


def is_sample(packet, packet_id, mpu, number):
    payload = packet.mpu
    return (packet.packet_id == packet_id and payload and payload.kind == mmtp.MFU
            and (payload.number, payload.unit.sample) == (mpu, number))


class RealV3c(Streams):
    def test_the_tracks(self):
        for name, frames in REAL.items():
            data = shared(name).read_bytes()
            vps, *units = clouds.units(data)
            atlas, *components = tracks = self.assert_comes_back(data)
            self.assertEqual([(track.handler, entry_type(track)) for track in tracks],
                             [('volv', 'v3cg')] + [('vide', 'resv')] * 3)
            self.assertEqual(atlas.references, {'v3vo': [2], 'v3vg': [3], 'v3va': [4]})
            self.assertEqual(atlas.trak.find('mdia/minf/vvhd').body, b'\0\0\0\1\1')
            self.assertEqual(entry_boxes(atlas).find('v3cc').body,
                             b'\1\x41' + mmtp.sized(vps, 2) + b'\0')
            self.assertEqual(entry_boxes(atlas).find('vunt').body[4:], units[0][:4])
            self.assertEqual(b''.join(sample.data for sample in atlas.samples), units[0][5:])
            for track in tracks:
                self.assertEqual([(sample.dts * 30 / track.timescale, sample.offset, sample.sync)
                                  for sample in track.samples],
                                 [(frame, 0, frame == 0) for frame in range(frames)])
            for track, unit, maps in zip(components, units[1:], (1, 2, 2)):
                self.assertEqual(entry_boxes(track).find('rinf/schm').body[4:8], b'vvvc')
                self.assertEqual(entry_boxes(track).find('rinf/schi/vunt').body[4:], unit[:4])
                self.assertEqual(b''.join(sample.data for sample in track.samples), unit[4:])
                for sample in track.samples:
                    nals = clouds.sized_units(sample.data, 4)
                    self.assertEqual(sum(nal[0] >> 1 < 32 for nal in nals), maps)
                    self.assertNotEqual(nals[0][0] >> 1, 40, 'a suffix SEI has left its picture')

    def test_as_one_track(self):
        for name, frames in REAL.items():
            data = shared(name).read_bytes()
            (track,) = self.assert_comes_back(data, '--layout', 'single', '--frame-rate', 25)
            self.assertEqual(entry_type(track), 'v3eg')
            self.assertEqual([(sample.data, sample.duration * 25 / track.timescale)
                              for sample in track.samples], [(data[1:], frames)])

    def test_ffmpeg_decodes_each_component(self):
        for name, frames in REAL.items():
            folder = self.path()
            self.recv(self.send(shared(name)).output, '--unwrap', output=f'{folder}/')
            units = clouds.units(shared(name).read_bytes())[2:]
            for packet_id, unit, maps in zip((257, 258, 259), units, (1, 2, 2)):
                # FFmpeg's decoder takes one picture from a packet, and its parser cuts them apart.
                received = self.path('.hevc')
                ffmpeg.run('ffmpeg', '-v', 'error', '-i', folder / f'{packet_id}.mp4', '-c', 'copy',
                           received)
                (pictures,) = ffmpeg.decoded(received)
                self.assertEqual(len(pictures), frames * maps)
                self.assertEqual([pictures],
                                 ffmpeg.decoded(self.file(clouds.annex_b(unit[4:])), '-f', 'hevc'))

    def test_live_and_looped(self):
        for name, frames in REAL.items():
            data = shared(name).read_bytes()
            looping = '--loop', '--frame-rate', 32, '--duration', f'{3 * frames / 32 / 4}s'
            for options, passes in ((), 1), (looping, 3):
                receiver = self.start_recv(URL, output=self.path('.v3c'))
                self.send(shared(name), '--speed', 4, *options, output=URL)
                self.assertEqual(receiver.finish().output.read_bytes(),
                                 data[:1] + data[1:] * passes)


class MadeUpV3c(Streams):
    def test_other_size_precisions(self):
        for precision in 2, 5, 8:
            for layout in 'single', 'component':
                self.assert_comes_back(sample_stream(clouds.group(), precision), '--layout', layout)

    def test_groups_with_changing_parameter_sets(self):
        groups = [clouds.group(4), clouds.group(2, set_id=1, width=128, tiles=3), clouds.group(4)]
        tracks = self.assert_comes_back(sample_stream(flatten(groups)), '--frame-rate', '29.97')
        for track in tracks:
            self.assertEqual([(sample.entry, sample.sync) for sample in track.samples],
                             [(entry, frame == 0) for entry, frames in ((1, 4), (2, 2), (1, 4))
                              for frame in range(frames)])
            self.assertEqual(track.samples[0].duration * 30000, track.timescale * 1001)
        self.assertEqual([entry[32:36] for entry in tracks[2].entries], [b'\0@\0@', b'\0\x80\0@'])
        self.assertEqual([nal[0] >> 1 for nal in clouds.sized_units(tracks[0].samples[5].data, 2)],
                         [45, 1, 1, 1, 46])
        self.assertEqual(self.sender.summary['mpus'], 3 * 4)

    def test_several_atlases(self):
        units = clouds.group(atlases=2, separate_maps=True)
        common = [header(CAD) + sample_stream([b'\x60\1camera', b'\x62\1frame'], 1)]
        for stream in units * 2, units[:1] + common + units[1:] + units[1:]:
            tracks = self.assert_comes_back(sample_stream(stream))
            self.assertEqual([entry_type(track) for track in tracks],
                             ['v3cb'] + (['v3ag'] + ['resv'] * 5) * 2)
            self.assertEqual({len(track.samples) for track in tracks}, {8})
            self.assertEqual(tracks[0].references, {'v3cs': [2, 8]})
            self.assertEqual(tracks[7].references,
                             {'v3vo': [9], 'v3vg': [10, 11], 'v3va': [12, 13]})

    def test_reordered_pictures_are_timed_as_x265_meant(self):
        options = 'bframes=3:b-adapt=0'
        tracks = self.assert_comes_back(
            sample_stream(clouds.group(24, separate_maps=True, options=options)))
        source = self.file(clouds.annex_b(clouds.hevc(24, options=options)))
        places = [int(place.strip(',')) for place in ffmpeg.run(
            'ffprobe', '-v', 'error', '-of', 'csv=p=0', '-show_entries', 'frame=pkt_pos', '-f',
            'hevc', source).split()]
        self.assertNotEqual(places, sorted(places))
        self.assertEqual([(sample.dts + sample.offset) // sample.duration
                          for sample in tracks[1].samples],
                         [places.index(place) for place in sorted(places)])

    def test_what_cannot_be_split_travels_as_one_track(self):
        vps, atlas, occupancy, geometry, attribute = clouds.group()
        cases = {
            'is not HEVC': [clouds.parameter_set(codec_group=3), atlas, occupancy, geometry],
            'start codes': [vps, atlas, header(OVD) + clouds.annex_b(occupancy[4:]), geometry],
            'call for 8': [vps, atlas, occupancy, header(GVD) + clouds.hevc(4)],
            'several units': [vps, atlas, occupancy, geometry, geometry],
            'has no track': [vps, atlas, occupancy, geometry, header(20) + b'?'],
            'more than four': [vps, header(AD) + clouds.atlas_data(4, 1, 5), occupancy, geometry],
            'one after the other': clouds.group(options='bframes=3:b-adapt=0')[:-1],
        }
        for words, units in cases.items():
            data = sample_stream(units + [attribute])
            (track,) = self.assert_comes_back(data)
            self.assertEqual(track.samples[0].duration * 30, 4 * track.timescale)
            self.assertRegex(self.sender.stderr, f'travels as one track: byte [0-9]+: .*{words}')
            self.assert_refused(data, words, '--layout', 'component')

    def test_a_bad_stream_is_refused_at_its_byte(self):
        units = clouds.group()
        data, last = sample_stream(units), len(sample_stream(units[:-1]))
        self.assert_refused(data[:-1], f'byte {last}: the file is truncated')
        self.assert_refused(data[:last + 2], f'byte {last}: the file is truncated')
        self.assert_refused(data[:last], f'byte {last}: the group from byte 1 ends without the '
                                         'attribute video of atlas 0')
        for start, words in ((header(AVD, set_id=2), f'{last + 4}: a unit needs parameter set 2'),
                             (header(AVD, atlas=1), f'{last + 4}: a unit is of atlas 1'),
                             (header(AVD) + b'\1', f'{last + 8}: a NAL unit of')):
            self.assert_refused(data[:last + 4] + start + data[last + 4 + len(start):], words)
        self.assert_refused(sample_stream([units[0][:18]] + units[1:]), 'byte 5: a parameter set')
        self.assert_refused(data, 'by slice are for AVS', '--layout', 'slice')
        self.send(self.file(data), '--frame-rate', '0.5', status=USAGE)

    def test_only_whole_groups_are_written(self):
        groups = [clouds.group(seed=seed) for seed in range(4)]
        capture = self.send(self.file(sample_stream(flatten(groups)))).output
        for packet_id, number in (256, 1), (256, 4), (257, 2), (259, 1), (259, 4):
            lossy = self.without(capture, lambda packet: is_sample(packet, packet_id, 1, number))
            receiver = self.rebuild(lossy, status=LOSS)
            self.assertEqual(clouds.units(receiver.output.read_bytes()),
                             flatten(groups[:1] + groups[2:]))
            self.assertIn('left out 0.133 s to 0.267 s', receiver.stderr)

    def test_a_late_joiner_is_given_the_parameter_set(self):
        vps = clouds.group()[0]
        groups = [clouds.group(seed=seed)[1:] for seed in range(3)]
        data = sample_stream([vps] + flatten(groups))
        for layout in 'component', 'single':
            self.assert_comes_back(data, '--layout', layout)
            packets = mmtp.read(self.sender.output)
            second = next(index for index, packet in enumerate(packets)
                          if packet.mpu and packet.mpu.number == 1)
            late = mmtp.write(self.path('.pcap'), packets[second // 2:])
            self.assertEqual(clouds.units(self.rebuild(late).output.read_bytes()),
                             [vps] + flatten(groups[1:]))

    def test_an_mp4_of_it_can_be_sent_again(self):
        data = sample_stream(clouds.group() * 2, 3)
        self.assert_comes_back(data)
        self.assertEqual(self.rebuild(self.send(self.mp4).output).output.read_bytes(), data)

    def test_tracks_without_our_layout_give_a_unit_for_each_frame(self):
        source = clouds.group()
        self.assert_comes_back(sample_stream(source))
        foreign = self.file(self.mp4.read_bytes().replace(b'mcgl', b'othr'))
        units = clouds.units(self.rebuild(self.send(foreign).output).output.read_bytes())
        self.assertEqual([unit[0] >> 3 for unit in units], [VPS] + [AD, OVD, GVD, AVD] * 4)
        self.assertEqual(flatten(clouds.units(unit[4:]) for unit in units[1::4]),
                         clouds.units(source[1][4:]))
        self.assertTrue(b''.join(unit[4:] for unit in units[3::4]).endswith(source[3][4:]))

    def test_each_object_gets_a_file(self):
        streams = [sample_stream(clouds.group(seed=seed)) for seed in (1, 2)]
        capture = self.send(self.file(streams[0]), clips.audio(), self.file(streams[1])).output
        receiver = self.recv(capture, output=self.folder / 'scene.v3c')
        self.assertEqual({path.name: path.read_bytes() for path in self.folder.glob('*.v3c')},
                         {'scene.256.v3c': streams[0], 'scene.261.v3c': streams[1]})
        self.assertIn('asset 260 has no place', receiver.stderr)

    def test_a_service_without_it(self):
        receiver = self.rebuild(self.send(clips.audio()).output, status=FAILED)
        self.assertIn('has no V3C stream', receiver.stderr)
        self.assertFalse(receiver.output.exists())


class MadeUpAvs(Streams):
    suffix = '.avspcc'
    frames = clouds.avs_sequence([2, 3, 1]) + clouds.avs_sequence([2, 2], seed=1)
    data = b''.join(flatten(frames))

    def units_of(self, frame, *codes):
        return b''.join(unit for unit in frame if unit[3] in codes)

    def test_as_one_track(self):
        (track,) = self.assert_comes_back(self.data, '--layout', 'single')
        self.assertEqual([(sample.data, sample.sync, sample.entry) for sample in track.samples],
                         [(b''.join(frame), index in (0, 3), 1 + index // 3)
                          for index, frame in enumerate(self.frames)])
        self.assertEqual(entry_type(track), 'apce')
        self.assertEqual(track.trak.find('mdia/minf/vvhd').body[4], 2)
        self.assertEqual(entry_boxes(track, 1).find('pccC').body,
                         bytes(4) + b'\1\0\0\0' + self.frames[3][0])

    def test_by_component(self):
        geometry, attributes = self.assert_comes_back(self.data)
        self.assertEqual((entry_type(geometry), geometry.references), ('apcc', {'apca': [2]}))
        self.assertEqual(entry_boxes(geometry).find('acif').body[4:], b'\x20')
        self.assertEqual([(box.kind, box.body[4:]) for box in entry_boxes(attributes).children],
                         [('acif', b'\x40\x20\x00\x10')])
        self.assertEqual(attributes.trak.find('tkhd').full()[1], 1)
        self.assertEqual([sample.data for sample in attributes.samples],
                         [self.units_of(frame, 3, 7, 8, 10, 11) for frame in self.frames])

    def test_by_slice(self):
        base, *slices = self.assert_comes_back(self.data, '--layout', 'slice')
        self.assertEqual((entry_type(base), base.references), ('apeb', {'apbs': [2, 3, 4]}))
        self.assertEqual([sample.data for sample in base.samples],
                         [self.units_of(frame, *range(6)) for frame in self.frames])
        self.assertEqual([track.entries[0][48:] for track in slices],
                         [b'\0\0\1\0\0', b'\x80\0\1\0\1', b'\x80\0\1\0\2'])
        self.assertEqual([sample.data for sample in slices[2].samples],
                         [b'\0', b'\1' + b''.join(self.frames[1][-6:]), b'\0', b'\0', b'\0'])

    def test_by_slice_and_component(self):
        tracks = self.assert_comes_back(self.data, '--layout', 'slice-component')
        self.assertEqual([entry_type(track) for track in tracks], ['apcb'] + ['apsl'] * 6)
        self.assertEqual([track.references for track in tracks[:3]],
                         [{'apbs': [2, 4, 6]}, {'apca': [3]}, {}])

    def test_from_isobmff_and_live(self):
        for layout in 'single', 'component', 'slice', 'slice-component':
            self.assert_comes_back(self.data, '--layout', layout)
            receiver = self.start_recv(URL, output=self.path(self.suffix))
            self.send(self.mp4, '--speed', 4, output=URL)
            self.assertEqual(receiver.finish().output.read_bytes(), self.data)

    def test_other_attributes(self):
        for attributes, count in ((), 1), ((8,), 2), ((8, 7), 2), ((7, 7), 1):
            data = b''.join(flatten(clouds.avs_sequence([2, 1], attributes, end=False)))
            self.assertEqual(len(self.assert_comes_back(data)), count)
        self.assertIn('every attribute once', self.sender.stderr)

    def test_after_loss_it_waits_for_a_sequence_header(self):
        capture = self.send(self.file(self.data)).output
        lossy = self.without(capture, lambda packet: is_sample(packet, 257, 0, 2))
        self.assertEqual(self.rebuild(lossy, status=LOSS).output.read_bytes(),
                         b''.join(flatten(self.frames[:1] + self.frames[3:])))

    def test_a_bad_stream_is_refused_at_its_byte(self):
        start = b''.join(self.frames[0])
        frame_header, _, slice_header, payload = self.frames[1][:4]
        for rest, offset, words in (
                (frame_header, 13, 'the file is truncated'),
                (frame_header + slice_header, 26, 'the file is truncated'),
                (frame_header + payload, 13, 'a slice header is missing'),
                (b'\0\0\1', 0, 'the file is truncated'),
                (b'\0\0\1\x77', 0, 'start code 0x77 is unknown')):
            self.assert_refused(start + rest, f'byte {len(start) + offset}: {words}')
