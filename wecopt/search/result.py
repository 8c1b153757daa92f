"""A run that can be searched on from."""

import os
from pathlib import Path

from wecopt.results.run import Run
from wecopt.results.store import Store


class Result(Run):
    """What `optimise` returns and `load_run` reads back."""


def load_run(folder: str | os.PathLike[str]) -> Result:
    """The run stored in `folder`. Reading it executes nothing and needs no plugin."""
    with Store.open(Path(folder)) as store:
        return Result(store.facts(), [outcome for _, outcome in store.outcomes()], Path(folder))
