"""Makes the seeds of every target from our own output, and from the end-to-end tests' media."""
import itertools
import re
import struct
import subprocess

from support import clips, clouds, mmtp, pcap
from support.program import MMTCAST, ROOT
from test_items import item_file

STEP_GUIDES, STEP_POSE = 0xFD, 0xFE  # of script.h


METADATA = """<service>
<asset id="a" file="a.mp4"><projection type="equirectangular"/><viewpoint id="1" label="A"/></asset>
<asset id="b" file="b.mp4"><viewpoint id="2" position="1 0 3"/></asset>
<metadata type="recommended-viewport" describes="a" text="B">
  <sample width="90" height="60"/><sample start="1" width="9" height="6" interpolate="true"/>
</metadata>
<metadata type="initial-orientation" describes="a"><sample azimuth="10"/></metadata>
<metadata type="initial-viewpoint"><sample viewpoint="2"/></metadata>
<metadata type="viewport" describes="a"><sample position="1 2 3"/></metadata>
</service>"""


def tiny(name, options=''):
    return clips.make(name, f'{clips.picture(1.2, "32x16", 5)} {clips.tone(0.2)} {clips.H264} '
                            f'-g 3 -bf 1 -qp 50 -c:a aac -b:a 8k {options}')


def script(datagrams):
    """A capture as steps for the receiver, after a pose."""
    steps = [b'\0', struct.pack('>BBH', STEP_POSE, 0, 0), struct.pack('>BBH', STEP_GUIDES, 0, 0)]
    for before, datagram in zip(datagrams[:1] + datagrams, datagrams):
        group = int(datagram.destination[0].split('.')[-1]) - 1
        pause = min(round((datagram.time - before.time) * 1000), 199)
        steps.append(bytes([group, pause]) + mmtp.sized(datagram.data, 2))
    return b''.join(steps)


def for_six_assets(text):
    """A service description with its assets renamed to those of the target."""
    names = re.findall(r'<asset (?:id="([^"]*)" )?file="([^".]*)', text)
    letters = iter('abcdef')
    text = re.sub(r'<asset (id="[^"]*" )?file="[^"]*"( track="\d+")?',
                  lambda _: f'<asset id="{next(letters)}"', text)
    renamed = {name or file: letter for (name, file), letter in zip(names, 'abcdef')}
    return re.sub(r'assets="([^"]*)"', lambda found: 'assets="%s"' % ' '.join(
        renamed.get(name, name) for name in found[1].split()), text)


class Seeds:
    def __init__(self, folder, scratch):
        self.folder, self.scratch, self.serial = folder, scratch, itertools.count()

    def add(self, target, data):
        (self.folder / target / f'seed-{next(self.serial)}').write_bytes(data)

    def add_movie(self, data):
        for target in 'mp4', 'broadcast', 'pipe', 'inspect_file':
            self.add(target, data)

    def path(self, suffix, data=b''):
        path = self.scratch / f'{next(self.serial)}{suffix}'
        path.write_bytes(data)
        return path

    def output_of(self, suffix, *arguments):
        path = self.path(suffix)
        subprocess.run([MMTCAST, *arguments, '-o', path, '--quiet'], check=True)
        return path

    def add_manifest(self, *arguments):
        self.add('manifest', self.output_of('.mpd', 'pack', *arguments).read_bytes())

    def add_capture(self, *arguments):
        """Adds what `send` makes of these arguments."""
        capture = self.output_of('.pcap', 'send', *arguments)
        self.add('capture', capture.read_bytes())
        self.add('receiver', script(pcap.read(capture)))
        return capture

    def add_trip(self, *arguments):
        """The same, and what `recv` makes of that."""
        capture = self.add_capture(*arguments)
        metadata = {}
        for packet in mmtp.read(capture):
            if packet.mpu and packet.mpu.kind != mmtp.MFU:
                key = packet.packet_id, packet.mpu.number
                metadata[key] = metadata.get(key, b'') + packet.payload[8:]
        for data in metadata.values():
            self.add('mpu', data)
        received = self.output_of('.mp4', 'recv', capture).read_bytes()
        self.add_movie(received)
        return capture

    def add_files(self):
        encryption = (f'-encryption_scheme cenc-aes-ctr -encryption_key {clips.KEY} '
                      f'-encryption_kid {clips.KEY}')
        for clip in (tiny('tiny.mp4', encryption), tiny('tiny.mov', '-c:a pcm_u8 -ar 800'),
                     tiny('tiny.mp4', '-movflags dash+global_sidx+frag_keyframe')):
            self.add_movie(clip.read_bytes())
            self.add_trip(clip)
        self.add_manifest(tiny('tiny.mp4'), '--projection', 'cubemap')
        self.add_trip(tiny('tiny.mp4'), '--fec', '20%', '--mmtp-version', '0', '--mtu', '400')

    def add_items(self):
        data = item_file(b'hvc1', bytes(range(200)) * 4)
        self.add_movie(data)
        self.add_capture(self.path('.heic', data), '--mtu', '400')

    def add_framings(self, capture):
        datagrams = pcap.read(capture)[:6]
        six = [one._replace(source=('::1', 1), destination=('ff15::1', 5000)) for one in datagrams]
        for some, link, vlans in ((datagrams, pcap.ETHERNET, (0x8100,)), (six, pcap.RAW, ()),
                                  (six, pcap.COOKED, ()), (datagrams, pcap.COOKED2, ())):
            for write in pcap.write_frames, pcap.write_pcapng:
                frames = pcap.frames(some, link, vlans, piece=128)
                self.add('capture', write(self.path('.pcap'), frames, link).read_bytes())

    def add_clouds(self):
        v3c = clouds.sample_stream(clouds.group(2, tiles=2) + clouds.group(2, set_id=1))
        avs = b''.join(unit[:20] for unit in clouds.flatten(clouds.avs_sequence([2, 2])))
        self.add('v3c', v3c)
        self.add('v3c', clouds.sample_stream(clouds.group(2, atlases=2, separate_maps=True)))
        self.add('avs', avs)
        for data, layouts in (v3c, 2), (avs, 4):
            self.add_manifest(self.path('.bin', data))
            for layout in ('single', 'component', 'slice', 'slice-component')[:layouts]:
                self.add_trip(self.path('.bin', data), '--layout', layout)

    def add_services(self):
        """The examples, with the same little video for each of their files."""
        video = tiny('tiny.mp4', '-an').read_bytes()
        examples = sorted((ROOT / 'examples').glob('*.xml'))
        for text in [example.read_text() for example in examples] + [METADATA]:
            self.add('service', for_six_assets(text).encode())
            names = re.findall(r'file="([^"]*)"', text)
            if all(name.endswith('.mp4') for name in names):
                for name in names:
                    (self.scratch / name).write_bytes(video)
                self.add_trip(self.path('.xml', text.encode()))

    def add_texts(self):
        trace = 'time,azimuth,elevation,tilt,x,y,z\n0,0,0,0,0,0,0\n1.5,-90,10,5,1,2,3\n'
        for text in (trace, '# a\n"Time (s)";Azimuth;Elevation\r\n0,5;350;-1e1\r\n',
                     'end_of_stream = 0xEF90 # ours\nscene_mapping = 65000\n'):
            for encoding in 'utf-8', 'utf-16':
                self.add('text', text.encode(encoding))


def make(folder, scratch, recorder):
    """Fills folder/TARGET, which exists for each target."""
    subprocess.run([recorder], cwd=folder, check=True)
    seeds = Seeds(folder, scratch)
    for box in sorted((folder / 'box').iterdir()):
        seeds.add('inspect_file', box.read_bytes())
    seeds.add_files()
    seeds.add_framings(seeds.add_trip(tiny('tiny.mp4')))
    seeds.add_items()
    seeds.add_clouds()
    seeds.add_services()
    seeds.add_texts()
