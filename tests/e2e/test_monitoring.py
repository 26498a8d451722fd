"""docs/monitoring.md explains all that --stats and --events can say."""
import re

from support import clips
from support.program import ROOT, URL, Case


class Manual(Case):
    def assert_explained(self, names):
        explained = re.findall(r'`(\w+)`', (ROOT / 'docs' / 'monitoring.md').read_text())
        self.assertGreater(len(names), 10)
        self.assertEqual(set(names) - set(explained), set())

    def test_every_figure(self):
        self.assert_explained(self.send(clips.audio(1), '--speed', 'max', output=URL).summary)
        summary = self.recv(self.send(clips.audio(1)).output, output=self.path('.ts')).summary
        self.assert_explained([*summary, *summary['frames_skipped']])

    def test_every_event(self):
        header = (ROOT / 'include' / 'mmtcast' / 'receiver.h').read_text()
        self.assert_explained([name.lower() for name in re.findall(r'MMT_EVENT_(\w+),', header)])
