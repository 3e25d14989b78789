"""Run the service under uvicorn."""

from __future__ import annotations

import asyncio
import contextlib
import os
import socket
from collections.abc import Callable

import uvicorn

from cutwright.basics.errors import InputError
from cutwright.service.app import create_app
from cutwright.service.dispatch import Dispatcher
from cutwright.service.settings import Settings


def serve(settings: Settings, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is given the address, which is news if `port` is 0."""
    with _listen(settings.host, port) as listener:
        dispatcher = Dispatcher(settings)

        class Server(uvicorn.Server):
            async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
                await asyncio.to_thread(dispatcher.stop)  # first, or uvicorn would wait for every open solve
                await super().shutdown(sockets)
                dispatcher.store.close()

        config = uvicorn.Config(create_app(settings, dispatcher), lifespan="off", timeout_graceful_shutdown=5)
        dispatcher.start()
        host = f"[{settings.host}]" if listener.family == socket.AF_INET6 else settings.host
        announce(f"http://{host}:{listener.getsockname()[1]}")
        with contextlib.suppress(KeyboardInterrupt):
            Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        code = getattr(error, "errno", None) or 0
        cause = os.strerror(code).lower() if code > 0 else error
        raise InputError(f"cannot listen on {host}, port {port} ({cause}). Choose another --port or --host.") from None
    # Connections inherit this. Without it an answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
