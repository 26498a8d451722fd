"""Runs `inspect`, and alters a service for it to look at."""
import json

from . import clips, mmtp
from .program import DONE, Case

VIDEO, AUDIO = 0x100, 0x101
TILE = ('239.255.0.2', 5000)
ON_DEMAND = (0xFF81, b'\xff' + bytes(4))


class Inspecting(Case):
    def packets(self):
        return mmtp.read(self.send(clips.av()).output)

    def inspect(self, source, *arguments, status=DONE):
        """The report of `inspect --check` on a capture, or on a list of packets."""
        if isinstance(source, list):
            source = mmtp.write(self.path('.pcap'), source)
        process = self.mmtcast('inspect', source, '--json', '--check', *arguments, status=None)
        report = json.loads(process.stdout)
        self.assertIn(process.status, status if isinstance(status, tuple) else (status,),
                      report['check']['faults'][:5])
        return report


def subflows(report):
    """By packet_id, from all flows."""
    return {each['packet_id']: each for flow in report['flows'] for each in flow['subflows']}


def complete_table(packet):
    return next((message.mp_table for message in packet.messages if message.id == 0x20), None)


def edit_tables(packets, edit):
    """The packets after edit(table) has changed each complete MP table."""
    result = []
    for packet in packets:
        if table := complete_table(packet):
            edit(table)
            packet = packet.replace(payload=mmtp.signalling(table.message))
        result.append(packet)
    return result


def moved(packets, packet_id, group):
    """The service with one asset on a group of its own. It has no end_of_stream message."""
    def relocate(table):
        for asset in table.assets:
            if asset.locations[0].packet_id == packet_id:
                asset.locations = [mmtp.Location(packet_id, '0.0.0.0', group)]
    return mmtp.renumber([packet.replace(destination=group) if packet.packet_id == packet_id
                          else packet for packet in edit_tables(endless(packets), relocate)])


def endless(packets):
    """Without the end_of_stream messages, whose numbers an edit would make wrong."""
    return [packet for packet in packets
            if not any(message.id == 0xEF80 for message in packet.messages)]
