"""A problem as the tables of a study file, and back."""

from collections.abc import Mapping
from typing import Any

from wecopt.errors import InputError, suggest
from wecopt.model.ranges import Choice

from .parts import ROOTS
from .problem import Problem
from .snapshot import jsonable

KEYS = (*ROOTS, "vary", "hold", "goal", "conditions")
_REQUIRED = ("site", "device", "layout", "seas", "controller")
_GOAL = ("maximise", "minimise", "subject_to")


def describe(problem: Problem) -> dict[str, Any]:
    """The resolved study: every field with its value. A function appears by its name."""
    goal, options = problem._goal, problem._options
    limits: dict[str, dict[str, float]] = {}
    for bound in (*goal.constraints, *goal.penalties):
        limit = limits.setdefault(bound.name, {"penalty": bound.penalty} if bound.penalty else {})
        limit["max" if bound.sign > 0 else "min"] = bound.bound
    vary = {}
    for path in options["vary"]:
        span = problem.variables[path]
        vary[path] = {"kind": type(span).__name__.lower(), **jsonable(span)}
        if isinstance(span, Choice):
            del vary[path]["kind"]
    return jsonable(
        {root: getattr(problem.parts, root) for root in ROOTS}
        | {
            "vary": vary,
            "hold": options["hold"],
            "goal": {
                "maximise": [name for name, sign in goal.objectives if sign < 0],
                "minimise": [name for name, sign in goal.objectives if sign > 0],
                "subject_to": limits,
            },
            "conditions": options["conditions"] or {},
        }
    )


def from_tables(tables: Mapping[str, Any]) -> Problem:
    """The problem in the `KEYS` of a study."""
    if missing := [key for key in _REQUIRED if key not in tables]:
        raise InputError(
            f"{missing[0]}: the study has no such table. It needs {', '.join(_REQUIRED)}."
        )
    for key in ("goal", "vary"):
        if not isinstance(tables.get(key, {}), Mapping):
            raise InputError(
                f"{key}: got {tables[key]!r}. Expected a table, as in {key} = {{ ... }}."
            )
    goal = tables.get("goal", {})
    for key in goal:
        if key not in _GOAL:
            raise InputError(f"goal.{key}: no such key. {suggest(key, _GOAL)}")
    return Problem(**{key: tables[key] for key in KEYS if key in tables and key != "goal"}, **goal)
