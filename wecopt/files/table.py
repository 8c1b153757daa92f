"""Cells in rows and columns, whether they came from text, a workbook or pandas."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from wecopt.errors import InputError

from .numerals import BLANKS, AmbiguousNumberError, clean, decimal_mark, is_number, parse_number

HEAD = 2000
"""Headers and scatter diagrams are looked for within this many rows."""
MOST_ROWS = 20_000_000
MOST_COLUMNS = 2000

_SUMMARY = re.compile(r"(grand )?(totals?|sum|all|mean|average|min|max)\W*", re.IGNORECASE)


class Table(ABC):
    """A grid of cells. Rows and columns count from 0; messages count rows from 1.

    Attributes
    ----------
    source
        What messages call the table.
    name
        The name of its sheet, if it has one.
    rows
        The first rows, as trimmed text.
    """

    separator = ","

    def __init__(self, source: str, rows: list[list[str]], name: str = "") -> None:
        self.source, self.rows, self.name = source, rows, name

    @abstractmethod
    def _cells(self, start: int, columns: Sequence[int], width: int) -> Any:
        """A DataFrame of raw cells from row `start` on, labelled by row and column number."""

    def error(self, message: str, row: int | None = None) -> InputError:
        """An error that names the table and the row."""
        return InputError(f"{self.source}{'' if row is None else f', row {row + 1}'}: {message}")

    def cell(self, row: int, column: int) -> str:
        """The text of a cell among the first rows; empty outside them."""
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else ""

    def number(self, text: str, row: int) -> float | None:
        """The number that some text in a row spells, or None."""
        try:
            return parse_number(text, self._mark)
        except AmbiguousNumberError as error:
            raise self.error(str(error), row) from None

    def first_data_row(self, header: int) -> int:
        """The first row below `header` that holds a number; those between hold units or nothing."""
        below = range(header + 1, len(self.rows))
        row = next((row for row in below if any(map(is_number, self.rows[row]))), None)
        if row is None:
            raise self.error("there are no numbers below this header.", header)
        return row

    def read(self, header: int, numbers: Sequence[int], texts: Sequence[int] = ()) -> Any:
        """Some columns of all the data under a `header` row, as a DataFrame.

        It is labelled by row and column number. The `numbers` are floats, NaN where there is no
        value; `texts` are left as found. Rows of totals and rows of text alone are left out, and
        any other cell that is not a number is an error.
        """
        wanted = sorted({0, *numbers, *texts})
        width = len(self.rows[header]) if header >= 0 else len(self.rows[self.first_data_row(-1)])
        raw = self._cells(self.first_data_row(header), wanted, width)
        if raw[numbers[0]].hasnans:
            raw = raw.dropna(how="all")
        frame, unreadable = raw.copy(deep=False), {}
        for column in numbers:
            frame[column], unreadable[column] = self._floats(raw[column])
        worded = np.logical_or.reduce(list(unreadable.values()))
        left_out = worded & frame[list(numbers)].isna().all(axis=1).to_numpy()
        if raw[0].dtype.kind == "O":
            last = raw[0].iloc[-10:]
            left_out[-10:] |= np.array([bool(_SUMMARY.fullmatch(clean(c))) for c in last], bool)
        for column, bad in unreadable.items():
            for place in np.flatnonzero(bad & ~left_out)[:1]:
                raise self.error(
                    f"expected a number in column {self.cell(header, column) or column + 1!r}, "
                    f"got {clean(raw[column].iloc[place])[:40]!r}. Correct the cell.",
                    raw.index[place],
                )
        return frame[~left_out] if left_out.any() else frame

    def _floats(self, cells: Any) -> tuple[Any, Any]:
        """The cells as numbers, and which of them are neither a number nor blank."""
        import pandas as pd

        if cells.dtype.kind in "fiu":
            return cells.to_numpy(float, na_value=np.nan), np.zeros(len(cells), bool)
        codes, distinct = pd.factorize(cells)  # blanks get the code -1, so the last place
        values, bad = np.full(len(distinct) + 1, np.nan), np.zeros(len(distinct) + 1, bool)
        for code, cell in enumerate(distinct):
            try:
                value = cell if isinstance(cell, float) else parse_number(clean(cell), self._mark)
            except AmbiguousNumberError as error:
                raise self.error(str(error), cells.index[(codes == code).argmax()]) from None
            if value is None:
                bad[code] = clean(cell).lower() not in BLANKS
            else:
                values[code] = value
        return values[codes], bad[codes]

    @cached_property
    def _mark(self) -> str | None:
        cells = {cell for row in self.rows for cell in row}
        return decimal_mark(cells, self.separator)


class FrameTable(Table):
    """A table that is already in memory: some rows of text above the rows of a DataFrame."""

    def __init__(
        self, source: str, frame: Any, above: Sequence[Sequence[object]] = (), name: str = ""
    ) -> None:
        head = frame.iloc[:HEAD].astype(object)
        rows = [*above, *head.where(head.notna(), None).itertuples(index=False)]
        super().__init__(source, [[clean(cell) for cell in row] for row in rows], name)
        self._frame, self._above = frame, len(above)

    def _cells(self, start: int, columns: Sequence[int], width: int) -> Any:
        cells = self._frame.iloc[max(start - self._above, 0) :, list(columns)].infer_objects()
        rows = range(max(start, self._above), self._above + len(self._frame))
        return cells.set_axis(rows, axis=0).set_axis(columns, axis=1)
