"""What a viewer sees, by casting rays: a check that shares nothing with the program's selection."""
import bisect
import collections
import csv
import math


class Trace:
    def __init__(self, path):
        with open(path) as file:
            self.rows = [{name: float(cell) for name, cell in row.items()}
                         for row in csv.DictReader(file)]
        self.times = [row['time'] for row in self.rows]

    def at(self, time):
        return self.rows[max(0, bisect.bisect_right(self.times, time) - 1)]


def axes(pose):
    """Forward, left and up."""
    azimuth, elevation = math.radians(pose['azimuth']), math.radians(pose['elevation'])
    ca, sa, ce, se = math.cos(azimuth), math.sin(azimuth), math.cos(elevation), math.sin(elevation)
    return (ca * ce, sa * ce, se), (-sa, ca, 0), (-ca * se, -sa * se, ce)


def pixels(pose, side=16):
    """The azimuth and elevation under each pixel of a square picture that spans 90 degrees."""
    steps = [(2 * i + 1) / side - 1 for i in range(side)]
    by_axis = list(zip(*axes(pose)))
    for across in steps:
        for down in steps:
            x, y, z = (forward + across * left + down * up for forward, left, up in by_axis)
            yield math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def covers(region, azimuth, elevation):
    """For a region of azimuth and elevation circles, as --events gives it."""
    return (abs((azimuth - region['azimuth'] + 180) % 360 - 180) <= region['azimuth_range'] / 2
            and abs(elevation - region['elevation']) <= region['elevation_range'] / 2)


def sees_box(pose, low, size, points=5):
    """Whether any point of a lattice over the box is within a view of 90 by 90 degrees."""
    directions = axes(pose)
    lattice = [[start + length * i / (points - 1) - pose.get(axis, 0) for i in range(points)]
               for axis, start, length in zip('xyz', low, size)]
    for x in lattice[0]:
        for y in lattice[1]:
            for z in lattice[2]:
                forward, left, up = (x * a + y * b + z * c for a, b, c in directions)
                if abs(left) <= forward and abs(up) <= forward:
                    return True
    return False


def in_time(sample_events):
    """By packet_id, the presentation times, in whole milliseconds from the first sample's, of the
    samples that came before they were due, as did all the others since a sync sample.

    A sample that was already overdue is still decoded, for the sake of those after it.
    """
    zero = sample_events[0]['presentation_time']
    shown, last = collections.defaultdict(set), {}
    for event in sample_events:
        asset, place = event['packet_id'], (event['mpu_sequence_number'], event['sample_number'])
        if not event['sync'] and last.get(asset) != (place[0], place[1] - 1):
            continue
        last[asset] = place
        if event['arrival_time'] <= event['presentation_time']:
            shown[asset].add(round((event['presentation_time'] - zero) * 1000))
    return shown


def has(times, time):
    return time in times or time - 1 in times or time + 1 in times
