"""Who may call, and how much they may send."""

from __future__ import annotations

import hmac
from urllib.parse import urlsplit

from fastapi import Request

from cutwright.service.refusals import RefusalError
from cutwright.service.settings import Settings, is_loopback


def identify(request: Request, settings: Settings) -> str | None:
    """The name of the caller's token, if it has one. Raises RefusalError."""
    if settings.tokens:
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        sent = given.strip().encode("latin-1")
        names = [name for name, token in settings.tokens.items() if hmac.compare_digest(sent, token)]
        if scheme.lower() != "bearer" or not names:
            cause = 'the token is missing or wrong. Send "Authorization: Bearer TOKEN".'
            raise RefusalError("unauthorized", cause, "Authorization")
        return names[0]
    # Any web page that is open on this machine can reach loopback, under its own origin or a name that it rebinds.
    addresses = {"Host": "//" + request.headers.get("host", "localhost"), "Origin": request.headers.get("origin")}
    for header, address in addresses.items():
        if address is not None and not is_loopback(_host(address)):
            raise RefusalError(
                "forbidden",
                "without a token the service answers only requests to and from localhost. "
                "To use it through a proxy or from a web page, start it with --token-env or --token-file.",
                header,
            )
    return None


def _host(address: str) -> str:
    try:
        return urlsplit(address).hostname or ""
    except ValueError:
        return ""


async def read_body(request: Request, limit: int) -> bytes:
    """The body, counted as it arrives, since a chunked one declares no length."""
    body, size = bytearray(), 0
    async for chunk in request.stream():
        size += len(chunk)
        if size <= limit:
            body += chunk
        elif size > 8 * limit + (1 << 24):
            break  # Up to here the excess is read and dropped: many clients hear no answer until they have sent all.
    if size > limit:
        raise RefusalError(
            "too_large", f"the body is over the limit of {limit:,} bytes. Split the job or send less.", "body"
        )
    return bytes(body)
