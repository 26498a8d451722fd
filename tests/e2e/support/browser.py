"""Headless Chromium with software GL, driven through its DevTools pipe."""
import base64
import fcntl
import itertools
import json
import os
import pathlib
import select
import shutil
import subprocess
import tempfile

from .program import PATIENCE, wait_until

PROBE = pathlib.Path(__file__).with_name('probe.js')
FLAGS = '''--headless --remote-debugging-pipe --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-quic --disable-extensions
    --disable-dev-shm-usage --no-proxy-server --use-angle=swiftshader --enable-unsafe-swiftshader
    --force-color-profile=srgb --mute-audio'''.split()


class Browser:
    """One tab. `complaints` gathers its uncaught exceptions and violations of the CSP."""

    def __init__(self):
        program = os.environ.get('CHROMIUM') or shutil.which('chromium')
        assert program, 'the viewer is tested in Chromium: install it, or set CHROMIUM'
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        (commands, self.commands), (self.replies, replies) = os.pipe(), os.pipe()

        def connect_pipes():
            above = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5) for end in (commands, replies)]
            os.dup2(above[0], 3)
            os.dup2(above[1], 4)

        self.process = subprocess.Popen(
            [program, *FLAGS, *['--no-sandbox'] * (os.geteuid() == 0),
             f'--user-data-dir={self.profile.name}', 'about:blank'],
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            close_fds=False, preexec_fn=connect_pipes)
        os.close(commands)
        os.close(replies)
        self.serial, self.unread, self.session, self.complaints = itertools.count(1), b'', {}, []
        tab = self.call('Target.createTarget', url='about:blank')
        self.session = self.call('Target.attachToTarget', flatten=True, **tab)
        for domain in 'Page', 'Runtime', 'Log':
            self.call(f'{domain}.enable')
        self.call('Page.addScriptToEvaluateOnNewDocument', source=PROBE.read_text())

    def close(self):
        os.close(self.commands)  # which ends it
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            os.close(self.replies)
            self.profile.cleanup()

    def receive(self):
        while b'\0' not in self.unread:
            assert select.select([self.replies], [], [], PATIENCE)[0], 'Chromium does not answer'
            more = os.read(self.replies, 1 << 20)
            assert more, 'Chromium has ended'
            self.unread += more
        message, self.unread = self.unread.split(b'\0', 1)
        return json.loads(message)

    def call(self, method, **params):
        number = next(self.serial)
        request = {'id': number, 'method': method, 'params': params, **self.session}
        os.write(self.commands, json.dumps(request).encode() + b'\0')
        while (message := self.receive()).get('id') != number:
            if (message.get('method') == 'Runtime.exceptionThrown' or
                    message.get('params', {}).get('entry', {}).get('source') == 'security'):
                self.complaints.append(message['params'])
        assert 'error' not in message, message
        return message['result']

    def evaluate(self, expression):
        reply = self.call('Runtime.evaluate', expression=expression, awaitPromise=True,
                          returnByValue=True)
        assert 'exceptionDetails' not in reply, reply
        return reply['result'].get('value')

    def open(self, url, width=580, height=232):
        self.call('Emulation.setDeviceMetricsOverride', width=width, height=height,
                  deviceScaleFactor=1, mobile=False)
        self.call('Page.navigate', url=url)
        wait_until(lambda: self.evaluate('document.readyState') == 'complete', url)

    def text(self, element):
        return self.evaluate(f'document.getElementById("{element}").textContent')

    def drag(self, start, end):
        for kind, (x, y) in ('Pressed', start), ('Moved', end), ('Released', end):
            self.call('Input.dispatchMouseEvent', type=f'mouse{kind}', x=x, y=y, button='left',
                      buttons=int(kind != 'Released'), clickCount=1)

    def click(self, element):
        """With the mouse, once the element is on screen."""
        centre = wait_until(lambda: self.evaluate(f'probe.centreOf("{element}")'), element)
        self.drag(centre, centre)

    def key(self, code, down):
        self.call('Input.dispatchKeyEvent', type='keyDown' if down else 'keyUp', code=code)

    def screenshot(self):
        return base64.b64decode(self.call('Page.captureScreenshot')['data'])
