"""RFC 3161 timestamps, by the `rfc3161-client` library: ask an authority for one, and check one."""

from __future__ import annotations

import hashlib
from datetime import datetime
from typing import Any

from attrs import field, frozen

from cutwright.audit.keys import Pem, read_pem, require_extra
from cutwright.basics.errors import CutwrightError, InputError, VerificationError

PATIENCE = 10.0
"""Seconds that an authority has for its whole answer."""
_MOST_BYTES = 1 << 18


class AuthorityError(CutwrightError):
    """No timestamp could be had."""


@frozen
class Roots:
    """The certificates that the auditor trusts to vouch for an authority."""

    pem: bytes = field(repr=False)
    name: str = field(eq=False)


@frozen
class Stamp:
    time: datetime
    authority: str


def load_roots(source: Pem | Roots | None) -> Roots | None:
    """Raises InputError."""
    if source is None or isinstance(source, Roots):
        return source
    require_extra("rfc3161_client", "checking a timestamp")
    from cryptography import x509

    name, content = read_pem(source, "the timestamp root")
    try:
        x509.load_pem_x509_certificates(content)
    except ValueError:
        raise InputError(f"{name}: this holds no certificate in PEM. Give the authority's root certificate.") from None
    return Roots(content, name)


def check_url(url: str | None) -> str | None:
    """Raises InputError."""
    if url is None:
        return None
    from urllib.parse import urlsplit

    try:
        parts = urlsplit(url)
        usable = isinstance(url, str) and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except (ValueError, TypeError, AttributeError):
        usable = False
    if not usable:
        raise InputError("the timestamp URL must start with http:// or https:// and name a host. Ask your authority.")
    require_extra("rfc3161_client", "timestamping a trail")
    return url


def fetch_stamp(url: str, message: bytes, roots: Roots | None) -> bytes:
    """The authority's whole reply, in DER. Raises AuthorityError, whose text has no password or token of the URL."""
    from urllib.parse import urlsplit

    from rfc3161_client import HashAlgorithm, TimestampRequestBuilder, decode_timestamp_response

    who = f"the timestamp authority at {urlsplit(url).netloc.rpartition('@')[2]}"
    request = TimestampRequestBuilder().data(message).hash_algorithm(HashAlgorithm.SHA256).build()
    reply = _post_in_time(url, request.as_bytes(), who)
    try:
        response = decode_timestamp_response(reply)
        if response.status != 0:
            raise AuthorityError(f"{who} refused the request (status {response.status})")
        if response.tst_info.nonce != request.nonce:
            raise AuthorityError(f"{who} answered another request than this one")
        read_stamp(reply, message, roots)
    except ValueError:
        raise AuthorityError(f"{who} answered, but not with an RFC 3161 timestamp") from None
    except VerificationError as fault:
        raise AuthorityError(f"{who} answered, but {str(fault).partition('. ')[0].rstrip('.')}") from None
    return reply


def _post_in_time(url: str, request: bytes, who: str) -> bytes:
    """A socket's timeout covers neither the name's lookup nor an answer that trickles in, so a thread does the wait."""
    import threading
    from http.client import HTTPException
    from urllib.error import HTTPError

    outcome: list[bytes | str] = []

    def ask() -> None:
        try:
            outcome.append(_post(url, request))
        except HTTPError as error:
            error.close()
            outcome.append(f"refused the request (HTTP {error.code})")
        except (HTTPException, ValueError):
            outcome.append("cannot be reached (the URL or the answer is not valid HTTP)")
        except OSError as error:
            cause = getattr(error, "reason", error)
            outcome.append(f"cannot be reached ({getattr(cause, 'strerror', None) or cause})")

    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(PATIENCE)
    answer = outcome[0] if outcome else f"cannot be reached (no answer in {PATIENCE:g} s)"
    if isinstance(answer, str):
        raise AuthorityError(f"{who} {answer}")
    return answer


def _post(url: str, body: bytes) -> bytes:
    """It follows no redirect, so that only the host that was named is ever asked."""
    import base64
    from urllib import parse, request

    parts, headers = parse.urlsplit(url), {"Content-Type": "application/timestamp-query"}
    login, _, host = parts.netloc.rpartition("@")
    if login:
        headers["Authorization"] = "Basic " + base64.b64encode(parse.unquote_to_bytes(login)).decode()
    opener = request.OpenerDirector()
    for handler in ("ProxyHandler", "HTTPHandler", "HTTPSHandler", "HTTPDefaultErrorHandler", "HTTPErrorProcessor"):
        opener.add_handler(getattr(request, handler)())
    with opener.open(request.Request(parts._replace(netloc=host).geturl(), body, headers), timeout=2 * PATIENCE) as got:
        return bytes(got.read(_MOST_BYTES))


def read_stamp(reply: bytes, message: bytes, roots: Roots | None) -> Stamp:
    """What a timestamp of this message says, which is proved only with `roots`. Raises VerificationError."""
    require_extra("rfc3161_client", "checking a timestamp")
    import rfc3161_client as client
    from cryptography import x509

    try:
        response = client.decode_timestamp_response(reply)
        stamp = Stamp(response.tst_info.gen_time, _authority(response))
        imprint = response.tst_info.message_imprint.message
    except ValueError:
        raise VerificationError("the timestamp is damaged: it is no RFC 3161 reply with a certificate.") from None
    if imprint != hashlib.sha256(message).digest():
        raise VerificationError("the timestamp is of another trail, or this one was rewritten after it was stamped.")
    if roots is not None:
        verifier = client.VerifierBuilder(roots=x509.load_pem_x509_certificates(roots.pem)).build()
        try:
            verifier.verify_message(response, message)
        except (client.VerificationError, ValueError):
            raise VerificationError(
                f'the timestamp is not trusted: {roots.name} does not vouch for its authority "{stamp.authority}", '
                "or it was altered. If you trust that authority, give its root certificate."
            ) from None
    return stamp


def _authority(response: Any) -> str:
    from cryptography import x509

    signers = {(signer.issuer, signer.serial_number) for signer in response.signed_data.signer_infos}
    for certificate in map(x509.load_der_x509_certificate, response.signed_data.certificates):
        if (certificate.issuer, certificate.serial_number) in signers:
            return certificate.subject.rfc4514_string()
    raise ValueError("no certificate")
