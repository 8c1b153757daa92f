"""The exceptions that wecopt raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message says what arrived, what was expected, what to try."""


class UnsupportedError(InputError):
    """A component was asked for an optional ability that it lacks, such as a derivative."""


class RunError(RuntimeError):
    """A failure that is neither bad input nor a bug: a full disk, a solve that diverges."""


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the `known` names, and lists them."""
    names = sorted(known)
    nearest = difflib.get_close_matches(str(word).lower(), names, n=1, cutoff=0.55)
    listing = f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
    return f"Did you mean '{nearest[0]}'? {listing}" if nearest else listing
