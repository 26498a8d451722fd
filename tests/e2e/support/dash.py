"""DASH manifests as they lie on disk, and a web server for them."""
import collections
import functools
import http.server
import threading
import xml.etree.ElementTree as ElementTree

from . import boxes
from .announced import ServiceCase

MPD = '{urn:mpeg:dash:schema:mpd:2011}'
OMAF, IMS, PCCS = 'urn:mpeg:mpegI:omaf:2017', 'urn:avs:ims:2018', 'urn:avs:pccs:2022'
OMAF2 = 'urn:mpeg:mpegI:omaf:2020'

Segment = collections.namedtuple('Segment', 'path start duration')


def local(name):
    return name.rpartition('}')[2]


def descriptors(element):
    """From each schemeIdUri to its element."""
    return {child.get('schemeIdUri'): child for child in element if child.get('schemeIdUri')}


class AdaptationSet:
    def __init__(self, element, folder):
        self.element, self.get, self.descriptors = element, element.get, descriptors(element)
        self.representation, = element.findall(MPD + 'Representation')
        self.template = element.find(MPD + 'SegmentTemplate')
        self.header = folder / self.template.get('initialization')
        self.timescale = int(self.template.get('timescale'))
        self.segments, time = [], 0
        for run in self.template.iter(MPD + 'S'):
            time = int(run.get('t', time))
            for _ in range(int(run.get('r', 0)) + 1):
                name = self.template.get('media').replace('$Time$', str(time))
                self.segments.append(Segment(folder / name, time, int(run.get('d'))))
                time += int(run.get('d'))

    def join(self, path, segments=None):
        """Writes the header and the segments as one file."""
        parts = [self.header] + [segment.path for segment in segments or self.segments]
        path.write_bytes(b''.join(part.read_bytes() for part in parts))
        return path


class Manifest:
    """`periods` has, for each, its adaptation sets by the ids of their representations."""

    def __init__(self, path):
        self.path, self.root = path, ElementTree.fromstring(path.read_bytes())
        self.get = self.root.get
        found = [[AdaptationSet(element, path.parent) for element in period.iter(
            MPD + 'AdaptationSet')] for period in self.root.findall(MPD + 'Period')]
        self.periods = [{one.representation.get('id'): one for one in sets} for sets in found]
        self.sets = self.periods[-1]
        self.preselections = list(self.root.iter(MPD + 'Preselection'))

    @property
    def files(self):
        return {self.path} | {path for period in self.periods for one in period.values()
                              for path in [one.header] + [part.path for part in one.segments]}


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def send_head(self):
        """A live manifest changes within the second that Last-Modified can tell."""
        del self.headers['If-Modified-Since']
        return super().send_head()

    def end_headers(self):
        self.send_header('Cache-Control', 'no-store')
        super().end_headers()


class DashCase(ServiceCase):
    def manifest_path(self):
        return self.path() / 'show.mpd'

    def checked(self, path):
        self.mmtcast('inspect', '--check', path)
        return Manifest(path)

    def pack(self, *arguments):
        path = self.manifest_path()
        self.mmtcast('pack', *arguments, '-o', path)
        return self.checked(path)

    def track(self, adaptation_set, segments=None):
        track, = boxes.tracks(adaptation_set.join(self.path('.mp4'), segments))
        return track

    def serve(self):
        """Serves the test's folder on loopback. Gives a function from a path to its URL."""
        server = http.server.ThreadingHTTPServer(
            ('127.0.0.1', 0), functools.partial(Handler, directory=self.folder))
        server.handle_error = lambda *arguments: None  # players hang up when they like
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return lambda path: f'http://127.0.0.1:{server.server_port}/{path.relative_to(self.folder)}'
