"""--http without a browser: the figures, the viewer's stream, who is let in, and the limits."""
import hashlib
import json
import os
import re
import signal
import socket
import struct

from support import clips, ffmpeg
from support.program import DONE, FAILED, LOSS, NO_SIGNAL, ROOT, URL, USAGE, wait_until
from support.web import (RECEIVER, SENDER, WebCase, connect, pose_at_sender, post_pose, request,
                         status)

GAUGES = 'time', 'socket_buffer', 'viewer_count', 'bit_rate', 'fec_overhead'
SERIES = re.compile(r'([a-z_][a-z0-9_]*)(\{(?:[a-z_]+="[^"\\\n]*",?)+\})? (\S+)')


def metrics(port):
    """The value of each series, and the type of each name. Holds the text to Prometheus's rules."""
    values, types, current = {}, {}, None
    for line in request('/metrics', port).text.splitlines():
        if line.startswith('# TYPE '):
            current, kind = line.split()[2:]
            assert current not in types and (kind == 'counter') == current.endswith('_total'), line
            types[current] = kind
        else:
            name, labels, value = SERIES.fullmatch(line).groups('')
            assert name == current and name + labels not in values, line
            values[name + labels] = float(value)
    return values, types


def records(response):
    """Messages as they are, and samples in the same form."""
    while header := response.read(4):
        record = response.read(int.from_bytes(header, 'big'))
        if record[0] == 0:
            yield json.loads(record[1:])
        else:
            index, key, _, time, _ = struct.unpack('>B?IqI', record[1:19])
            yield {'type': 'sample', 'index': index, 'key': key, 'time': time / 1e6,
                   'hash': 'MD5:' + hashlib.md5(record[19:]).hexdigest()}


class HttpCase(WebCase):
    def open_stream(self):
        connection = connect()
        self.addCleanup(connection.close)
        connection.request('GET', '/stream')
        response = connection.getresponse()
        response.connection = connection
        return response

    def stop(self, process, statuses=(DONE, LOSS)):
        """A clean exit is when the sanitizer looks for leaks."""
        process.signal(signal.SIGTERM).finish(statuses)


class Figures(HttpCase):
    def test_metrics_have_every_counter_of_the_stats(self):
        stats = self.path()
        self.watch('--viewport', '40,-10', '--stats', stats)
        self.broadcast(clips.av(), '--projection', 'erp')
        wait_until(lambda: status(SENDER)['crowd']['viewer_count'], 'a proven viewer')
        wait_until(lambda: status()['bit_rate'] and status(SENDER)['bit_rate'], 'rates')
        found = {'receiver': metrics(RECEIVER), 'sender': metrics(SENDER)}
        keys = set(status()), set(status(SENDER))
        self.stop(self.receiver)
        self.stop(self.sender)

        summaries = json.loads(stats.read_text().splitlines()[-1]), self.sender.summary
        for (role, (values, _)), summary, served in zip(found.items(), summaries, keys):
            self.assertLessEqual(set(summary), served)
            for key, value in summary.items():
                if type(value) is int and key not in GAUGES:
                    self.assertLessEqual(values[f'mmtcast_{role}_{key}_total'], value)
            self.assertGreater(values[f'mmtcast_{role}_packets_total'], 0)
            self.assertGreater(values[f'mmtcast_{role}_bits_per_second'], 0)
        (received, _), (sent, types) = found.values()
        audio = '{packet_id="257",flow="239.255.0.1:5000"}'
        self.assertGreater(received['mmtcast_receiver_asset_samples_total' + audio], 0)
        self.assertGreater(sent['mmtcast_sender_asset_bits_per_second' + audio], 0)
        for name in 'viewers', 'fec_overhead', 'socket_buffer_bytes', 'uptime_seconds':
            self.assertEqual(types[f'mmtcast_sender_{name}'], 'gauge')
        self.assertEqual([round(sent[f'mmtcast_sender_{name}']) for name in
                          ('viewers', 'crowd_viewers', 'crowd_azimuth', 'crowd_elevation')],
                         [1, 1, 40, -10])

    def test_wrong_usage_and_a_port_in_use(self):
        capture = self.send(clips.av()).output
        for words, expected, cause in [
                (['recv', capture, '--http', 80], USAGE, 'not a capture'),
                (['send', clips.av(), '-o', self.path('.pcap'), '--http', 80], USAGE, 'a capture'),
                (['recv', URL, '--http', '70000'], USAGE, 'expected a port'),
                (['recv', URL, '--http', '239.1.1.1:80'], USAGE, 'of this machine')]:
            self.assertIn(cause, self.mmtcast(*words, status=expected).stderr)
        self.watch()
        self.assertIn('cannot serve HTTP at 127.0.0.1:8080: Address already in use',
                      self.mmtcast('recv', URL, '--http', RECEIVER, status=FAILED).stderr)


class Access(HttpCase):
    def test_only_loopback_is_served_unless_asked(self):
        self.watch()
        self.assertRaises(ConnectionRefusedError, socket.create_connection, ('127.0.0.2', RECEIVER))
        self.start('recv', URL, '--http', '0.0.0.0:8082').wait_for('Receiving ')
        socket.create_connection(('127.0.0.2', 8082)).close()

    def test_host_names(self):
        self.watch('--http-name', 'headend.example')
        for host, expected in [('localhost:8080', 200), ('[::1]:8080', 200), ('[::1]', 200),
                               ('127.0.0.1', 200), ('HEADEND.example:8080', 200),
                               ('rebound.example:8080', 403), ('localhost.example', 403),
                               ('127.0.0.1.example:8080', 403), ('', 403), ('x' * 999, 403)]:
            self.assertEqual(request('/status', headers={'Host': host}).status, expected, host)

    def test_other_origins_neither_read_nor_steer(self):
        self.watch()
        for headers in [{'Origin': 'http://other.example'}, {'Origin': 'null'},
                        {'Origin': 'http://127.0.0.1:8081'}, {'Sec-Fetch-Site': 'same-site'},
                        {'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': 'iframe'}]:
            for path in '/', '/status', '/metrics', '/stream':
                self.assertEqual(request(path, headers=headers).status, 403, (path, headers))
            self.assertEqual(post_pose({'azimuth': 9}, headers).status, 403)
        self.assertEqual(post_pose({'azimuth': 9}, {'Content-Type': 'text/plain'}).status, 415)
        self.assertEqual(request('/pose').status, 405)
        self.assertNotIn('pose', status())
        link = {'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': 'document'}
        self.assertIn("default-src 'none'",
                      request('/', headers=link).headers['Content-Security-Policy'])

    def test_the_page_is_built_in(self):
        self.watch()
        for path in (ROOT / 'tools/viewer/page').iterdir():
            self.assertEqual(request(f'/{path.name}').text, path.read_text())
        for path in '/../Makefile', '/page/main.js', '/%00':
            self.assertEqual(request(path).status, 404)
        self.assertEqual(request('/stream', method='HEAD').text, '')

    def test_poses(self):
        self.watch()
        self.broadcast(clips.video(), '--projection', 'erp')
        for wrong in ['', '[]', '{"azimuth":', '{"azimuth": "1"}', '{"azimuth": NaN}', '{"yaw": 1}',
                      '{"elevation": 91}', '{"x": 1e999}', '{"guided": 1}', '[' * 999]:
            self.assertEqual(post_pose(wrong).status, 400, wrong)
        self.assertEqual(post_pose({'azimuth': -120, 'elevation': 30.0}).status, 204)
        wait_until(lambda: round(pose_at_sender().get('azimuth', 0)) == -120, 'the feedback')
        self.assertAlmostEqual(pose_at_sender()['elevation'], 30, 2)

    def test_a_trace_keeps_the_steering(self):
        trace = self.path('.csv')
        trace.write_text('time,azimuth,elevation\n0,5,0\n')
        self.watch('--trace', trace)
        self.assertEqual(post_pose({'azimuth': 9}).status, 409)


class Stream(HttpCase):
    def test_it_starts_at_the_key_frame_before_the_playhead(self):
        self.watch()
        self.broadcast(clips.video())
        wait_until(lambda: status()['samples'] > 55, 'the middle of the stream')
        stream = records(self.open_stream())
        state = next(record for record in stream if record['type'] == 'state')
        samples = []
        while len(samples) < 50:
            samples += [record for record in [next(stream)] if record['type'] == 'sample']
        self.assertTrue(samples[0]['key'])
        self.assertLessEqual(samples[0]['time'], state['playhead'])
        sent = [packet.hash for packet in ffmpeg.streams(clips.video())[0].packets] * 2
        start = sent.index(samples[0]['hash'])
        self.assertGreater(start, 0)
        self.assertEqual([sample['hash'] for sample in samples], sent[start:start + 50])
        self.stop(self.receiver)
        self.assertTrue(list(stream)[-1]['ended'])

    def test_a_page_that_does_not_read_is_cut_off(self):
        self.watch()
        self.open_stream()
        self.broadcast(clips.huge_samples(), '--speed', 10)
        after = wait_until(lambda: (now := status())['pages'] == 0 and now, 'the page to go')
        self.assertEqual(after['pages_dropped'], 1)
        wait_until(lambda: status()['samples'] > after['samples'], 'more samples')
        self.stop(self.receiver)

    def test_limits(self):
        self.watch()
        pages = [self.open_stream() for _ in range(9)]
        self.assertEqual([page.status for page in pages], [200] * 8 + [503])
        descriptors = len(os.listdir(f'/proc/{self.receiver.popen.pid}/fd'))
        for _ in range(200):
            idle = socket.create_connection(('127.0.0.1', RECEIVER))
            self.addCleanup(idle.close)
            idle.send(b'GET /sta')
        self.assertEqual(status()['pages'], 8)
        self.assertLess(len(os.listdir(f'/proc/{self.receiver.popen.pid}/fd')), descriptors + 64)
        self.assertEqual(request('/status', headers={'Cookie': 'x' * 17000}).status, 400)
        self.assertEqual(post_pose(' ' * 2000).status, 413)
        pages[0].connection.close()
        wait_until(lambda: status()['pages'] == 7, 'the page to go')
        self.stop(self.receiver, NO_SIGNAL)
