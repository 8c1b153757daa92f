"""Tables of points: the positions of devices, and the vertices of outlines."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from wecopt.errors import InputError

from .numerals import is_number
from .sheets import read_tables
from .table import Table

METRES = {"x": "x|east|easting", "y": "y|north|northing"}
_POSITIONS = METRES | {"headings": "headings?", "types": "types?|devicetype"}
_LENGTHS = {"km": 1000.0, "ft": 0.3048, "cm": 0.01, "mm": 0.001}
_UNITS = {"m", "metres", "meters", "deg", "degrees", "dd", "wgs84", "rad", *_LENGTHS}
_FILLERS = {"position", "pos", "coord", "coordinate", "point", "utm"}


def read_positions(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A table of devices with columns x and y, and optionally heading and type.

    A table of just two columns needs no header.

    Returns
    -------
    positions : (n_device, 2)
        [m].
    headings : (n_device,), if the table has them
        [degrees].
    types : (n_device,), if the table has them
        Indices into the list of devices.
    """
    table, header, columns = find_columns(path, _POSITIONS)
    frame = read_points(table, header, columns)
    found = {name: frame[column].to_numpy() for name, column in columns.items()}
    found["positions"] = np.column_stack([found.pop("x"), found.pop("y")])
    if "types" in found:
        for row in frame.index[(found["types"] % 1 != 0) | (found["types"] < 0)]:
            raise table.error("a type should be 0, 1, 2 ...: a place in the list of devices.", row)
        found["types"] = found["types"].astype(int)
    return found


def find_columns(
    path: str | os.PathLike[str], *choices: Mapping[str, str]
) -> tuple[Table, int, dict[str, int]]:
    """The table, header row and columns that match one of the `choices`.

    Each choice maps names to patterns, and its first two names are required. Two columns of
    numbers with no header are x and y, and their header row is -1.
    """
    tables = read_tables(path)
    found = [match for table in tables if (match := _match(table, choices))]
    if len(found) > 1:
        sheets = ", ".join(repr(table.name) for table, _, _ in found)
        raise InputError(f"{path}: the sheets {sheets} all hold coordinates. Keep one of them.")
    if not found:
        wanted = ", or ".join(" and ".join(list(choice)[:2]) for choice in choices)
        first = next((row for table in tables for row in table.rows if any(row)), [])
        raise InputError(
            f"{path}: expected a header that names the columns {wanted}, but the file begins "
            f"{', '.join(first)[:80]!r}."
        )
    return found[0]


def read_points(
    table: Table, header: int, numbers: Mapping[str, int], texts: tuple[int, ...] = ()
) -> Any:
    """`Table.read` for columns in which no value may be missing, in metres and degrees."""
    frame = table.read(header, list(numbers.values()), texts)
    frame = frame.dropna(how="all", subset=list(numbers.values())).copy()
    for name, column in numbers.items():
        for row in frame.index[~np.isfinite(frame[column])]:
            raise table.error(f"{name} is missing or not finite. Give it, or delete the row.", row)
        above = range(header, table.first_data_row(header))
        for word in {word for row in above for word in _words(table.cell(row, column))}:
            frame[column] *= (_LENGTHS | {"rad": 180 / np.pi}).get(word, 1)
    return frame


def _match(
    table: Table, choices: tuple[Mapping[str, str], ...]
) -> tuple[Table, int, dict[str, int]] | None:
    for header, row in enumerate(table.rows):
        keys = ["".join(w for w in _words(cell) if w not in _UNITS | _FILLERS) for cell in row]
        for choice in choices:
            columns = {
                name: column
                for name, pattern in choice.items()
                for column, key in reversed(list(enumerate(keys)))
                if re.fullmatch(pattern, key)
            }
            if all(name in columns for name in list(choice)[:2]):
                return table, header, columns
    filled = [[cell for cell in row if cell] for row in table.rows if any(row)]
    if filled and all(len(row) == 2 and all(map(is_number, row)) for row in filled):
        x, y = np.flatnonzero([bool(cell) for cell in table.rows[table.first_data_row(-1)]])
        return table, -1, {"x": int(x), "y": int(y)}
    return None


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+", cell.casefold())
