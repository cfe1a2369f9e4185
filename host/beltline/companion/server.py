"""Serving the page on loopback, where browsers allow Bluetooth without HTTPS."""

from collections.abc import Callable, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PurePosixPath
from typing import Any

from beltline.errors import BeltlineError

HOST = "127.0.0.1"
_MOST_POSTED_BYTES = 4096
# Not `mimetypes`, which on Windows may call a script plain text.
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".wasm": "application/wasm",
}

Action = Callable[[bytes], bytes]


class PageServer(ThreadingHTTPServer):
    """Serves files from memory at `url`, and answers posts to `actions`. Port 0 picks one."""

    def __init__(
        self,
        files: Mapping[str, bytes],
        port: int = 0,
        *,
        folder: str = "/",
        actions: Mapping[str, Action] | None = None,
    ) -> None:
        self.files = {folder + name: contents for name, contents in files.items()}
        self.actions = {folder + name: action for name, action in (actions or {}).items()}
        try:
            super().__init__((HOST, port), _Handler)
        except OSError as error:
            raise BeltlineError(
                f"cannot listen on port {port} ({error.strerror}): give another --port, or 0"
            ) from error
        self.url = f"http://{HOST}:{self.server_port}{folder}"


class _Handler(BaseHTTPRequestHandler):
    server: PageServer

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        path += "index.html" * path.endswith("/")
        if path in self.server.files:
            self._answer(self.server.files[path], _TYPES[PurePosixPath(path).suffix])
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "0")
        own = [f"http://{host}:{self.server.server_port}" for host in (HOST, "localhost")]
        if self.path not in self.server.actions:
            self.send_error(HTTPStatus.NOT_FOUND)
        elif self.headers.get("Origin") not in own:  # Another site, open in the same browser.
            self.send_error(HTTPStatus.FORBIDDEN)
        elif not length.isdecimal() or int(length) > _MOST_POSTED_BYTES:
            self.send_error(HTTPStatus.BAD_REQUEST)
        else:
            answer = self.server.actions[self.path](self.rfile.read(int(length)))
            self._answer(answer, "application/octet-stream")

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def _answer(self, body: bytes, kind: str) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-cache")
        self.end_headers()
        self.wfile.write(body)
