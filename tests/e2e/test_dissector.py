"""The plug-in that `dissector` writes works in tshark."""
from support import clips, mmtp
from support.program import FAILED, Case


class Dissector(Case):
    def test_tshark_reads_our_stream(self):
        plugin, capture = self.path('.lua'), self.send(clips.av()).output
        self.mmtcast('dissector', '-o', plugin)
        self.assertEqual(self.mmtcast('dissector').stdout, plugin.read_text())
        tshark = self.spawn('tshark', '-X', f'lua_script:{plugin}', '-r', capture,
                            '-T', 'fields', '-e', 'mmtp.packet_id').finish()
        self.assertEqual([int(word, 0) for word in tshark.stdout.split()],
                         [packet.packet_id for packet in mmtp.read(capture)])

    def test_a_failed_write_is_reported(self):
        self.assertIn('cannot write',
                      self.mmtcast('dissector', '-o', '/dev/full', status=FAILED).stderr)
