"""The page's HTTP server. It answers only its own page, and serves nothing from the disk."""

import json
from base64 import b64encode
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from string import Template

from edge_asr._apps.playground.downloads import zipped_export
from edge_asr._apps.playground.workbench import Build, Draft, Workbench
from edge_asr._base.errors import EdgeAsrError
from edge_asr._compile.web.contents import library_files, panel_html
from edge_asr._runtime.decoder import arena_size

MAX_BODY_BYTES = 4 << 20

_DATA = Path(__file__).parent / "data"
_TYPES = {
    "": "text/html; charset=utf-8",
    ".mjs": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".json": "application/json",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; "
    "style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

Answer = tuple[str, bytes]  # a content type and a body


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


def _pages(workbench: Workbench) -> dict[str, Answer]:
    texts = {f"/{name}": text for name, text in library_files().items()}
    texts |= {f"/{path.name}": path.read_text("utf-8") for path in _DATA.glob("[a-z]*")}
    texts["/"] = Template(texts["/index.html"]).substitute(panel=panel_html())
    texts["/start.json"] = json.dumps({"file": workbench.file_name, **workbench.start._asdict()})
    return {
        path: (_TYPES[Path(path).suffix], text.encode())
        for path, text in texts.items()
        if Path(path).suffix in _TYPES
    }


class Server(ThreadingHTTPServer):
    request_queue_size = 32  # A browser asks for many modules at once.

    def __init__(self, workbench: Workbench, port: int = 0) -> None:
        self.workbench, self.pages = workbench, _pages(workbench)
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise EdgeAsrError(f"cannot listen on port {port}: {error.strerror}") from error
        self.url = f"http://127.0.0.1:{self.server_port}/"
        # A browser leaves out the usual port.
        suffix = "" if self.server_port == 80 else f":{self.server_port}"
        self.hosts = [name + suffix for name in ("127.0.0.1", "localhost")]


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def log_message(self, format: str, *args: object) -> None:
        pass

    def handle(self) -> None:
        with suppress(ConnectionError):  # The page was closed or reloaded.
            super().handle()

    def do_GET(self) -> None:
        try:
            self._check_sender()
            status, (kind, body) = HTTPStatus.OK, self._answer()
        except _Refusal as refusal:
            status, kind, body = refusal.status, "text/plain", f"{refusal}\n".encode()
        self.send_response(status)
        for name, value in {"Content-Type": kind, "Content-Length": len(body), **_HEADERS}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def _check_sender(self) -> None:
        """Any site can aim a browser at this port, or point a name of its own at this address."""
        host = self.headers.get("Host", "").lower()
        if host not in self.server.hosts:
            raise _Refusal(HTTPStatus.FORBIDDEN, f"open {self.server.url}")
        # A link may lead to the page itself, which holds nothing of the user's.
        is_visit = self.path == "/" and self.headers.get("Sec-Fetch-Dest") == "document"
        is_own = self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        origin = f"http://{host}"
        if self.headers.get("Origin", origin) != origin or not (is_own or is_visit):
            raise _Refusal(HTTPStatus.FORBIDDEN, "requests from other origins are refused")

    def _answer(self) -> Answer:
        path = self.path.partition("?")[0]
        if self.command == "GET" and path in self.server.pages:
            return self.server.pages[path]
        if self.command != "POST" or path not in ("/compile", "/export/c", "/export/web"):
            raise _Refusal(HTTPStatus.NOT_FOUND, "there is no such page")
        build = self.server.workbench.build(self._draft())
        if path == "/compile":
            return _TYPES[".json"], _describe(build)
        if build.blob is None:
            raise _Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, "the grammar does not compile")
        return "application/zip", zipped_export(build.blob, web=path == "/export/web")

    def _draft(self) -> Draft:
        # A form cannot send this type, and another origin's script would have to ask first.
        if self.headers.get_content_type() != "application/json":
            raise _Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "the body must be application/json")
        try:
            length = int(self.headers.get("Content-Length", "0"))
            if not 0 <= length <= MAX_BODY_BYTES:
                limit = f"the limit is {MAX_BODY_BYTES >> 20} MiB"
                raise _Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, limit)
            draft = Draft(**json.loads(self.rfile.read(length)))
            "".join(draft).encode()  # Only text passes, and no half of a surrogate pair.
        except (ValueError, TypeError, RecursionError):
            expected = f"expected an object with the texts {', '.join(Draft._fields)}"
            raise _Refusal(HTTPStatus.BAD_REQUEST, expected) from None
        return draft


def _describe(build: Build) -> bytes:
    facts = build._asdict() | {"problems": [problem._asdict() for problem in build.problems]}
    if blob := build.blob:
        facts |= {"blob": b64encode(blob).decode(), "flash": len(blob), "ram": arena_size(blob)}
    return json.dumps(facts).encode()
