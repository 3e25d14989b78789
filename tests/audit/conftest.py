import shutil
import socket
from types import SimpleNamespace

import pytest

from cutwright.audit.keys import write_key_pair
from support.audit import Authority


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("plant", "other"):
        write_key_pair(folder / f"{name}.key", folder / f"{name}.pub")
    return SimpleNamespace(**{path.name.replace(".", "_"): path for path in folder.iterdir()})


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    with pytest.MonkeyPatch.context() as patch, Authority(tmp_path_factory.mktemp("tsa"), "clock").serving() as running:
        patch.setenv("no_proxy", "127.0.0.1")
        yield running


@pytest.fixture
def closed_port(monkeypatch):
    """The URL of a port that is ours, and refuses every connection."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/"
