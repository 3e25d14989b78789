"""Make what was written outlast a loss of power."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
from pathlib import Path
from typing import BinaryIO

_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP)  # some network and FUSE file systems


def sync_file(file: BinaryIO) -> None:
    """Wait until the disk holds the file's content. Raises OSError: a full disk may show only now."""
    file.flush()
    if stat.S_ISREG(os.fstat(file.fileno()).st_mode):  # a pipe or a terminal has no disk
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _CANNOT_SYNC:
                raise


def sync_name(path: Path) -> None:
    """Wait until the disk holds a new or renamed file's entry in its folder, where the system offers that."""
    with contextlib.suppress(OSError):  # Windows opens no folder, and nobody may open one that is write-only
        folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
