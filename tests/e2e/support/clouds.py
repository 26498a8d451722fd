"""V3C sample streams (ISO/IEC 23090-5) and AVS point cloud streams, split and made up."""
import random

from . import clips
from .mmtp import Cursor, sized

VPS, AD, OVD, GVD, AVD, PVD, CAD = range(7)


def sized_units(data, precision):
    cursor, found = Cursor(data), []
    while cursor:
        found.append(cursor.sized(precision))
    return found


def units(stream):
    """The units of a sample stream: of V3C units, or of atlas NAL units."""
    return sized_units(stream[1:], (stream[0] >> 5) + 1)


def sample_stream(parts, precision=4):
    return bytes([precision - 1 << 5]) + b''.join(sized(part, precision) for part in parts)


def annex_b(video):
    """NAL units after four-byte sizes, as a byte stream."""
    return b''.join(b'\0\0\0\1' + nal for nal in sized_units(video, 4))


def u(value, bits):
    return format(value, f'0{bits}b')


def ue(value):
    return u(value + 1, 2 * (value + 1).bit_length() - 1)


def rbsp(*fields):
    bits = ''.join(fields) + '1'
    bits += '0' * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, 'big')


def header(kind, set_id=0, atlas=0, rest=0):
    return (kind << 27 | set_id << 23 | atlas << 17 | rest).to_bytes(4, 'big')


def parameter_set(set_id=0, atlases=1, width=64, maps=2, separate_maps=False, codec_group=1):
    fields = [u(codec_group, 8), u(0, 32), u(0xFFFF, 16), u(30, 8), u(0, 8),
              u(set_id, 4), u(0, 8), u(atlases - 1, 6)]
    for atlas in range(atlases):
        fields += [u(atlas, 6), ue(width), ue(64), u(maps - 1, 4),
                   u(separate_maps, 1) * (maps > 1), '1' * (maps - 1) * separate_maps, '0111',
                   u(7 << 1, 22), u(7 << 6 | 9, 19),  # occupancy and geometry
                   u(1, 7), u(0, 12), '1' * (maps > 1), u(2, 6), u(0, 6), u(7 << 1, 6)]
    return header(VPS) + rbsp(*fields, '0')


def atlas_data(frames, tiles=1, precision=2, seed=0):
    def nal(kind, *fields):
        return bytes([kind << 1, 1]) + rbsp(*fields)

    generator = random.Random(seed)
    grid = '1' if tiles == 1 else '00' + ue(tiles - 1) + ue(0) + ue(0) * (tiles - 1) + '1'
    nals = [nal(36, ue(0), ue(64), ue(64)), nal(37, ue(0), ue(0), grid)]
    for frame in range(frames):
        nals.append(nal(45, u(frame, 16)))
        nals += [nal(1 if frame else 23, '' if frame else '0', ue(0), ue(0),
                     u(generator.getrandbits(200), 200)) for _ in range(tiles)]
        nals.append(nal(46, u(frame, 16)))
    return sample_stream(nals, precision)


def hevc(pictures, width=64, options='bframes=0'):
    """One coded sequence by x265, with four-byte sizes."""
    path = clips.make('component.hevc',
                      f'{clips.picture(9, f"{width}x64")} -frames:v {pictures} -c:v libx265 '
                      f'-preset ultrafast -x265-params log-level=none:info=0:pools=1:{options}')
    return b''.join(sized(nal.rstrip(b'\0'), 4) for nal in path.read_bytes().split(b'\0\0\1')[1:])


def group(frames=4, set_id=0, atlases=1, width=64, tiles=1, separate_maps=False, seed=0,
          options='bframes=0'):
    """The units of a group of frames with two maps. The pictures are real; the patches are not."""
    found = [parameter_set(set_id, atlases, width, separate_maps=separate_maps)]
    for atlas in range(atlases):
        one, two = hevc(frames, width, options), hevc(2 * frames, width, options)
        found += [header(AD, set_id, atlas) + atlas_data(frames, tiles, seed=seed + atlas),
                  header(OVD, set_id, atlas) + one]
        for kind, map_shift in (GVD, 13), (AVD, 1):
            found += ([header(kind, set_id, atlas, index << map_shift) + one for index in (0, 1)]
                      if separate_maps else [header(kind, set_id, atlas) + two])
    return found


def avs_unit(code, generator, size):
    return bytes([0, 0, 1, code] + [generator.randrange(1, 256) for _ in range(size)])


def avs_sequence(slices, attributes=(7, 8), seed=0, end=True):
    """A frame for each count in `slices`, as lists of units with random contents."""
    generator = random.Random(seed)
    frames = []
    for count in slices:
        codes = [0, 2] + [3] * bool(attributes) + [5] if not frames else []
        codes += [4] + [5] * (len(frames) % 2)
        for _ in range(count):
            for code in (6, *attributes):
                codes += [code, code + 3]
        frames.append([avs_unit(code, generator, generator.randrange(900, 2000)
                                if code > 8 else 9) for code in codes])
    frames[-1] += [avs_unit(1, generator, 0)] * end
    return frames


def flatten(lists):
    return [item for inner in lists for item in inner]
