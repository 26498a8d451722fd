"""What `inspect` reports, against the tests' own reading of the same packets."""
import collections
import gzip
import json
import random
import re
import signal
import socket
import struct
import subprocess
import xml.etree.ElementTree as xml

from support import boxes, clips, mmtp, pcap
from support.inspection import AUDIO, TILE, VIDEO, Inspecting, edit_tables, moved, subflows
from support.program import FAILED, GROUP, LOSS, NO_SIGNAL, URL, USAGE, shared

ATSC = 'captures/atsc3-four-services.pcap'
HRBM = 0x0204
FEEDBACK, VIEWER = ('192.0.2.1', 6000), '198.51.100.7'

# An interaction_feedback_message on group 7: position (-1500, 250, 1700), looking along +Y.
POSE = bytes.fromhex('ff02010000002a01f1010021f101002101123400007f07fa2400fa06a4'
                     '000000004000000000000000e000000180000000')


def topics(subflow, name):
    return [topic for topic in subflow['signalling'] if topic['name'] == name]


def message_packets(messages, interval=0.1):
    return mmtp.renumber([mmtp.Packet(payload=mmtp.signalling(message), time=1 + i * interval)
                          for i, message in enumerate(messages)])


def atsc_message(content, compression=1, version=0, uri=b''):
    return mmtp.Message(0x8100, version, struct.pack('>HHBB', 1, 1, version, compression)
                        + mmtp.sized(uri, 1) + mmtp.sized(content, 4))


class Figures(Inspecting):
    def test_counts_rates_and_codecs(self):
        packets = self.packets()
        report = self.inspect(packets)
        (flow,) = report['flows']
        span = packets[-1].time - packets[0].time
        self.assertEqual((flow['address'], flow['role'], flow['packets']),
                         (GROUP, 'service', len(packets)))
        self.assertAlmostEqual(report['duration'], span, 5)
        for packet_id, subflow in subflows(report).items():
            own = [len(bytes(packet)) for packet in packets if packet.packet_id == packet_id]
            self.assertEqual((subflow['packets'], subflow['bytes']), (len(own), sum(own)))
            self.assertAlmostEqual(subflow['bit_rate'] / (sum(own) * 8 / span), 1, 3)

        video, audio = subflows(report)[VIDEO], subflows(report)[AUDIO]
        self.assertEqual([video[key] for key in ('codec', 'width', 'height', 'mpus')],
                         ['avc1', 320, 180, 4])
        self.assertEqual((audio['codec'], audio['sample_rate']), ('mp4a', 48000))
        self.assertEqual([video['samples'], audio['samples']],
                         [len(track.samples) for track in boxes.tracks(clips.av())])
        self.assertAlmostEqual(video['samples_per_second'], 25, 1)
        self.assertAlmostEqual(video['interval'], 1, 1)

        times = [packet.time for packet in packets
                 if any(message.id == 0x20 for message in packet.messages)]
        (table,) = topics(subflows(report)[0], 'mpt_message')
        self.assertEqual(table['count'], len(times))
        self.assertAlmostEqual(table['interval'], (times[-1] - times[0]) / (len(times) - 1), 4)

    def test_the_codec_under_encryption(self):
        video = subflows(self.inspect(self.send(clips.encrypted()).output))[VIDEO]
        self.assertEqual((video['sample_entry'], video['codec']), ('encv', 'avc1'))

    def test_jitter_and_burstiness(self):
        # Sent every 1/64 s, and every second one 4 ms late: each step is out by 4 ms.
        packets = [packet.replace(timestamp=i * 1024, time=1 + i / 64 + i % 2 * 0.004)
                   for i, packet in enumerate(message_packets([atsc_message(b'x')] * 257))]
        subflow = subflows(self.inspect(packets))[0]
        self.assertAlmostEqual(subflow['jitter'], 0.004, 5)
        self.assertEqual(subflow['peak_rate'], len(bytes(packets[0])) * 8 * 100)
        self.assertAlmostEqual(subflow['burstiness'], 400 / 257, 3)

    def test_loss_duplicates_and_reordering(self):
        packets = self.packets()
        video = [i for i, packet in enumerate(packets) if packet.packet_id == VIDEO]
        for i, j in ((video[10], video[11]), (video[20], video[21])):
            packets[i], packets[j] = (packets[j].replace(time=packets[i].time),
                                      packets[i].replace(time=packets[j].time))
        copies = collections.Counter({video[n]: 1 for n in (30, 40, 50)})
        copies.subtract(video[n] for n in (60, 61, 70, 80))
        report = self.inspect([packet for i, packet in enumerate(packets)
                               for _ in range(1 + copies[i])], status=LOSS)
        figures = [subflows(report)[VIDEO][key] for key in ('reordered', 'duplicated', 'lost')]
        self.assertEqual(figures, [2, 3, 4])
        self.assertEqual((report['flows'][0]['lost'], subflows(report)[AUDIO]['lost']), (4, 0))

    def test_groups_services_and_other_traffic(self):
        service = moved(self.packets(), VIDEO, TILE)
        second = [packet.replace(destination=('239.255.9.9', 5000)) for packet in self.packets()]
        noise = [pcap.Datagram(packet.time, packet.source, ('239.1.1.1', 1234),
                               random.Random(i).randbytes(200)) for i, packet in enumerate(service)]
        capture = pcap.write(self.path('.pcap'), sorted(
            mmtp.datagrams(service) + mmtp.datagrams(second) + noise, key=lambda each: each.time))
        flows = self.inspect(capture)['flows']
        self.assertEqual([(flow['address'], flow['role']) for flow in flows],
                         [('239.1.1.1:1234', 'other'), (GROUP, 'service'),
                          ('239.255.0.2:5000', 'group'), ('239.255.9.9:5000', 'service')])
        self.assertIn('not MMTP', flows[0]['reason'])
        self.assertEqual(flows[2]['service'], GROUP)
        self.assertEqual(self.inspect(capture, '--flow', GROUP)['flows'], flows[1:3])

    def test_feedback_and_unicast_copies(self):
        packets = mmtp.read(self.send(clips.av(), '--feedback', '192.0.2.1:6000').output)
        extra = []
        for i, packet in enumerate(packets[20:120]):
            viewer = VIEWER, 40000 + i
            extra += [mmtp.Packet(payload=mmtp.signalling(POSE), time=packet.time, counter=0,
                                  source=viewer, destination=FEEDBACK),
                      packets[i * 7 % 20].replace(time=packet.time, source=FEEDBACK,
                                                  destination=viewer)]
        _, feedback, replies = self.inspect(
            sorted(packets + extra, key=lambda packet: packet.time), '--flow', GROUP)['flows']
        self.assertEqual([(flow['role'], flow['packets']) for flow in (feedback, replies)],
                         [('feedback', 100), ('replies', 100)])
        self.assertEqual(replies['subflows'][1]['carries'], 'copies')
        (topic,) = feedback['subflows'][0]['signalling']
        self.assertEqual(topic['count'], 100)
        self.assertIn('"position_x": -1500', json.dumps(topic['editions']))


class Signalling(Inspecting):
    def test_distinct_messages_are_bounded_and_all_counted(self):
        messages = [atsc_message(b'%d' % (i // 2), version=i // 2 % 256) for i in range(2000)]
        (topic,) = subflows(self.inspect(message_packets(messages)))[0]['signalling']
        editions = topic['editions']
        self.assertEqual([edition['content'] for edition in editions],
                         [*map(str, range(31)), '999'])
        self.assertEqual(sum(edition['count'] for edition in editions) + topic['unlisted'], 2000)

    def test_one_timestamp_table_stands_for_all(self):
        capture = self.send(clips.audio(), '--loop', '--duration', '100s').output
        (topic,) = subflows(self.inspect(capture))[VIDEO]['signalling']
        self.assertEqual((len(topic['editions']), topic['unlisted']), (1, topic['count'] - 1))
        self.assertGreater(topic['count'], 90)

    def test_gzip_content_and_a_bomb(self):
        contents = [gzip.compress(b'<usbd a="1"/>'), gzip.compress(bytes(9 << 20)), b'no gzip']
        messages = [atsc_message(content, 2, i) for i, content in enumerate(contents)]
        (topic,) = subflows(self.inspect(message_packets(messages)))[0]['signalling']
        self.assertEqual([(each.get('content'), 'note' in each) for each in topic['editions']],
                         [('<usbd a="1"/>', False), (None, True), (None, True)])

    def test_text_stays_text(self):
        texts = ['"><x a=\'&amp;]]>\\u0041%s%n', 'a\tb\r\nc \u202e\u2028 球', '\x1b[2J\x07\0\x9b']
        for raw in [text.encode() for text in texts] + [b'\xff\xc0\x80\xed\xa0\x80']:
            with self.subTest(raw):
                def name(table):
                    table.package_id = table.assets[0].id = raw
                    table.assets[0].type = raw[:4]
                    table.assets[0].descriptors.append((2, b'\1\0\0\0\1' + mmtp.sized(raw * 2, 4)))
                packets = edit_tables(self.packets(), name)
                packets.insert(1, packets[0].replace(
                    payload=mmtp.signalling(atsc_message(gzip.compress(raw), 2, uri=raw))))
                capture = mmtp.write(self.folder / 'a"<\x1b\n.pcap', mmtp.renumber(packets))

                def output(*form):
                    process = self.mmtcast('inspect', capture, '--check', *form, status=LOSS)
                    text = process.stdout_path.read_bytes().decode()
                    self.assertNotRegex(text, '[\0-\x08\x0b-\x1f\x7f-\x9f]')
                    return text

                def exact(fields, key):
                    as_hex = fields.get(key + '_hex')
                    return bytes.fromhex(as_hex) if as_hex else fields.get(key).encode()

                found = subflows(json.loads(output('--json')))
                edition = topics(found[0], 'mmt_atsc3_message')[0]['editions'][0]
                root = xml.fromstring(output('--xml'))
                for fields, key in ((found[VIDEO], 'asset_id'), (edition, 'content'),
                                    (edition['message'], 'uri'),
                                    (root.find('.//mp_table'), 'package_id'),
                                    (root.find(f'.//subflow[@packet_id="{VIDEO}"]'), 'asset_id')):
                    self.assertEqual(exact(fields, key), raw)
                self.assertIn(root.findtext('.//content'), (None, raw.decode(errors='replace')))
                self.assertIsNone(root.find('.//x'))
                tree = output()
                self.assertNotRegex(tree, '[\u202e\u2028]')
                for line in tree.splitlines()[1:]:
                    self.assertRegex(line, '^[│├└ ]')

    def test_json_and_xml_say_the_same(self):
        capture = self.send(clips.av()).output
        root = xml.fromstring(self.mmtcast('inspect', capture, '--xml').stdout)
        for element, subflow in zip(root.iter('subflow'), subflows(self.inspect(capture)).values(),
                                    strict=True):
            del subflow['signalling']
            self.assertEqual({key: value if isinstance(subflow[key], str) else json.loads(value)
                              for key, value in element.items()}, subflow)


class RealCaptures(Inspecting):
    def test_atsc(self):
        report = self.inspect(shared(ATSC), status=LOSS)
        rows = [line.split('\t') for line in subprocess.run(
            ['tshark', '-r', shared(ATSC), '-T', 'fields', '-e', 'frame.number', '-e', 'ip.dst',
             '-e', 'udp.dstport', '-e', 'udp.payload'],
            capture_output=True, text=True, check=True).stdout.splitlines()]
        self.assertEqual({flow['address']: flow['packets'] for flow in report['flows']},
                         collections.Counter(f'{host}:{port}' for _, host, port, _ in rows))

        malformed, sound = [], collections.Counter()
        for frame, host, port, data in rows:
            packet = host.startswith('239.255.10.') and mmtp.Packet.parse(bytes.fromhex(data))
            if packet and packet.type == mmtp.SIGNALLING:
                message_id = int.from_bytes(packet.payload[2:4], 'big')
                if message_id == HRBM:
                    self.assertRaises(AssertionError, mmtp.Message.parse, packet.payload[2:])
                    malformed.append(('message', int(frame), f'{host}:{port}', packet.packet_id))
                else:
                    sound[message_id] += 1
        self.assertEqual(len(malformed), 22)
        self.assertEqual([(fault['kind'], fault['frame'], fault['flow'], fault['packet_id'])
                          for fault in report['check']['faults']], malformed)

        decoded = collections.Counter()
        for flow in report['flows']:
            for topic in (topic for each in flow['subflows'] for topic in each['signalling']):
                if not topic['malformed']:
                    decoded[topic['message_id']] += topic['count']
                    self.assertEqual(topic['editions'][0]['message']['structure'], topic['name'])
        self.assertEqual(decoded, sound)
        self.assertEqual([flow['role'] for flow in report['flows']],
                         ['other'] + ['service'] * 4 + ['other'])
        usbd = topics(report['flows'][1]['subflows'][0], 'mmt_atsc3_message')[0]['editions'][0]
        self.assertIn('BundleDescriptionMMT', xml.fromstring(usbd['content']).tag)

    def test_atsc_messages_pasted_into_a_service_are_sent_byte_for_byte(self):
        """Of each service, the first of each kind of message that is not malformed.

        The two bytes before a message are the payload's header, and no part of it.
        """
        heard = collections.defaultdict(set)
        for datagram in pcap.read(shared(ATSC)):
            if datagram.destination[0].startswith('239.255.10.'):
                packet = mmtp.Packet.parse(datagram.data)
                heard['%s:%d' % datagram.destination].add(packet.payload[2:])
        self.assertEqual(len(heard), 4)
        for flow, originals in heard.items():
            report = xml.fromstring(
                self.mmtcast('inspect', shared(ATSC), '--xml', '--flow', flow).stdout)
            pasted = [topic.find('edition')[0] for topic in report.iter('signalling')
                      if topic.get('malformed') == '0']
            service = xml.Element('service')
            for track, location in enumerate(report.findall('.//mpt_message[@message_id="32"]'
                                                            '//location'), 1):
                xml.SubElement(service, 'asset', {'file': str(clips.av(2)), 'track': str(track),
                                                  'packet-id': location.get('packet_id')})
            service.extend(pasted)
            path = self.path('.xml')
            xml.ElementTree(service).write(path)
            sent = {packet.payload[2:] for packet in mmtp.read(self.send(path).output)
                    if packet.packet_id == 0}
            self.assertEqual(sorted(message[:2].hex() for message in sent & originals),
                             ['0012', '0013', '0020', '8100'])

    def test_sjtu_lacks_only_its_signalling(self):
        report = self.inspect(shared('captures/sjtu-smt.pcap'), status=LOSS)
        self.assertEqual([each['samples'] for each in subflows(report).values()], [236, 125])
        self.assertEqual({fault['kind'] for fault in report['check']['faults']},
                         {'repetition', 'mpu_timestamp'})


class Live(Inspecting):
    def listen(self, *arguments):
        process = self.start('inspect', URL, '--json', '--check', *arguments)
        process.wait_for('Inspecting ')
        return process

    def test_ends_with_the_stream(self):
        inspector = self.listen('--duration', '1h', '--timeout', '0')
        self.send(clips.av(), '--speed', 20, output=URL)
        video = subflows(json.loads(inspector.finish().stdout))[VIDEO]
        self.assertEqual((video['samples'], video['lost']), (100, 0))

    def test_follows_the_table_to_other_groups(self):
        table, *rest = moved(self.packets(), VIDEO, TILE)
        inspector = self.listen()
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(bytes(table), table.destination)
            joined = socket.inet_aton(TILE[0])[::-1].hex().upper()
            with open('/proc/net/igmp') as groups:
                inspector.wait_until(lambda: groups.seek(0) or joined in groups.read(), 'the join')
            tile = [packet for packet in rest if packet.destination == TILE][:30]
            for packet in tile:
                sender.sendto(bytes(packet), TILE)
        inspector.wait_until(lambda: not re.search(r':1388 \S+ \S+ \w+:0*[1-9A-F]',
                                                   subprocess.getoutput('cat /proc/net/udp')),
                             'empty sockets')
        flows = json.loads(inspector.signal(signal.SIGINT).finish().stdout)['flows']
        self.assertEqual([(flow['role'], flow['packets']) for flow in flows],
                         [('service', 1), ('group', len(tile))])

    def test_duration_on_an_endless_stream(self):
        self.start_send(clips.av(), '--loop', '--duration', '1m')
        report = json.loads(self.listen('--duration', '900ms').finish().stdout)
        self.assertEqual(report['flows'][0]['role'], 'service')

    def test_silence(self):
        self.assertIn('no signal', self.listen('--timeout', '100ms').finish(NO_SIGNAL).stderr)


class CommandLine(Inspecting):
    def test_refusals(self):
        capture = self.send(clips.audio()).output
        for arguments in ([], [capture, capture], [capture, '--json', '--xml'],
                          [URL, '--flow', GROUP], [capture, '--stats', capture]):
            self.mmtcast('inspect', *arguments, status=USAGE)
        self.assertEqual(self.mmtcast('inspect', self.path(), status=FAILED).stdout, '')
        absent = self.mmtcast('inspect', capture, '--json', '--flow', '239.9.9.9:1',
                              status=NO_SIGNAL)
        self.assertEqual(json.loads(absent.stdout)['flows'], [])
        self.assertIn(f'--flow {GROUP}', absent.stderr)
        with open('/dev/full', 'w') as full:
            self.mmtcast('inspect', capture, stdout=full, status=FAILED)

    def test_a_fault_fails_only_the_check(self):
        packets = self.packets()
        process = self.mmtcast('inspect', mmtp.write(self.path(), packets[:50] + packets[51:]))
        self.assertIn('--check', process.stderr)

    def test_a_truncated_capture_is_still_reported(self):
        capture = self.send(clips.audio()).output
        count = len(pcap.read(capture))
        capture.write_bytes(capture.read_bytes()[:-5])
        self.assertEqual(self.inspect(capture, status=FAILED)['datagrams'], count - 1)

    def test_standard_input_duration_and_stats(self):
        capture, stats = self.send(clips.av()).output, self.path()
        packets = mmtp.read(capture)
        with open(capture) as file:
            process = self.mmtcast('inspect', '-', '--json', '--duration', '2500ms',
                                   '--stats', stats, stdin=file)
        count = sum(packet.time - packets[0].time < 2.5 for packet in packets)
        self.assertEqual(json.loads(process.stdout)['datagrams'], count)
        lines = [json.loads(line) for line in stats.read_text().splitlines()]
        self.assertEqual([line['type'] for line in lines], ['progress', 'progress', 'summary'])
        self.assertEqual(lines[-1]['packets'], count)
