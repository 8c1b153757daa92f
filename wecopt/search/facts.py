"""What a run records about itself before it starts."""

import platform
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from wecopt.model.ranges import Choice
from wecopt.problem.description import describe
from wecopt.problem.scorer import Scorer
from wecopt.problem.snapshot import jsonable

_PACKAGES = ("wecopt", "numpy", "scipy", "numba", "pymoo", "cma", "capytaine")


def opening_facts(scorer: Scorer, search: Mapping[str, Any], seed: int) -> dict[str, Any]:
    """The resolved study, versions and seed, and what it takes to read the evaluations."""
    plugins = {point.dist.name for point in metadata.entry_points(group="wecopt") if point.dist}
    goal = scorer.goal
    return {
        "study": describe(scorer.problem) | {"search": jsonable(search)},
        "seed": seed,
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in sorted({*_PACKAGES, *plugins})},
        "objectives": [
            [name, "minimise" if sign > 0 else "maximise"] for name, sign in goal.objectives
        ],
        "metrics": list(goal.metrics),
        "variables": [
            {"path": variable.path, "columns": variable.columns()}
            | ({"choices": jsonable(span.values)} if isinstance(span, Choice) else {})
            for variable in scorer.spaces[0].variables
            for span in [variable.range]
        ],
    }
