"""The whole course of one task: its starts, the search, and the polish."""

import os
from collections.abc import Generator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from wecopt.errors import InputError
from wecopt.problem.evaluation import Evaluation
from wecopt.problem.snapshot import Snapshot
from wecopt.problem.space import Space
from wecopt.problem.trials import Outcome, Trial
from wecopt.results.run import Run
from wecopt.waves import Floats

from .base import Search
from .combinators import limited
from .gradient import polish
from .result import load_run
from .task import Task
from .verdict import contenders

Start: TypeAlias = Mapping[str, Any] | Snapshot | Evaluation | Run | str | os.PathLike[str]
_POLISH_SHARE = 0.2


def course(
    task: Task, search: Search, polished: bool
) -> Generator[list[Trial], list[Outcome], list[Outcome]]:
    """Spend the task's budget. Returns all the outcomes, which begin with those of its starts."""

    def spent() -> int:
        return sum(outcome.spent for outcome in seen)

    def opening() -> Generator[list[Trial], list[Outcome], None]:
        if task.starts:
            yield [Trial(x) for x in task.starts]

    seen: list[Outcome] = yield from limited(opening(), task.budget)
    kept = int(_POLISH_SHARE * task.budget) if polished and not search.needs(task) else 0
    main = task.changed(budget=task.budget - spent() - kept)
    if main.budget > 0:
        seen += yield from limited(search.propose(main), main.budget)
    if polished and task.continuous.any() and seen:
        best = [outcome.x for outcome in contenders(seen, 1 if task.objectives == 1 else 100)]
        last = task.changed(budget=task.budget - spent(), starts=best)
        seen += yield from limited(polish(last), last.budget)
        task.notes.append("then polished")
    return seen


def as_starts(given: Start | Sequence[Start] | None, space: Space) -> list[Floats]:
    """The points of designs, of a run's optima, or of those of the run in a folder."""
    if given is None:
        return []
    if isinstance(given, list | tuple):
        return [x for item in given for x in as_starts(item, space)]
    if isinstance(given, str | os.PathLike):
        given = load_run(given)
    paths = {variable.path for variable in space.variables}
    if isinstance(given, Run):
        if given.best is None:
            raise InputError("start: that run reports no feasible design to start from.")
        designs = [given.best.design, *(o.design for o in given.optima if o is not given.best)]
    elif isinstance(given, Snapshot | Evaluation):
        designs = [given.design]
    elif isinstance(given, Mapping):
        if strays := sorted(set(given) - paths):
            raise InputError(
                f"start: {strays} are not varied; the variables are {sorted(paths)}. "
                "Write such values into the problem itself."
            )
        designs = [given]
    else:
        raise InputError(f"start: got {given!r}. Expected a design, a result or a run's folder.")
    points = [space.encode(design) for design in designs]
    for variable in space.variables:
        if any(np.abs(x[variable.indices] - 0.5).max() > 0.5 + 1e-9 for x in points):
            if variable is space.points:
                continue  # positions outside the area are repaired, as in any layout
            raise InputError(
                f"start: {variable.path} lies outside its range ({variable.range}). "
                "Widen the range, or change the start."
            )
    return [np.clip(x, 0, 1) for x in points]
