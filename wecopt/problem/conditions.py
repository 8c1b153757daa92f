"""The circumstances under which one problem is solved several times."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wecopt.errors import InputError
from wecopt.model.component import plain

_MOST = 1_000


class Condition(NamedTuple):
    """One case: its name, if it has one, and the values that it sets, by path."""

    name: str | None
    values: Mapping[str, Any]


def as_conditions(given: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None) -> list[Condition]:
    """Every combination of lists of values by path, or a list of cases that may have a "name"."""
    if not given:
        return []
    if isinstance(given, Mapping):
        axes = {path: plain(values) for path, values in given.items()}
        for path, values in axes.items():
            if not isinstance(values, list | tuple | range) or not len(values):
                raise InputError(
                    f"conditions.{path}: got {values!r}. Expected a list of values, such as "
                    '{ "seas.hs" = [1, 2, 3] }.'
                )
        combinations = itertools.islice(itertools.product(*axes.values()), _MOST + 1)
        cases = [dict(zip(axes, values, strict=True)) for values in combinations]
    elif isinstance(given, list | tuple) and all(isinstance(case, Mapping) for case in given):
        cases = [plain(dict(case)) for case in given]
    else:
        raise InputError(
            f"conditions: got {given!r}. Expected lists of values by path, or a list of cases."
        )
    if len(cases) > _MOST:
        raise InputError(f"conditions: there are more than {_MOST:,}. Use fewer values.")
    conditions = [Condition(case.pop("name", None), case) for case in cases]
    names = [condition.name for condition in conditions if condition.name is not None]
    if len(set(names)) < len(names):
        raise InputError(f"conditions: the names {names} are not all different.")
    return conditions
