"""The server of one session. It listens on loopback only, and serves only its own page.

The secret in the address keeps out other users of the machine. The checks of `Host` and `Origin`
keep out other sites that are open in the same browser.
"""

import json
import os
import secrets
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Lock
from typing import Any

from pnforest.algorithm.user_code import error_text
from pnforest.support.errors import InputError
from pnforest.viewer.play.session import MalformedError, Session

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 80
_LONGEST_BODY = 1 << 16
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server(ThreadingTCPServer):
    """An HTTP server for one session.

    Each request gets a thread, since a browser opens connections that it then leaves idle.
    """

    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # Elsewhere it would let two servers share a port.

    def __init__(self, session: Session, port: int) -> None:
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise InputError(f"cannot listen on port {port}: {cause}", key="--port") from None
        port = self.server_address[1]
        self.session, self.lock = session, Lock()
        self.secret = secrets.token_urlsafe(24)
        self.address = f"http://{_LOOPBACK}:{port}/{self.secret}/"
        suffix = "" if port == _USUAL_PORT else f":{port}"
        self.hosts = (f"{_LOOPBACK}{suffix}", f"localhost{suffix}")


class _RefusedError(Exception):
    """A request that the server will not carry out, with its HTTP status."""

    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    """The handler of one request: for the page, for an action, or for the trace."""

    server: Server
    timeout = 30
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(ConnectionError):  # A tab was closed.
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing, as each line would hold the secret."""

    def do_GET(self) -> None:
        try:
            kind, body = self._content(self._admitted_path())
        except _RefusedError as refusal:
            self._reply(refusal.status, "text/plain", f"{refusal}\n".encode())
        except BaseException as error:  # An actor can raise anything, even SystemExit.
            reason = f"That could not be done: {error_text(error)}\n"
            self._reply(HTTPStatus.INTERNAL_SERVER_ERROR, "text/plain", reason.encode())
        else:
            self._reply(HTTPStatus.OK, kind, body)

    def do_POST(self) -> None:
        self.do_GET()

    def _admitted_path(self) -> str:
        """The path after the secret. Raises _RefusedError for a stranger's request."""
        host = self.headers.get("Host", "").lower()
        if host not in self.server.hosts:
            raise _RefusedError(HTTPStatus.FORBIDDEN, "This server answers only on loopback.")
        if self.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise _RefusedError(HTTPStatus.FORBIDDEN, "This server answers only its own page.")
        secret, _, path = self.path.partition("?")[0].removeprefix("/").partition("/")
        if not secrets.compare_digest(secret.encode(), self.server.secret.encode()):
            raise _RefusedError(HTTPStatus.FORBIDDEN, "Use the address that pnforest play printed.")
        return path

    def _content(self, path: str) -> tuple[str, bytes]:
        session, lock = self.server.session, self.server.lock
        match self.command, path:
            case "GET", "":
                with lock:
                    return "text/html", session.page().encode()
            case "GET", "run.jsonl":
                with lock:
                    return "application/jsonl", session.trace()
            case "POST", "act":
                request = self._request()
                try:
                    with lock:
                        answer = session.answer(request)
                except MalformedError:
                    raise _RefusedError(HTTPStatus.BAD_REQUEST, "No such action.") from None
                return "application/json", json.dumps(answer, separators=(",", ":")).encode()
        raise _RefusedError(HTTPStatus.NOT_FOUND, "There is nothing at this address.")

    def _request(self) -> object:
        if self.headers.get_content_type() != "application/json":
            raise _RefusedError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send JSON.")
        try:
            length = int(self.headers.get("Content-Length", ""))
            if not 0 <= length <= _LONGEST_BODY:
                reason = f"A request may have up to {_LONGEST_BODY:,} bytes."
                raise _RefusedError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason)
            return json.loads(self.rfile.read(length))
        except (ValueError, RecursionError):
            raise _RefusedError(HTTPStatus.BAD_REQUEST, "Send JSON, with its length.") from None

    def _reply(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        described = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (described | _HEADERS).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
