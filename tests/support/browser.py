"""Chromium, driven by its DevTools protocol over pipes."""

import base64
import json
import subprocess
import time
from contextlib import contextmanager, suppress

from tests.support.processes import running
from tests.support.require import require_tool

_FLAGS = [
    "--headless",
    "--no-sandbox",  # CI runs as root.
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-pipe",
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
]


@contextmanager
def chromium(profile, microphone):
    """Its microphone plays the WAV file again and again."""
    flags = [f"--user-data-dir={profile}", f"--use-file-for-fake-audio-capture={microphone}"]
    # It takes commands on descriptor 3, and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null', "sh", require_tool("chromium")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with running(*command, *_FLAGS, *flags, **pipes) as process:
        page = Page(process)
        try:
            yield page
        finally:
            page.session = {}
            with suppress(EOFError, BrokenPipeError):
                page.call("Browser.close")
            process.wait()


class Page:
    def __init__(self, process):
        self._process, self._unread, self._calls = process, b"", 0
        self.session, self.events = {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in "Page", "Runtime", "Network", "Log":
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": params, **self.session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._read()).get("id") != self._calls:
            pass
        assert "error" not in message, message
        return message["result"]

    def _read(self):
        while b"\0" not in self._unread:
            if not (more := self._process.stdout.read1()):
                raise EOFError("Chromium has ended")
            self._unread += more
        text, _, self._unread = self._unread.partition(b"\0")
        if "method" in (message := json.loads(text)):
            self.events.append(message)
        return message

    def seen(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, url):
        for each in "about:blank", url:  # So that no late event of the last page counts.
            self.events.clear()
            self.call("Page.navigate", url=each)
            while not self.seen("Page.loadEventFired"):
                self._read()

    def evaluate(self, script):
        options = {"returnByValue": True, "awaitPromise": True, "userGesture": True}
        answer = self.call("Runtime.evaluate", expression=script, **options)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_until(self, is_so):
        deadline = time.monotonic() + 90
        while not (value := is_so()):
            assert time.monotonic() < deadline, self.evaluate("document.body.innerText")
            time.sleep(0.05)
        return value

    def texts(self, selector):
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.evaluate(f"Array.from({found}, (each) => each.textContent)")

    def wait_for(self, selector, text=""):
        self.wait_until(lambda: any(text in each for each in self.texts(selector)))

    def click(self, selector):
        self.wait_for(f"{selector}:enabled")
        self.evaluate(f"document.querySelector({json.dumps(selector)}).click()")

    def fill(self, selector, value):
        field = f"Object.assign(document.querySelector({json.dumps(selector)}), "
        field += json.dumps({"value": value}) + ")"
        self.evaluate(f"{field}.dispatchEvent(new Event('input', {{bubbles: true}}))")

    def drop(self, path):
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for step in "dragEnter", "dragOver", "drop":
            self.call("Input.dispatchDragEvent", type=step, x=30, y=30, data=data)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def assert_clean(self, origin):
        """No script failed, nothing was blocked, and nothing was asked of another server."""
        logged = [each["entry"] for each in self.seen("Log.entryAdded")]
        errors = [entry for entry in logged if entry["level"] == "error"]
        errors += self.seen("Runtime.exceptionThrown")
        assert not errors, errors
        urls = [each["request"]["url"] for each in self.seen("Network.requestWillBeSent")]
        assert urls and all(url.startswith((origin, "data:", "blob:")) for url in urls), urls
