"""Write a plan to a file, in the format that the file's ending names: whole, or not at all."""

from __future__ import annotations

import contextlib
import os
import re
import stat
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import MappingProxyType
from typing import BinaryIO

from attrs import frozen

from cutwright.basics.disk import sync_file, sync_name
from cutwright.basics.errors import InputError, about
from cutwright.model.plan import Plan

Writer = Callable[[Plan], bytes]
_NO_WRITERS: Mapping[str, Writer] = MappingProxyType({})
_PDF_NEEDS = ("fpdf", "uharfbuzz", "pymupdf_fonts", "noto_cjk_sans_jp_regular")


@frozen
class _Format:
    module: str
    """The module of this folder whose `render` gives the file's content. It is imported only to write."""
    needs: tuple[str, ...] = ()
    """What it imports from the `export` extra."""
    kinds: tuple[str, ...] | None = None

    def __call__(self, plan: Plan) -> bytes:
        render: Writer = import_module(f"cutwright.report.{self.module}").render
        return render(plan)


def _json(plan: Plan) -> bytes:
    return plan.to_json().encode()


_FORMATS: Mapping[str, Writer] = {
    ".json": _json,
    ".html": _Format("page.page"),
    ".svg": _Format("pictures.poster", kinds=("linear", "corrugator", "sheet")),
    ".pdf": _Format("print.run_sheet", _PDF_NEEDS),
    ".runs.pdf": _Format("print.machine_sheets", _PDF_NEEDS),
    ".labels.pdf": _Format("print.labels", (*_PDF_NEEDS, "zxingcpp")),
    ".dxf": _Format("machine.dxf", ("ezdxf",), ("sheet",)),
    ".csv": _Format("machine.cut_list"),
    ".xlsx": _Format("machine.workbook", ("openpyxl",)),
}


ENDINGS = tuple(_FORMATS)


@about("out")
def check_output(path: str | os.PathLike[str], kind: str, writers: Mapping[str, Writer] = _NO_WRITERS) -> None:
    """Raise InputError unless a plan of this kind could be saved at `path`. Nothing there is changed."""
    _writer(Path(path), kind, writers)
    check_place(path)


@about("out")
def check_place(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a file could be written at `path`. Nothing there is changed."""
    with _draft(Path(path)):
        pass


@about("out")
def save_plan(plan: Plan, path: str | os.PathLike[str], writers: Mapping[str, Writer] = _NO_WRITERS) -> None:
    """Write the plan in the format of the path's ending. Raises InputError, and then leaves any old file as it was."""
    write_whole(path, _writer(Path(path), plan.job.kind, writers)(plan))


@about("format")
def render_plan(plan: Plan, ending: str, writers: Mapping[str, Writer] = _NO_WRITERS) -> bytes:
    """The content of a file with this ending, such as ".labels.pdf". Raises InputError."""
    return _writer(Path(f"plan{ending}"), plan.job.kind, writers)(plan)


@about("out")
def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace a file in one step, keeping its permissions and any link to it. Raises InputError."""
    with _draft(Path(path)) as (file, target):
        file.write(content)
        sync_file(file)
        file.close()
        if target.exists():
            os.chmod(file.name, stat.S_IMODE(target.stat().st_mode))
        os.replace(file.name, target)
        sync_name(target)


def _writer(path: Path, kind: str, writers: Mapping[str, Writer]) -> Writer:
    known = {**_FORMATS, **{ending.lower(): writer for ending, writer in writers.items()}}
    name = re.sub(r"(^|[-_ ])labels\.pdf$", ".labels.pdf", path.name.lower())
    name = re.sub(r"\.htm$", ".html", name)
    ending = max((ending for ending in known if name.endswith(ending)), key=len, default=None)
    if ending is None:
        cause = f'"{path.suffix}" is no format that a plan is written in' if path.suffix else "the name has no ending"
        raise InputError(f"{path}: {cause}. End it in one of {', '.join(known)}.")
    writer = known[ending]
    if isinstance(writer, _Format):
        if writer.kinds and kind not in writer.kinds:
            raise InputError(
                f"{path}: {ending} draws only {', '.join(writer.kinds)} plans, and this job is {kind}. "
                "Use .html, .pdf or .csv."
            )
        if missing := [module for module in writer.needs if find_spec(module) is None]:
            raise InputError(
                f"{path}: writing {ending} needs the export extra ({', '.join(missing)} not found). "
                'Install it with: pip install "cutwright[export]"'
            )
    return writer


@contextlib.contextmanager
def _draft(path: Path) -> Iterator[tuple[BinaryIO, Path]]:
    """A new file beside the one that `path` leads to, and that one. The draft is removed unless it was renamed."""
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it, or choose another place.")
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: it is {'a folder' if target.is_dir() else 'no ordinary file'}. Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: the file is read-only. Make it writable, or choose another name.")
        draft = target.with_name(f".cutwright-{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as file:
                yield file, target
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{path}: cannot be written ({cause.lower()}). Choose another place.") from error
