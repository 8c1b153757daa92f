"""Numbers as people write them: with decimal commas, grouped thousands and other minus signs."""

import re
import unicodedata
from collections.abc import Iterable

BLANKS = frozenset(
    {"", "-", "--", "---", ".", "mm", "na", "n/a", "nan", "nat", "<na>", "null", "none", "missing"}
    | {"#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!"}
)
"""What people and programs write, in lower case, where there is no value."""

_DASHES = str.maketrans(dict.fromkeys("−–—‑", "-") | {"’": "'", "\ufeff": None})
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(rf"{_PART}(?:[°o ]+{_PART}(?:['′ ]+{_PART})?)?[°o'′\"” ]*([NSEW])")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


class AmbiguousNumberError(ValueError):
    """A number such as 1,234 in a table that does not show which decimal mark it uses."""


def clean(cell: object) -> str:
    """A cell as text, without padding, full-width forms or typographic dashes."""
    text = "" if cell is None else str(cell)
    return (
        text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)
    ).strip()


def is_number(text: str) -> bool:
    """Whether a clean cell is a number in any of the spellings."""
    return any(form.fullmatch(text) for form in (_PLAIN, _GROUPED, _ANGLE))


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark that some cells show, or else that goes with their separator.

    None if the cells hold a number such as 1,234 and nothing settles what it means.
    """
    shown, doubtful = set(), set()
    for cell in cells:
        if either := _EITHER.fullmatch(cell):
            doubtful.add(either[1])
        elif grouped := _GROUPED.fullmatch(cell):
            shown.add((grouped[3] or {".": ",", ",": "."}.get(grouped[1], " "))[0])
        elif _PLAIN.fullmatch(cell):
            shown.update(cell)
    marks = shown & {".", ","}
    if len(marks) == 1:
        return marks.pop()
    usual = "," if separator == ";" else "."
    return usual if doubtful <= {usual} else None


def parse_number(text: str, mark: str | None) -> float | None:
    """The number in a clean cell, or None. The table's decimal `mark` settles 1,234 and 1.234.

    A longitude or a latitude such as 44°34'12"N gives degrees east or north.
    """
    text = text.removesuffix("%").removesuffix("°").rstrip()
    if angle := _ANGLE.fullmatch(text):
        parts = (float(part.replace(",", ".")) for part in angle.groups("0")[:3])
        size = sum(part / 60**place for place, part in enumerate(parts))
        return -size if angle[4] in "SW" else size
    if either := _EITHER.fullmatch(text):
        if mark is None:
            raise AmbiguousNumberError(
                f"in {text!r}, the {either[1]!r} may mark decimals or thousands, and no other "
                "cell shows which. Save the numbers without separators between thousands."
            )
        return float(text.replace(either[1], "." if either[1] == mark else ""))
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else None
