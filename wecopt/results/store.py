"""The one SQLite file of a run: facts as JSON, and a row for every evaluation. No pickle."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np

from wecopt.errors import InputError
from wecopt.problem.trials import Outcome
from wecopt.waves import Floats

FILE_NAME = "run.sqlite"
FORMAT = 1
_APPLICATION = int.from_bytes(b"WECO")
_ARRAYS = ("x", "losses", "excesses", "values", "margins")
_SCALARS = ("condition", "repeat", "level", "spent", "gradient_cost", "penalty", "error")
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
CREATE TABLE facts (key TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE evaluations (
    number INTEGER PRIMARY KEY, digest BLOB NOT NULL,
    condition INTEGER, repeat INTEGER, level INTEGER, spent INTEGER, gradient_cost INTEGER,
    penalty REAL, error TEXT, metrics TEXT,
    -- arrays of little-endian doubles
    x BLOB, losses BLOB, excesses BLOB, physical BLOB, margins BLOB, gradients BLOB
);
COMMIT;
"""


class Store:
    """An open run file. Every write is committed at once."""

    def __init__(self, connection: sqlite3.Connection, writing: bool) -> None:
        self._connection = connection
        self._writing = writing

    @classmethod
    def create(cls, folder: Path) -> "Store":
        """A new run in `folder`, which must hold none."""
        if (folder / FILE_NAME).exists():
            raise InputError(
                f"out: {folder} already holds a run. Choose another folder, continue it with "
                "--resume (resume=True), or replace it with --overwrite (overwrite=True)."
            )
        folder.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(folder / FILE_NAME, isolation_level=None)
        connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
        connection.executescript(_SCHEMA)
        return cls(connection, writing=True)

    @classmethod
    def open(cls, folder: Path, writing: bool = False) -> "Store":
        """The run in `folder`."""
        if not (folder / FILE_NAME).is_file():
            raise InputError(f"{folder} holds no run: there is no {FILE_NAME} in it.")
        connection = sqlite3.connect(folder / FILE_NAME, isolation_level=None)
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(
                f"The run in {folder} has format {version}, and this wecopt reads up to {FORMAT}. "
                "Upgrade wecopt to open it."
            )
        if writing:
            connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
        return cls(connection, writing)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._writing:  # fold the log in, so that one file is left
            self._connection.execute("PRAGMA journal_mode = DELETE")
        self._connection.close()

    def put(self, key: str, value: Any) -> None:
        """Keep a fact, which must be plain JSON."""
        row = key, json.dumps(value, allow_nan=False)
        self._connection.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", row)

    def facts(self) -> dict[str, Any]:
        """All the facts, by key."""
        rows = self._connection.execute("SELECT key, json FROM facts")
        return {key: json.loads(text) for key, text in rows}

    def append(self, digest: bytes, outcome: Outcome) -> None:
        """Keep an outcome, with the fingerprint of its trial."""
        row = (
            digest,
            *(getattr(outcome, name) for name in _SCALARS),
            json.dumps(outcome.metrics),
            *(_pack(getattr(outcome, name)) for name in _ARRAYS),
            None if outcome.gradients is None else _pack(outcome.gradients),
        )
        self._connection.execute(f"INSERT INTO evaluations VALUES (NULL{', ?' * len(row)})", row)

    def outcomes(self) -> Iterator[tuple[bytes, Outcome]]:
        """Every fingerprint and outcome, in order."""
        for _, digest, *row, gradients in self._connection.execute(
            "SELECT * FROM evaluations ORDER BY number"
        ):
            fields = dict(zip(_SCALARS, row, strict=False))
            fields["metrics"] = json.loads(row[len(_SCALARS)])
            for name, blob in zip(_ARRAYS, row[-len(_ARRAYS) :], strict=True):
                fields[name] = np.frombuffer(blob, "<f8")
            if gradients is not None:
                fields["gradients"] = np.frombuffer(gradients, "<f8").reshape(-1, len(fields["x"]))
            yield digest, Outcome(**fields)


def _pack(array: Floats) -> bytes:
    return np.asarray(array, dtype="<f8").tobytes()
