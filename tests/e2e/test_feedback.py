"""The VR information descriptor on its way out, and viewers' directions on their way back."""
import signal
import socket
import struct

from support import clips, mmtp
from support.media import MediaCase
from support.program import PATIENCE, URL, wait_until

VR_INFORMATION, FEEDBACK_MESSAGE, FEEDBACK_TABLE = 0xFF01, 0xFF02, 0xF1
CLIENT_REGION, CLIENT_ROTATION = 1, 2
DEGREE = 65536
FEEDBACK = ('127.0.0.1', 5001)


class Descriptor(MediaCase):
    def test_it_is_sent_for_the_video_and_reported(self):
        for projection, code, name in ('erp', 0, 'equirectangular'), ('cubemap', 1, 'cubemap'):
            packets = self.packets(clips.av(), '--projection', projection)
            video, audio = packets[0].messages[0].mp_table.assets
            self.assertEqual(dict(video.descriptors)[VR_INFORMATION], struct.pack(
                '>BB3iBB3i2IB', 0x7F, code << 3, 0, 0, 0, 0, 0, 0, 0, 0,
                360 * DEGREE, 180 * DEGREE, 0))
            self.assertEqual(audio.descriptors, [])
            receiver = self.replay(packets)
            self.assertIn(f'{name}, mono', receiver.stderr)
            self.assertEqual([asset.get('projection') for asset in receiver.summary['assets']],
                             [name, None])


def feedback_packet(sequence, yaw, pitch):
    """T/AI 128.1 8.6 and 8.7: one table that holds a ClientRotation as Euler angles."""
    body = (struct.pack('>BIBI', 0, sequence, 0x3F, 1) + mmtp.sized(b'asset-256', 4)
            + struct.pack('>4B3i', 0x7F, CLIENT_ROTATION, 0, 0, yaw * DEGREE, pitch * DEGREE, 0))
    table = bytes([FEEDBACK_TABLE, sequence]) + mmtp.sized(body, 2)
    message = mmtp.Message(FEEDBACK_MESSAGE, sequence, b'\x01' + table[:4] + table)
    return bytes(mmtp.Packet(payload=mmtp.signalling(message), sequence=sequence))


def feedback_tables(message):
    """From each interaction_target to the asset's id and the rest of the table."""
    cursor, found = mmtp.Cursor(message.body), {}
    for table_id, version, length in [cursor.unpack('BBH') for _ in range(cursor.number(1))]:
        assert (table_id, version, length) == cursor.unpack('BBH') and table_id == FEEDBACK_TABLE
        table = mmtp.Cursor(cursor.take(length))
        table_type, _, flags, _ = table.unpack('BIBI')
        assert table_type == 0 and not flags & 0x40
        asset_id, (_, target, _) = table.sized(4), table.unpack('3B')
        found[target] = asset_id, table.rest()
    return found


class Viewport(MediaCase):
    def start_service(self, address='%s:%d' % FEEDBACK):
        sender = self.start_send(clips.video(2), '--loop', '--projection', 'erp',
                                 '--feedback', address)
        sender.wait_for('feedback at')
        return sender

    def test_the_sender_shows_where_each_of_our_receivers_looks(self):
        sender = self.start_service()
        for viewport in '30,-10', '-170,85':
            self.start_recv(URL, '--viewport', viewport, '--fov', '100x80')
        sender.wait_for(r'looks at azimuth 30\.0, elevation -10\.0')
        sender.wait_for(r'looks at azimuth -170\.0, elevation 85\.0')
        viewers = sender.signal(signal.SIGINT).finish().summary['viewers']
        self.assertEqual({(round(viewer['azimuth']), round(viewer['elevation']),
                           viewer['horizontal_fov'], viewer['vertical_fov']) for viewer in viewers},
                         {(30, -10, 100, 80), (-170, 85, 100, 80)})

    def test_a_wildcard_feedback_address_means_the_senders_own(self):
        sender = self.start_service('0.0.0.0:5001')
        self.start_recv(URL, '--viewport', '45,5')
        sender.wait_for(r'looks at azimuth 45\.0, elevation 5\.0')

    def test_anybodys_feedback_is_understood_and_nonsense_is_not(self):
        sender = self.start_service()
        with socket.socket(type=socket.SOCK_DGRAM) as viewer:
            viewer.sendto(b'not feedback', FEEDBACK)
            for sequence, (yaw, pitch) in enumerate([(-120, 20), (60, -45)], 1):
                viewer.sendto(feedback_packet(sequence, yaw, pitch), FEEDBACK)
                sender.wait_for(rf':{viewer.getsockname()[1]} looks at azimuth {yaw}\.0, '
                                rf'elevation {pitch}\.0')
        summary = sender.signal(signal.SIGINT).finish().summary
        self.assertEqual((summary['feedback_messages'], summary['dropped_malformed']), (2, 1))

    def test_anybody_can_read_our_feedback(self):
        def latest_tables():
            packet = mmtp.Packet.parse(listener.recv(65536))
            self.assertEqual((packet.packet_id, packet.type), (0, mmtp.SIGNALLING))
            for message in packet.messages:
                if message.id == FEEDBACK_MESSAGE:
                    tables = feedback_tables(message)
                    return tables[CLIENT_ROTATION][0] == b'asset-256' and tables

        with socket.socket(type=socket.SOCK_DGRAM) as listener:
            listener.bind(FEEDBACK)
            listener.settimeout(PATIENCE)
            self.start_recv(URL, '--viewport', '-170,15', '--fov', '100x90',
                            '--feedback', '%s:%d' % FEEDBACK)
            self.start_send(clips.video(2), '--loop', '--projection', 'erp')
            tables = wait_until(latest_tables, 'feedback on the video')
        self.assertEqual(struct.unpack('>ii4x', tables[CLIENT_REGION][1]),
                         (100 * DEGREE, 90 * DEGREE))
        self.assertEqual(struct.unpack('>B3i', tables[CLIENT_ROTATION][1]),
                         (0, -170 * DEGREE, 15 * DEGREE, 0))
