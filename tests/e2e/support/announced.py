"""What a capture announces on packet_id 0, and the bytes that it is expected to be."""
import struct

from . import mmtp
from .program import Case

SMT_VR, VOLUMETRIC, RELATIONS, CAMERA, OMAF_VR, FISHEYE = range(0xFF01, 0xFF07)
DEPENDENCY, STEREO = 0x0002, 0xEF01


def angles(*degrees):
    return b''.join(struct.pack('>i', round(angle * 65536)) for angle in degrees)


def region(azimuth, elevation, width, height, tilt=0):
    """SphereRegionStruct with its ranges."""
    return angles(azimuth, elevation, tilt, width, height) + b'\0'


def messages(capture):
    """The messages on packet_id 0, with their fragments joined."""
    found, parts = [], b''
    for packet in mmtp.read(capture):
        if packet.packet_id == 0:
            parts += packet.payload[2:]
            if packet.payload[0] >> 6 in (mmtp.WHOLE, mmtp.LAST):
                found.append(mmtp.Message.parse(parts))
                parts = b''
    return found


def descriptors(capture):
    """For each asset of the first MP table, from each tag to the descriptor's body."""
    return [dict(asset.descriptors) for asset in messages(capture)[0].mp_table.assets]


def latest_assets(receiver):
    """The last event of each asset, by packet_id."""
    return {event['packet_id']: event for event in receiver.events('asset')}


class ServiceCase(Case):
    def describe(self, children, **media):
        """Writes service.xml, and beside it links NAME.mp4 to the media."""
        for name, target in media.items():
            (self.folder / f'{name}.mp4').unlink(missing_ok=True)
            (self.folder / f'{name}.mp4').symlink_to(target)
        path = self.folder / 'service.xml'
        path.write_text(f'<service>\n{children}\n</service>\n', encoding='utf-8')
        return path
