"""Ed25519 keys and signatures, by the `cryptography` library. No message here repeats what a private key holds."""

from __future__ import annotations

import base64
import binascii
import os
import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from attrs import field, frozen

from cutwright.audit.lines import TRAIL_FORMAT
from cutwright.basics.disk import sync_file, sync_name
from cutwright.basics.errors import CutwrightError, InputError

Pem = str | bytes | os.PathLike[str]
"""A PEM file's path, or its content."""
Signer = Callable[[bytes], bytes]

_MOST_BYTES = 1 << 20
_BARE_SECRET = re.compile(r"[0-9A-Za-z+/=_\s-]{43,}")
# RFC 8410 gives each key one plain form: this heading, then its 32 bytes.
_PRIVATE = b"PRIVATE KEY", bytes.fromhex("302e020100300506032b657004220420")
_PUBLIC = b"PUBLIC KEY", bytes.fromhex("302a300506032b6570032100")


def require_extra(module: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise InputError(
            f'{purpose} needs the audit extra ({module} not found). Install it with: pip install "cutwright[audit]"'
        )


def signed_message(line_hash: str) -> bytes:
    """The format's name comes first, so that nothing else that the key signs can pass for a trail."""
    return f"{TRAIL_FORMAT} {line_hash}".encode()


@frozen
class PublicKey:
    raw: bytes
    name: str = field(default="the public key", eq=False)

    def accepts(self, signature: bytes, message: bytes) -> bool:
        from cryptography.exceptions import InvalidSignature
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

        try:
            Ed25519PublicKey.from_public_bytes(self.raw).verify(signature, message)
        except InvalidSignature:
            return False
        return True


@frozen
class PrivateKey:
    """A `Signer` that can be sent to a worker process."""

    _seed: bytes = field(repr=False)

    def __call__(self, message: bytes) -> bytes:
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        return Ed25519PrivateKey.from_private_bytes(self._seed).sign(message)

    def public(self) -> PublicKey:
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        return PublicKey(Ed25519PrivateKey.from_private_bytes(self._seed).public_key().public_bytes_raw())


def read_pem(source: Pem, what: str) -> tuple[str, bytes]:
    """A name for messages, and the content. Raises InputError."""
    if isinstance(source, bytes) or (isinstance(source, str) and "-----" in source):
        return what, source.encode(errors="replace") if isinstance(source, str) else source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{what} must be a PEM file's path or its content, not {type(source).__name__}.")
    try:
        with open(source, "rb") as file:
            content = file.read(_MOST_BYTES)
    except (OSError, ValueError) as error:
        # What was taken for a path may be a key that has lost its PEM lines.
        shown = "" if _BARE_SECRET.fullmatch(str(source)) or "-----" in str(source) else f"{source}: "
        cause = getattr(error, "strerror", None) or "no file has such a name"
        raise InputError(f"{shown}{what} cannot be read ({cause}). Name a PEM file.") from None
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):  # as PowerShell redirects
        content = content.decode("utf-16", "replace").encode()
    return str(source), content.removeprefix(b"\xef\xbb\xbf")


def load_signer(source: Pem | Signer | None) -> Signer | None:
    """Raises InputError."""
    if source is None or callable(source):
        return source
    require_extra("cryptography", "signing a trail")
    name, content = read_pem(source, "the signing key")
    if seed := _plain_key(content, *_PRIVATE):
        return PrivateKey(seed)
    if b"PUBLIC KEY-----" in content and b"PRIVATE KEY-----" not in content:
        raise InputError(f"{name}: this is a public key, which cannot sign. Give the private one, which ends in .key.")
    if b"ENCRYPTED" in content:
        raise InputError(
            f"{name}: this key is locked with a passphrase. Unlock it with openssl pkey, "
            "or sign through a function of your own: Audit(sign_key=function)."
        )
    raise InputError(f"{name}: this is no Ed25519 private key in PKCS #8 PEM. Make one with: cutwright keygen NAME")


def load_public_key(source: Pem | PublicKey | None) -> PublicKey | None:
    """Raises InputError."""
    if source is None or isinstance(source, PublicKey):
        return source
    require_extra("cryptography", "checking a signature")
    name, content = read_pem(source, "the public key")
    if raw := _plain_key(content, *_PUBLIC):
        return PublicKey(raw, name)
    if b"PRIVATE KEY-----" in content:
        raise InputError(f"{name}: this is a private key, which stays with the signer. Give the one that ends in .pub.")
    raise InputError(f"{name}: this is no Ed25519 public key in PEM. Give the .pub file that cutwright keygen wrote.")


def _plain_key(content: bytes, label: bytes, heading: bytes) -> bytes | None:
    """The library's own PEM reader would import all of its ciphers, which takes longer than a small job's search."""
    found = re.search(b"-----BEGIN %b-----([^-]*)-----END" % label, content)
    try:
        der = base64.b64decode(found[1]) if found else b""
    except binascii.Error:
        return None
    return der[-32:] if der[:-32] == heading else None


def sign(signer: Signer, line_hash: str, public_key: PublicKey | None) -> bytes:
    """Raises CutwrightError. A vault's own message may hold a secret, so only its type is told."""
    message, ending = signed_message(line_hash), "so the trail is not signed, and the solve has no plan to give."
    try:
        signature = signer(message)
    except Exception as error:
        raise CutwrightError(f"the signing function raised {type(error).__name__}, {ending}") from error
    if not isinstance(signature, bytes | bytearray) or len(signature) != 64:
        raise CutwrightError(f"the signing function must return the 64 bytes of an Ed25519 signature, {ending}")
    if public_key and not public_key.accepts(bytes(signature), message):
        raise CutwrightError(f"the signing function signs with another key than {public_key.name}, {ending}")
    return bytes(signature)


def write_key_pair(private: Path, public: Path) -> PublicKey:
    """Make a key. Both files are written or neither, and neither replaces a file. Raises InputError."""
    require_extra("cryptography", "making a key")
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat

    key = Ed25519PrivateKey.generate()
    files = (
        (private, 0o600, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())),
        (public, 0o644, key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)),
    )
    made: list[Path] = []
    for path, mode, content in files:
        try:
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
                made.append(path)
                file.write(content)
                sync_file(file)
            sync_name(path)
        except OSError as error:
            for each in made:
                each.unlink()
            if isinstance(error, FileExistsError):
                raise InputError(
                    f"{path}: a file is already there, and no key replaces one. Give a new name."
                ) from None
            raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None
    return PublicKey(key.public_key().public_bytes_raw(), str(public))
