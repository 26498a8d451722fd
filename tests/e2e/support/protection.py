"""What the tests of FEC, SRTP and `impair` share."""
from . import clips
from .media import MediaCase
from .program import DONE

FEEDBACK = '127.0.0.1:5001'


class ProtectionCase(MediaCase):
    def keygen(self):
        path = self.path('.key')
        self.mmtcast('keygen', '-o', path)
        return path

    def start_impair(self, source, *arguments, output=None):
        """With --stats, by default into a new capture. A relay is listening when this returns."""
        stem = self.path()
        output = output or stem.with_suffix('.pcap')
        process = self.start('impair', source, '-o', output, *arguments,
                             '--stats', stem.with_suffix('.stats'), stem=stem)
        process.output = output
        if str(source).startswith('udp://'):
            process.wait_for('listening')
        return process

    def impair(self, source, *arguments, status=DONE):
        return self.start_impair(source, *arguments).finish(status)

    def two_tiles(self):
        """A service of clips.video(2) thrice: a base, a tile to the left and one to the right."""
        def asset(name, placement=''):
            return (f'<asset id="{name}" file="{clips.video(2)}">'
                    f'<projection type="equirectangular"/>{placement}</asset>')
        tiles = (asset(f'tile{left}', f'<placement picture-width="1280" picture-height="640" '
                                      f'left="{left}" top="230" width="320" height="180"/>')
                 for left in (160, 800))
        path = self.path('.xml')
        path.write_text(f'<service>{asset("base")}{"".join(tiles)}</service>')
        return path
