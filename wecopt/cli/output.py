"""Printing: strict JSON for programs, and tables for people. No text is ever read as markup."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from wecopt.results.formats import Listing

if TYPE_CHECKING:
    from rich.console import Console

_PIPE_WIDTH = 10_000  # so that nothing is wrapped


@contextmanager
def diverted() -> Iterator[None]:
    """Send to stderr whatever plugins, compiled libraries and child processes print."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def print_json(content: Any) -> None:
    """As strict JSON, which has no NaN."""
    print(json.dumps(content, indent=2, allow_nan=False), flush=True)


def say(text: str = "", style: str = "") -> None:
    """A line on stdout. The style shows only on a terminal."""
    _console().print(_inert(text), style=style, soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    """A line for each."""
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


def show(*listings: Listing, most: int = 40) -> None:
    """Each listing that has rows. A terminal gets no more than the `most` first rows of each."""
    from rich.padding import Padding
    from rich.table import Table

    console = _console()
    for listing in (listing for listing in listings if listing.rows):
        table = Table(box=None, header_style="dim", pad_edge=False)
        for index, name in enumerate(listing.header):
            table.add_column(
                _inert(name), justify="left" if index in listing.words else "right", overflow="fold"
            )
        rows = listing.rows[:most] if console.is_terminal else listing.rows
        for row in rows:
            table.add_row(*map(_inert, row))
        with console.capture() as captured:
            console.print(Padding.indent(table, 2))
        say(listing.title, "bold")
        print(*map(str.rstrip, captured.get().splitlines()), sep="\n")
        say(f"  and {left:,} more\n" if (left := len(listing.rows) - len(rows)) else "")


def _inert(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _console() -> "Console":
    from rich.console import Console

    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    return Console(markup=False, emoji=False, highlight=False, width=width)
