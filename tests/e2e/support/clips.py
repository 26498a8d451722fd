"""Small media files, made by FFmpeg on first use and kept beside the program."""
import fcntl
import hashlib
import struct
import subprocess

from . import boxes
from .program import MMTCAST

FOLDER = MMTCAST.parent / 'clips'
KEY = '00112233445566778899aabbccddeeff'

H264 = '-c:v libx264 -preset ultrafast -pix_fmt yuv420p -sc_threshold 0'


def cached(name, recipe, write):
    """The file that write(path) makes. It is made again when the text of `recipe` changes."""
    FOLDER.mkdir(exist_ok=True)
    path = FOLDER / f'{hashlib.sha256(recipe.encode()).hexdigest()[:8]}-{name}'
    with open(f'{path}.lock', 'w') as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            partial = path.with_name('partial-' + path.name)
            write(partial)
            partial.rename(path)
    return path


def make(name, arguments):
    """The output of `ffmpeg ARGUMENTS NAME`. The arguments are split at spaces."""
    return cached(name, arguments, lambda path: subprocess.run(
        ['ffmpeg', '-nostdin', '-v', 'error', '-y', *arguments.split(), path], check=True))


def picture(seconds, size='320x180', rate=25):
    return f'-f lavfi -i testsrc2=size={size}:rate={rate}:duration={seconds}'


def tone(seconds):
    return f'-f lavfi -i sine=frequency=440:sample_rate=48000:duration={seconds}'


def av(seconds=4):
    """H.264 with B-frames and a key frame every 25 of its frames, and AAC."""
    return make('av.mp4', f'{picture(seconds)} {tone(seconds)} {H264} -g 25 -bf 2 -c:a aac')


def video(seconds=4):
    """H.264 with no reordering and a key frame every 25 of its frames."""
    return make('video.mp4', f'{picture(seconds)} {H264} -g 25')


def audio(seconds=4):
    return make('audio.mp4', f'{tone(seconds)} -c:a aac')


def pcm():
    return make('pcm.mov', f'{tone(2)} -c:a pcm_s16le')


def encrypted():
    """av(2) under common encryption with KEY."""
    return make('cenc.mp4', f'-i {av(2)} -c copy -encryption_scheme cenc-aes-ctr '
                            f'-encryption_key {KEY} -encryption_kid {KEY[::-1]}')


def huge_samples():
    """Three frames of noise, each of well over 256 packets."""
    return make('huge.mp4', f'{picture(1, "960x540", 3)} -vf noise=alls=100:allf=t {H264} -qp 1')


def hollow(path, sizes):
    """Writes video() with samples of these sizes, 25 a second. They are zeros and take no room."""
    data = bytearray(video(len(sizes) // 25).read_bytes())
    *_, mdat, moov = boxes.parse(bytes(data))
    struct.pack_into(f'>{len(sizes)}I', data, data.index(b'stsz', moov.start) + 16, *sizes)
    with open(path, 'wb') as file:
        file.write(data[:mdat.start] + struct.pack('>I4s', 8 + sum(sizes), b'mdat'))
        file.seek(sum(sizes), 1)
        file.write(data[moov.start:])
    return path
