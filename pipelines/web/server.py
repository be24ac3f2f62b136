"""Serves the workbench on loopback."""

import socket

import uvicorn

from pipelines.web.app import create_app
from pipelines.workspace import Workspace

# How long Ctrl-C waits for the requests that are being answered.
STOP_SECONDS = 3


def server_for(workspace: Workspace) -> uvicorn.Server:
    """`run([listener])` starts it."""
    config = uvicorn.Config(
        create_app(workspace),
        log_level="warning",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=STOP_SECONDS,
    )
    return uvicorn.Server(config)


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()
    return f"http://{host}:{port}"
