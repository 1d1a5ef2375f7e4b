"""The web server of the view. It serves one address, and calls on no other computer."""

import errno
import io
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import NamedTuple

import viser

from biped_core.errors import BipedError

_LOCAL = "127.0.0.1"
_PORTS = range(8080, 8180)  # that are tried if none is given


class Address(NamedTuple):
    """Where the page is served."""

    host: str
    port: int

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"http://{host}:{self.port}"


def free_address(host: str | None, port: int | None) -> Address:
    """Return an address that can be served. viser would take another port, or hang."""
    host = host or _LOCAL
    if not 0 <= (port or 0) <= 65535:
        raise BipedError(f"--port is {port}; give one from 1 to 65535, or 0 for any that is free")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in _PORTS if port is None else [port]:
        try:
            with socket.create_server((host, each), family=family) as probe:
                return Address(host, probe.getsockname()[1])
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
                raise BipedError(
                    f"--host {host} is no address of this computer; give one, such as 127.0.0.1"
                ) from None
    raise BipedError(f"the port {each} of {host} is taken or not allowed; give another --port")


class _Server(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Refuse to open viser's tunnel to the internet, which any page could ask for."""


@contextmanager
def serve(address: Address) -> Iterator[viser.ViserServer]:
    """Give a running server, and tell the user where it is."""
    with redirect_stdout(io.StringIO()):  # viser's banner
        server = _Server(*address, label="biped_walk", verbose=False)
    try:
        server.gui.configure_theme(
            show_logo=False, show_share_button=False, brand_color=(31, 119, 180)
        )
        served = address._replace(port=server.get_port())
        print(f"The view is at {served}", file=sys.stderr, flush=True)
        yield server
    finally:
        with redirect_stdout(io.StringIO()):
            server.stop()
