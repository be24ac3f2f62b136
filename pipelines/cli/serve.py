"""`gearcat serve`: the workbench."""

import socket
import threading
import webbrowser
from contextlib import suppress

from pipelines.cli.console import tell
from pipelines.startup import lasting_imports
from pipelines.workspace import Workspace
from schemas.errors import GearcatError

HOST = "127.0.0.1"


def listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise GearcatError(f"{HOST}:{port} is taken or not allowed. Choose another port with --port.") from error
    # Connections inherit this. Without it, an answer's body can wait 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(workspace: Workspace, port: int, opens_browser: bool) -> None:
    with listen(port) as listener:
        with lasting_imports():
            from pipelines.web.server import address_of, server_for

            server = server_for(workspace)
        tell(f"The workbench for {workspace.root.resolve()} is at {address_of(listener)} (Ctrl-C stops it)")
        if opens_browser:  # a browser in the terminal would not return before it is closed
            threading.Thread(target=webbrowser.open, args=[address_of(listener)], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([listener])
