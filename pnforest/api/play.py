"""`play`: steering a run in the browser."""

from threading import Thread
from typing import TYPE_CHECKING, Any, Self

from pnforest.api.arguments import whole_number
from pnforest.api.listener import warn
from pnforest.api.sources import Scenario, Source
from pnforest.support.errors import InputError

if TYPE_CHECKING:
    from pnforest.viewer.play.server import Server

_LAST_PORT = 65_535
_SECONDS_TO_NOTICE_CLOSING = 0.05


class Playing:
    """A page that is served in the background, until `close()` or the end of a `with` block."""

    def __init__(self, server: "Server") -> None:
        self.address = server.address
        self._server = server
        Thread(target=server.serve_forever, args=[_SECONDS_TO_NOTICE_CLOSING], daemon=True).start()

    def close(self) -> None:
        """Stop serving. The run is lost, unless it has been downloaded."""
        self._server.shutdown()
        self._server.server_close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Playing at {self.address}>"


def play(
    source: Source | None = None, *, port: int = 0, browser: bool = True, **settings: Any
) -> Playing:
    """Serve a page on which you steer a run by hand, and open it unless `browser=False`.

    It takes what `Scenario` takes, and returns at once. What it gives has the page's `address`,
    and `close()`. Only this machine can reach the page. Port 0 is any that is free.
    """
    if whole_number(port, "port") > _LAST_PORT:
        raise InputError(f"must be at most {_LAST_PORT}", key="port")
    scenario = Scenario(source, **settings)._resolved

    import webbrowser

    from pnforest.viewer.play.server import Server
    from pnforest.viewer.play.session import Session

    session = Session(scenario)
    for warning in session.warnings:
        warn(warning)
    playing = Playing(Server(session, int(port)))
    if browser:
        # Some browsers do not return until they are closed.
        Thread(target=webbrowser.open, args=[playing.address], daemon=True).start()
    return playing
