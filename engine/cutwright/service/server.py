"""Run the service under uvicorn."""

from __future__ import annotations

import asyncio
import contextlib
import os
import socket
import ssl
from collections.abc import Callable
from pathlib import Path
from types import FrameType

import uvicorn

from cutwright.service.app import create_app
from cutwright.service.jobs import Jobs
from cutwright.service.refusals import refuse
from cutwright.service.settings import Settings


def serve(settings: Settings, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is given the address, which is news if `port` is 0."""
    certificate, key = settings.tls or (None, None)
    if certificate:
        _check_certificate(certificate, key)
    with _listen(settings.host, port) as listener:
        jobs = Jobs(settings)
        host = f"[{settings.host}]" if listener.family == socket.AF_INET6 else settings.host

        class Server(uvicorn.Server):
            async def startup(self, sockets: list[socket.socket] | None = None) -> None:
                jobs.start()  # only now are signals caught
                await super().startup(sockets)
                if self.should_exit:  # uvicorn would return without shutting down
                    await asyncio.to_thread(jobs.stop)

            def handle_exit(self, sig: int, frame: FrameType | None) -> None:
                jobs.dispatcher.stopping.set()  # at once, since the same signal may be ending the workers
                super().handle_exit(sig, frame)

            async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
                await asyncio.to_thread(jobs.stop)  # first, or uvicorn would wait for every open solve
                await super().shutdown(sockets)
                jobs.store.close()

        config = uvicorn.Config(
            create_app(settings, jobs),
            lifespan="off",
            timeout_graceful_shutdown=5,
            ssl_certfile=certificate and str(certificate),
            ssl_keyfile=key and str(key),
            ssl_ciphers="ECDHE+AESGCM:ECDHE+CHACHA20",
        )
        announce(f"{'https' if certificate else 'http'}://{host}:{listener.getsockname()[1]}")
        with contextlib.suppress(KeyboardInterrupt):
            Server(config).run([listener])


def _check_certificate(certificate: Path, key: Path | None) -> None:
    try:  # with an empty password, so that nothing asks for one at the terminal
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password=bytes)
    except OSError as error:
        cause = "they are no certificate with its key" if isinstance(error, ssl.SSLError) else error.strerror
        sentence = f"--tls-cert and --tls-key cannot be used ({cause}). Give PEM files, with the key unencrypted."
        raise refuse("--tls-cert", sentence) from None


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        code = getattr(error, "errno", None) or 0
        cause = os.strerror(code).lower() if code > 0 else error
        raise refuse(
            "--port", f"cannot listen on {host}, port {port} ({cause}). Choose another --port or --host."
        ) from None
    # Connections inherit this. Without it an answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
