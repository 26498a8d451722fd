"""The delay from a sample into `send` to that sample out of `recv`, on loopback.

The source is 20 Mbit/s in frames of even size, written in real time. A frame of MPEG-TS is whole
only when the next begins, so there the delay counts from that moment. The last column is how late
this script was woken: on a busy machine the programs are as late, and the figures say little.
"""
import os
import select
import socket
import subprocess
import time

from measure import print_table
from support import boxes, clips, ts
from support.program import MMTCAST, URL, Process, port_is_open

RATE, SECONDS, PORT = 25, 12, 6000
TARGET = 0.020
SETTLING = 10  # frames, while the programs start


def source():
    return clips.make('even.ts', f'{clips.picture(SECONDS, rate=RATE)} {clips.H264} -g {RATE} '
                                 '-tune zerolatency -b:v 20M -minrate 20M -maxrate 20M '
                                 '-bufsize 800k -x264-params nal-hrd=cbr')


def ts_frames():
    data = source().read_bytes()
    starts = [number * ts.SIZE for number, packet in enumerate(ts.parse(data))
              if packet.pid == 256 and packet.starts]
    return [data[start:end] for start, end in zip([0] + starts[1:], starts[1:] + [len(data)])]


def mp4_frames():
    data = clips.make('even.mp4', f'-i {source()} -c copy '
                                  '-movflags frag_every_frame+empty_moov').read_bytes()
    starts = [box.start for box in boxes.parse(data) if box.kind == 'moof']
    return [data[start:end] for start, end in zip([0] + starts[1:], starts[1:] + [len(data)])]


def run(frames, write, output):
    """When each frame began to go in, and when each `mdat` had come out."""
    went_in, came_out, pending = [], [], bytearray()
    start = time.monotonic()
    while (now := time.monotonic()) < start + SECONDS + 0.5:
        due = start + len(went_in) / RATE
        if now >= due and len(went_in) < len(frames):
            went_in.append(now)
            write(frames[len(went_in) - 1])
        elif select.select([output], [], [], due - now if due > now else 0.1)[0]:
            pending += os.read(output, 1 << 20)
            while 8 <= (size := int.from_bytes(pending[:4], 'big')) <= len(pending):
                if pending[4:8] == b'mdat':
                    came_out.append(time.monotonic())
                del pending[:size]
    return went_in, came_out


def delays(folder, operand, frames, look_ahead):
    receiver = Process([MMTCAST, 'recv', URL, '--latency', '0ms', '-o', '-'], folder / 'recv',
                       stdout=subprocess.PIPE)
    sender = Process([MMTCAST, 'send', operand, '--peak-rate', '100M', '-o', URL], folder / 'send',
                     stdin=subprocess.PIPE)
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def to_pipe(frame):
        sender.popen.stdin.write(frame)
        sender.popen.stdin.flush()

    def to_udp(frame):
        for at in range(0, len(frame), 7 * ts.SIZE):
            udp.sendto(frame[at:at + 7 * ts.SIZE], ('127.0.0.1', PORT))

    try:
        receiver.wait_for('Receiving ')
        if operand != '-':
            sender.wait_until(lambda: port_is_open(PORT), 'its socket')
        went_in, came_out = run(frames, to_pipe if operand == '-' else to_udp,
                                receiver.popen.stdout.fileno())
    finally:
        udp.close()
        sender.close()
        receiver.close()
    assert len(came_out) >= len(frames) - look_ahead, f'only {len(came_out)} frames came out'
    slots = [at - number / RATE for number, at in enumerate(went_in)]
    return (sorted([out - whole for whole, out in zip(went_in[look_ahead:], came_out)][SETTLING:]),
            sorted(slot - min(slots) for slot in slots[SETTLING:]))


def percentile(ordered, percent):
    return ordered[len(ordered) * percent // 100]


def main(folder):
    rows = []
    for name, *case in [('MPEG-TS on UDP', f'udp://127.0.0.1:{PORT}', ts_frames(), 1),
                        ('fragmented MP4 on a pipe', '-', mp4_frames(), 0)]:
        found, late = delays(folder, *case)
        rows.append((name, percentile(found, 50), percentile(found, 99), found[-1],
                     percentile(late, 99)))
    print_table(('input', 'median ms', '99% ms', 'most ms', 'wake-up 99% ms'),
                *[(name, *(f'{value * 1000:.1f}' for value in values)) for name, *values in rows])
    assert all(row[2] <= TARGET for row in rows), 'the 99th percentile is above 20 ms'
