"""Still pictures and static point clouds go round in a carousel, and come back whole."""
import random
import struct
import subprocess

from support import announced, boxes, clips, mmtp
from support.announced import angles, region
from support.boxes import build
from support.media import MediaCase
from support.program import FAILED, LOSS, URL

ITEM_OFFSET = 0xFF80


def full(kind, *parts, version=0):
    return build(kind, bytes([version, 0, 0, 0]), *parts)


def encoded(name, *options):
    """A picture with a thumbnail and an alpha plane, from libheif."""
    png = clips.make('still.png', f'{clips.picture(1, "320x160")} -pix_fmt rgba -frames:v 1')
    return clips.cached(name, str(options), lambda path: subprocess.run(
        ['heif-enc', *options, '-t', '64', png, '-o', path], check=True, capture_output=True))


def heic():
    return encoded('still.heic', '-p', 'preset=ultrafast')


def item_file(kind, data, properties=(), brand=b'mif1'):
    """Item 7 is in two extents, the second first; 3 follows them; 9 is in `idat`."""
    first, second, other = data[:len(data) // 3], data[len(data) // 3:], b'the other item'
    ftyp = build('ftyp', brand, bytes(4), b'mif1')
    base = len(ftyp) + 8
    iloc = full('iloc', struct.pack('>BBH', 0x84, 0x40, 3),
                struct.pack('>HHHIH', 7, 0, 0, base, 2),
                struct.pack('>QIQI', len(second), len(first), 0, len(second)),
                struct.pack('>HHHIHQI', 3, 0, 0, base, 1, len(data), len(other)),
                struct.pack('>HHHIHQI', 9, 1, 0, 2, 1, 1, 4), version=1)
    infos = [full('infe', struct.pack('>HH', item, 0), code, b'\0', version=2)
             for item, code in ((7, kind), (3, b'Exif'), (9, b'Exif'))]
    links = struct.pack('>IHB', 1, 7, len(properties)) + bytes(range(2, len(properties) + 2))
    meta = full('meta', full('hdlr', bytes(4), b'pict', bytes(13)), full('pitm', b'\0\7'), iloc,
                full('iinf', b'\0\3', *infos), build('idat', b'in the meta box'),
                full('iref', build('cdsc', struct.pack('>3H', 3, 1, 7))),
                build('iprp', build('ipco', full('prfr', b'\1'), *properties), full('ipma', links)),
                build('grpl', full('altr', struct.pack('>4I', 20, 2, 3, 9))))
    return ftyp + build('mdat', second, first, other) + meta


def animation():
    """From FFmpeg: a track, and an item that is its first picture."""
    return clips.make('moving.avif', f'{clips.picture(1, "64x64", 3)} -cpu-used 8')


def contents(data):
    """`ftyp`, the boxes of `meta` but for `iloc`, and the extents of each item."""
    top = {box.kind: box for box in boxes.parse(data)}
    children = {box.kind: box for box in boxes.parse(top['meta'].body[4:])}
    version, _, cursor = children.pop('iloc').full()
    sizes, more, count = cursor.unpack('BBH')
    items = {}
    for _ in range(count):
        item, method = cursor.number(2), cursor.number(2 if version else 0)
        cursor.take(2)
        base, source = cursor.number(more >> 4), children['idat'].body if method else data
        extents = [(base + cursor.number(sizes >> 4), cursor.number(sizes & 15))
                   for _ in range(cursor.number(2))]
        items[item] = [source[at:at + size] for at, size in extents]
    return top['ftyp'].whole, [box.whole for box in children.values()], items


def of_items(packets, packet_id=256):
    return [packet for packet in packets if packet.packet_id == packet_id]


def round_starts(packets):
    """The indexes of the MPU metadata that comes before the start of the first item."""
    def opens(packet):
        return packet.extension == (ITEM_OFFSET, bytes(4)) and packet.mpu.unit.item == 3
    return [index for index, packet in enumerate(packets[1:]) if opens(packet)]


class Items(MediaCase):
    def cloud(self, size):
        path = self.path('.mp4')
        path.write_bytes(item_file(b'apce', random.Random(size).randbytes(size)))
        return path

    def received(self, packets, **options):
        return self.replay(packets, output=f'{self.path()}/', **options)

    def files(self, receiver):
        return {path.name: path for path in (self.folder / receiver.output).iterdir()}

    def assert_once(self, receiver, source):
        (path,) = self.files(receiver).values()
        self.assertTrue(contents(path.read_bytes()) == contents(source.read_bytes()))
        self.assertEqual(len(receiver.events('file')), 1)

    def decoded(self, path):
        png = self.path('.png')
        self.spawn('heif-convert', path, png).finish()
        return png.read_bytes(), self.spawn('heif-info', path).finish().stdout

    def test_libheif_reads_what_comes_back(self):
        for source in heic(), encoded('still.avif', '-A', '-p', 'speed=9'):
            output = self.path(source.suffix)
            capture = self.send(source).output
            self.mmtcast('inspect', capture, '--check')
            self.recv(capture, output=output)
            self.assertEqual(self.decoded(output), self.decoded(source))
            self.assertIn('thumbnail', self.decoded(output)[1])
            self.assertEqual(contents(output.read_bytes()), contents(source.read_bytes()))

    def test_the_wire_is_a_non_timed_mpu(self):
        source = self.cloud(500_000)
        capture = self.send(source).output
        packets = of_items(mmtp.read(capture))
        self.assertEqual({(each.mpu.timed, each.mpu.number) for each in packets}, {(False, 0)})
        _, second = round_starts(packets)
        metadata, items = packets[0].mpu.unit.data, {}
        self.assertEqual([box.kind for box in boxes.parse(metadata)], ['ftyp', 'mmpu', 'meta'])
        pieces = [packet for packet in packets[:second] if packet.mpu.kind == mmtp.MFU]
        for packet in pieces:
            so_far = items.setdefault(packet.mpu.unit.item, bytearray())
            self.assertEqual(packet.extension, (ITEM_OFFSET, struct.pack('>I', len(so_far))))
            so_far += packet.mpu.unit.data
        long = [packet.mpu for packet in pieces if packet.mpu.unit.item == 7]
        self.assertEqual([each.position for each in long],
                         [mmtp.FIRST] + [mmtp.MIDDLE] * (len(long) - 2) + [mmtp.LAST])
        self.assertEqual([each.to_come for each in long],
                         [min(left, 255) for left in reversed(range(len(long)))])
        mpu = metadata + build('mdat', items[7], items[3])
        self.assertTrue(contents(mpu)[1:] == contents(source.read_bytes())[1:])
        self.assertLessEqual(max(len(bytes(packet)) for packet in packets), 1500 - 28)
        (asset,) = announced.messages(capture)[0].mp_table.assets
        self.assertEqual((asset.type, asset.timescale, asset.descriptors),
                         (b'apce', None, [(announced.VOLUMETRIC, b'\0\xff')]))

    def test_it_is_paced(self):
        for rate, arguments in (2e6, ()), (1e6, ('--carousel-rate', '1M')):
            packets = of_items(self.packets(self.cloud(500_000), *arguments))
            self.assertAlmostEqual(packets[-1].time - packets[0].time, 2 * 4e6 / rate, delta=0.2)
            busiest = max(sum(0 <= packet.time - start.time < 0.1 for packet in packets)
                          for start in packets[::5])
            self.assertLess(busiest * 1400 * 8, 1.4 * rate * 0.1)

    def test_joining_at_any_packet_of_the_first_round(self):
        source = self.cloud(4000)
        packets = self.packets(source)
        for start in range(round_starts(packets)[1] + 1):
            self.assert_once(self.received(packets[start:]), source)

    def test_rounds_make_up_for_each_other(self):
        source = self.cloud(500_000)
        chance = random.Random(1)
        packets = [packet for packet in self.packets(source, '--duration', '16s')
                   if chance.random() > 0.15]
        receiver = self.received(packets)
        self.assert_once(receiver, source)
        self.assertGreater(receiver.events('file')[0]['time'], 4)

    def test_a_packet_that_never_comes_leaves_no_file(self):
        packets = self.packets(self.cloud(4000))
        hole = next(each.extension for each in packets if each.extension and any(each.extension[1]))
        receiver = self.received([each for each in packets if each.extension != hole], status=LOSS)
        self.assertEqual(self.files(receiver), {})

    def test_other_senders_give_no_offsets(self):
        source = self.cloud(4000)
        packets = [packet.replace(extension=None) for packet in self.packets(source)]
        del packets[round_starts(self.packets(source))[0] + 3]
        self.assert_once(self.received(packets), source)

    def test_offsets_outside_an_item_are_dropped(self):
        packets = [packet.replace(extension=packet.extension and (ITEM_OFFSET, b'\xff' * 4))
                   for packet in self.packets(self.cloud(4000))]
        receiver = self.received(packets)
        self.assertEqual(self.files(receiver), {})
        self.assertEqual(receiver.summary['dropped_malformed'],
                         sum(packet.extension is not None for packet in packets))

    def test_beside_timed_media_for_as_long_as_that_lasts(self):
        capture = self.send(clips.av(), heic()).output
        times = [packet.time for packet in of_items(mmtp.read(capture), 258)]
        self.assertAlmostEqual(times[-1] - times[0], 4, delta=0.6)
        receiver = self.recv(capture, output=self.folder / 'show.mp4')
        self.assert_whole(receiver)
        self.assertEqual(contents((self.folder / 'show.258.heic').read_bytes()),
                         contents(heic().read_bytes()))
        self.recv(capture, output=self.folder / 'live.mpd')
        self.assertEqual((self.folder / 'live.258.heic').read_bytes(),
                         (self.folder / 'show.258.heic').read_bytes())

    def test_items_beside_tracks_are_one_more_asset(self):
        receiver = self.recv(self.send(animation(), clips.audio(1)).output,
                             output=self.folder / 'show.mp4')
        self.assertEqual([track.handler for track in boxes.tracks(receiver.output)],
                         ['pict', 'soun'])
        still = self.folder / 'show.258.avif'
        brands, *rest = contents(still.read_bytes())
        self.assertEqual(brands, build('ftyp', b'avif', bytes(4), b'avifmif1miaf'))
        self.assertEqual(rest, list(contents(animation().read_bytes())[1:]))
        self.assertIn('64x64', self.decoded(still)[1])

    def test_items_that_cannot_go_with_their_tracks_are_named(self):
        broken = self.path('.avif')
        broken.write_bytes(animation().read_bytes().replace(b'iinf', b'free'))
        for arguments, cause in (((broken,), 'the primary item'),
                                 ((animation(), '--tracks', '1'), 'only its chosen tracks')):
            sender = self.send(*arguments)
            self.assertRegex(sender.stderr,
                             f'still items are left out of {arguments[0]}: .*{cause}')
            self.assertEqual(len(announced.descriptors(sender.output)), 1)

    def test_pack_writes_the_mpu_that_is_sent_and_the_file_that_is_received(self):
        source = self.cloud(4000)
        capture = self.send(source).output
        self.mmtcast('pack', source, '-o', f'{self.folder}/mpus/')
        mpu = (self.folder / 'mpus/256-000000.mpu').read_bytes()
        self.assertTrue(mpu.startswith(of_items(mmtp.read(capture))[0].mpu.unit.data))
        self.assertEqual(contents(mpu)[1:], contents(source.read_bytes())[1:])
        received = self.recv(capture, output=self.path('.heif')).output.read_bytes()
        again = self.recv(self.send(self.folder / 'mpus/256-000000.mpu').output,
                          output=self.path('.heif'))
        self.assertEqual(again.output.read_bytes(), received)
        for inputs, output, written in (([], 'a.heif', 'a.heif'),
                                        ([clips.video(1)], 'b.mp4', 'b.256.heif'),
                                        ([clips.video(1)], 'c.mpd', 'c.256.heif')):
            packer = self.mmtcast('pack', source, *inputs, '-o', self.folder / output)
            self.assertIn(written, packer.stderr)
            self.assertEqual((self.folder / written).read_bytes(), received)
        for inputs, output, words in (([source], 'd.mp4', 'only still items'),
                                      ([clips.video(1)], 'd.heic', '0 files have any')):
            self.assertIn(words, self.mmtcast('pack', *inputs, '-o', self.folder / output,
                                              status=FAILED).stderr)

    def test_pack_leaves_no_location_that_points_into_the_old_file(self):
        source = self.path('.mp4')
        meta = boxes.parse(item_file(b'hvc1', bytes(100)))[-1].whole
        source.write_bytes(clips.video(1).read_bytes() + meta)
        self.mmtcast('pack', source, '-o', self.folder / 'a.mp4')
        self.assertNotIn(b'iloc', (self.folder / 'a.mp4').read_bytes())
        self.assertEqual(contents((self.folder / 'a.257.heif').read_bytes())[1:],
                         contents(source.read_bytes())[1:])

    def test_properties_of_the_primary_item_are_announced(self):
        source = self.path('.heic')
        source.write_bytes(item_file(b'hvc1', bytes(100), [
            full('ispe', struct.pack('>II', 640, 320)), full('prfr', b'\0'),
            full('covi', b'\1\1\0', region(40, 10, 120, 60)),
            full('iivo', angles(35, -5, 2), b'\0\0')]))
        self.assertEqual(announced.descriptors(self.send(source).output)[0][announced.SMT_VR],
                         b'\x7f\0' + angles(35, -5, 2) + b'\0\0' + region(40, 10, 120, 60))
        self.assertEqual(announced.descriptors(self.send(heic()).output), [{}])

    def test_over_the_network_a_picture_ends_reception(self):
        self.start_send(heic(), '--loop', '--feedback', '0.0.0.0:5001').wait_for('Sending ')
        receiver = self.recv(URL, output=self.path('.heic'))
        self.assertEqual(contents(receiver.output.read_bytes()), contents(heic().read_bytes()))

    def test_bad_files_are_refused(self):
        sound = item_file(b'hvc1', bytes(100))
        for data, cause in ((heic().read_bytes()[:-10], 'an item lies past its end'),
                            (sound.replace(b'iloc', b'free'), 'has no `iloc`'),
                            (sound.replace(b'iinf', b'free'), 'the primary item'),
                            (sound.replace(struct.pack('>QI', 67, 33),
                                           struct.pack('>QI', 67, 65 << 20)), 'limit of 64 MiB')):
            path = self.path('.heic')
            path.write_bytes(data)
            self.assertIn(cause, self.send(path, status=FAILED).stderr)
