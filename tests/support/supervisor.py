"""A stand-in for Home Assistant's Supervisor: discovery, and its proxy of the WebSocket API."""

import json
import queue
import select
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.headers["Authorization"] != f"Bearer {self.server.home.token}":
            return self.send_error(401)
        if self.path != "/discovery" or message.keys() != {"service", "config"}:
            return self.send_error(400)
        self.server.discovered.put(message)
        self.send_response(200)
        self.end_headers()

    def do_GET(self):
        if self.path != "/core/websocket":
            return self.send_error(404)
        headers = "".join(f"{name}: {value}\r\n" for name, value in self.headers.items())
        with socket.create_connection(("127.0.0.1", self.server.home.port)) as core:
            core.sendall(f"GET /api/websocket HTTP/1.1\r\n{headers}\r\n".encode())
            peers = {core: self.connection, self.connection: core}
            with suppress(OSError):
                while data := (ready := select.select(peers, [], [])[0][0]).recv(65536):
                    peers[ready].sendall(data)

    def log_message(self, *_):
        pass


@contextmanager
def supervising(home):
    """Gives a server on loopback with a `url`, and a queue of what was `discovered`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.home, server.discovered = home, queue.Queue()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield server
        finally:
            server.shutdown()
