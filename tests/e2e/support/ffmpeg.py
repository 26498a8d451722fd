"""FFmpeg's reading of a file."""
import collections
import json
import subprocess

from .program import PATIENCE

Packet = collections.namedtuple('Packet', 'hash size dts pts key')
Stream = collections.namedtuple('Stream', 'kind tag time_base extradata packets')


def run(*command):
    """Returns stdout. Anything on stderr is a failure."""
    done = subprocess.run([str(word) for word in command], stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, errors='replace', timeout=PATIENCE)
    assert done.returncode == 0 and not done.stderr, f'{command}\n{done.stderr}'
    return done.stdout


def streams(path, *options, edit_lists=False):
    """The streams with their packets, by default on the media timeline. Nothing is decoded."""
    report = json.loads(run(
        'ffprobe', '-v', 'fatal', '-of', 'json', '-nofind_stream_info', '-show_data_hash', 'md5',
        '-fflags', '+noparse+nofillin', '-ignore_editlist', int(not edit_lists), '-show_entries',
        'stream=index,codec_type,codec_tag_string,time_base,extradata_hash:'
        'packet=stream_index,data_hash,size,dts,pts,flags', *options, path))
    found = [Stream(stream.get('codec_type'), stream['codec_tag_string'], stream['time_base'],
                    stream.get('extradata_hash'), []) for stream in report['streams']]
    for packet in report.get('packets', []):
        found[packet['stream_index']].packets.append(Packet(
            packet['data_hash'], int(packet['size']), packet.get('dts'), packet.get('pts'),
            'K' in packet['flags']))
    return found


def decoded(path, *options, level='error'):
    """For each stream, a hash of each decoded frame. A message at `level` is a failure."""
    text = run('ffmpeg', '-v', level, '-threads', 1, *options, '-i', path, '-map', '0:v?',
               '-map', '0:a?', '-vsync', 'passthrough', '-f', 'framecrc', '-')
    frames = collections.defaultdict(list)
    for line in text.splitlines():
        if not line.startswith('#'):
            fields = line.split(',')
            frames[int(fields[0])].append(fields[5].strip())
    return [frames[index] for index in sorted(frames)]
