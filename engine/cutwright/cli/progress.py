"""A line on standard error that shows how a solve stands, and goes when it ends."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cutwright.report.text import number, percent, printable

if TYPE_CHECKING:
    from cutwright.exchange.stopping import Progress


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """Gives the callback to solve with, or None if standard error is no terminal. Any thread may call it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console, began = Console(stderr=True), time.monotonic()
    spinner = Spinner("line" if console.options.ascii_only else "dots", style="cyan")
    latest: Progress | None = None

    def remember(progress: Progress) -> None:
        # Drawing is left to the display's own thread, so that the solver never waits for a slow terminal.
        nonlocal latest
        latest = progress

    def line() -> Text:
        now = time.monotonic()
        parts = [spinner.render(now), f" {now - began:.1f} s  ", *_standing(latest)]
        return Text.assemble(*parts, no_wrap=True, overflow="crop")  # type: ignore[arg-type]

    with Live(
        console=console,
        get_renderable=line,
        refresh_per_second=8,
        transient=True,
        redirect_stdout=False,
    ):
        yield remember


def _standing(progress: Progress | None) -> Iterator[tuple[str, str]]:
    if progress is None or progress.best is None:
        yield "looking for a first plan", ""
        return
    figures = {"best": number(progress.best, 2)}
    if progress.bound is not None and progress.gap is not None:
        figures |= {"bound": number(progress.bound, 2), "gap": percent(progress.gap, 2)}
    for name, figure in figures.items():
        yield f"{name} ", "dim"
        yield f"{figure}  ", "bold"
    yield f"{printable(progress.phase)}  (Ctrl-C keeps the best)", "dim"
