"""Drive an ordinary Firefox by Marionette, its own WebDriver protocol.

Playwright needs a build of its own, or commands that Firefox ESR lacks.
"""

import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

from tests.browser.driver import PATIENCE_MS

ENTER = "\ue007"
# Port 0 takes a free one on loopback. The rest keep Firefox from calling home.
PREFERENCES = {
    "marionette.port": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
}


def firefox_path():
    return shutil.which("firefox-esr") or shutil.which("firefox")


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


class Firefox:
    def __init__(self, stream):
        self.stream = stream
        self._receive()  # its greeting
        self.call("NewSession")
        self.call("SetTimeouts", script=PATIENCE_MS)
        self.call("SetWindowRect", width=1366, height=860)

    def _receive(self):
        size = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(size)))

    def call(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def read(self, expression):
        """Only the document can be read: an import would start a second copy of the page."""
        script = f"const $ = (name) => document.querySelector(name); return {expression}"
        return self.call("ExecuteScript", script=script, args=[])["value"]

    def wait_for_text(self, selector, words):
        text = f"$('#verdict').ariaBusy === 'true' ? '' : $({json.dumps(selector)}).textContent"
        wait_for(lambda: words in self.read(text), f"{words} in {selector}")

    def _find(self, selector):
        found = self.call("FindElement", using="css selector", value=selector)["value"]
        return next(iter(found.values()))

    def click(self, selector):
        self.call("ElementClick", id=self._find(selector))

    def type(self, selector, text):
        self.call("ElementSendKeys", id=self._find(selector), text=text)

    def drag(self, start, end):
        first, last = (
            {"type": "pointerMove", "x": round(place.real), "y": round(place.imag)}
            for place in (start, end)
        )
        down, up = ({"type": name, "button": 0} for name in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, down, last, up]}
        self.call("PerformActions", actions=[mouse])


@contextmanager
def running_firefox(profile):
    lines = [f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in PREFERENCES.items()]
    (profile / "user.js").write_text("\n".join(lines))
    command = [firefox_path(), "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command) as process:
        try:
            file = profile / "MarionetteActivePort"
            port = int(wait_for(lambda: file.exists() and file.read_text(), "Firefox to start"))
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE_MS / 1000) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()
