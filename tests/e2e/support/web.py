"""A sender and a receiver that serve HTTP, and requests to them."""
import contextlib
import http.client
import json

from .program import PATIENCE, URL, Case, wait_until

RECEIVER, SENDER = 8080, 8081  # ports


def connect(port=RECEIVER):
    return http.client.HTTPConnection('127.0.0.1', port, timeout=PATIENCE)


def request(path, port=RECEIVER, method='GET', body=None, headers=None):
    """The response, with its `text`."""
    with contextlib.closing(connect(port)) as connection:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        response.text = response.read().decode()
        return response


def status(port=RECEIVER):
    return json.loads(request('/status', port).text)


def post_pose(pose, headers=None):
    return request('/pose', method='POST', body=pose if isinstance(pose, str) else json.dumps(pose),
                   headers={'Content-Type': 'application/json', **(headers or {})})


def pose_at_sender():
    viewers = status(SENDER)['viewers']
    return viewers[0] if viewers else {}


def selected_ids():
    return {asset['asset_id'] for asset in status()['assets'] if asset.get('selected')}


class WebCase(Case):
    def watch(self, *arguments):
        """Starts `recv` with no output but the viewer."""
        self.receiver = self.start('recv', URL, '--http', RECEIVER, *arguments)
        self.receiver.wait_for('Receiving ')

    def broadcast(self, *arguments):
        """Loops the inputs, and returns once the receiver has samples."""
        self.sender = self.start_send(*arguments, '--loop', '--http', f':{SENDER}',
                                      '--feedback', '127.0.0.1:5001')
        self.sender.wait_for('Sending ')
        wait_until(lambda: status()['samples'], 'samples')

    def describe(self, *elements):
        path = self.path('.xml')
        path.write_text(f'<service>{"".join(elements)}</service>')
        return path
