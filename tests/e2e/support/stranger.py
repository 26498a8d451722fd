"""The return path, from outside."""
import socket
import struct

from . import mmtp
from .program import PATIENCE

FEEDBACK = ('127.0.0.1', 5001)
WITH_FEEDBACK = '--feedback', '%s:%d' % FEEDBACK
OMAF, REQUEST, TOKEN, NOTICE, REPAIR = 0xEF02, 0xEF81, 0xEF82, 0xEF83, 0xEF84


def received(receiver):
    return {asset['packet_id'] for asset in receiver.summary['assets'] if asset['samples']}


class Stranger:
    """Somebody else's receiver, written from the standard and from docs/feedback.md."""

    def __init__(self, case):
        self.socket = case.enterContext(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self.socket.connect(FEEDBACK)
        self.socket.settimeout(PATIENCE)
        self.sent = self.got = self.count = 0

    def say(self, message_id, body):
        self.count += 1
        message = mmtp.Message(message_id, self.count % 256, body)
        self.sent += self.socket.send(bytes(mmtp.Packet(
            payload=mmtp.signalling(message), sequence=self.count, timestamp=self.count)))

    def request(self, token=b'', catch_up=()):
        assets = b''.join(struct.pack('>HB', packet_id, 0xBF) for packet_id in catch_up)
        self.say(REQUEST, mmtp.sized(token, 1) + struct.pack('>BQB', 0x3F, 0, len(catch_up))
                 + assets + mmtp.sized(bytes(0 if token else 32), 1))

    def hear(self):
        data = self.socket.recv(2000)
        self.got += len(data)
        return mmtp.Packet.parse(data)

    def hear_message(self, message_id):
        while True:
            packet = self.hear()
            if packet.packet_id == 0 and packet.messages[0].id == message_id:
                return packet.messages[0].body

    def prove(self):
        self.request()
        return self.hear_message(TOKEN)[1:]
