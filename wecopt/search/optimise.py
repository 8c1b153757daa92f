"""`optimise`: from a problem to a result."""

import os
import secrets
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from wecopt.errors import InputError
from wecopt.model.component import FieldError, Value, label
from wecopt.problem.problem import Problem
from wecopt.problem.scorer import Scorer
from wecopt.problem.snapshot import jsonable
from wecopt.results.store import Store

from . import progress as bars
from .base import Search
from .catalogue import as_search
from .executors import executor
from .facts import opening_facts
from .loop import Loop
from .plan import Start, as_starts, course
from .result import Result
from .task import Task
from .verdict import Verdict, judge

DEFAULT_EVALUATIONS = 2000


class Settings(Value):
    """The options that every search takes."""

    evaluations: Annotated[int, Field(ge=1)] | None = None
    """The budget. By default 2,000, or all that a sweep needs."""
    seed: Annotated[int, Field(ge=0)] | None = None
    """Makes the run repeat exactly. By default one is drawn, and recorded."""
    polish: bool = False
    """Spend the last fifth of the budget on refining the result by gradients."""
    workers: Annotated[int, Field(ge=1)] = 1
    """The number of local processes that evaluate designs."""


def optimise(
    problem: Problem,
    search: str | Search | Any = "auto",
    *,
    evaluations: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    start: Start | Sequence[Start] | None = None,
    polish: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Search for the best design, or for the front if there are several objectives.

    Parameters
    ----------
    search
        A kind, a `Search`, or a pymoo algorithm object. Further keywords are its options.
    evaluations, seed, polish, workers
        As in a study file's `search` table.
    out
        A folder for the run, its tables, plots and report. Without it nothing is written.
    start
        A design, an earlier result or its folder, or a list of those. The result is never worse
        than a feasible start.
    progress
        Whether to draw a progress bar. By default, only on a terminal.
    """
    try:
        settings = Settings(evaluations=evaluations, seed=seed, polish=polish, workers=workers)
    except FieldError as error:
        raise error.under("search") from None
    method = as_search(search, options, also=(*Settings.model_fields, "start"))
    scorer = Scorer(problem)
    seed = secrets.randbits(31) if settings.seed is None else settings.seed
    task = _task(scorer, method, settings, seed)
    task.starts = as_starts(start, scorer.spaces[0])
    resolved = jsonable(method) | {"evaluations": task.budget, "seed": seed, "polish": polish}
    facts = opening_facts(scorer, resolved, seed)
    folder = None if out is None else Path(out)
    with ExitStack() as stack:
        store = stack.enter_context(Store.create(folder)) if folder else None
        for key, value in facts.items() if store else ():
            store.put(key, value)  # type: ignore[union-attr]
        pool = stack.enter_context(executor(scorer, settings.workers, scheduler))
        with bars.progress(task.budget, scorer.goal.objectives, progress) as advance:
            loop = Loop(pool, store, advance)
            loop.drive(course(task, method, settings.polish))
        verdict = judge(
            loop.outcomes,
            scorer.goal,
            lambda trials: pool.map(Scorer.report, trials),
            loop.outcomes[: len(task.starts)],
        )
        facts["answer"] = _answer(verdict, ", ".join([label(method), *task.notes]))
        if store:
            store.put("answer", facts["answer"])
    return Result(facts, loop.outcomes, folder, problem)


def _task(scorer: Scorer, search: Search, settings: Settings, seed: int) -> Task:
    task = Task(scorer, settings.evaluations or DEFAULT_EVALUATIONS, np.random.default_rng(seed))
    if not task.objectives:
        raise InputError("goal: there is no objective. Give maximise or minimise, such as 'power'.")
    if not task.size:
        raise InputError(
            "vary: there is nothing to vary. Add a range for a field, or use a layout such as "
            "'free', which has variables of its own."
        )
    if task.objectives > 1 and not search.multi_objective:
        raise InputError(
            f"search: '{label(search)}' takes one objective, and the goal has {task.objectives}. "
            "Use 'auto' or 'nsga2', or make the other objectives constraints."
        )
    if settings.evaluations is None and (needed := search.needs(task) or 0) <= 10**6:
        task.budget = max(task.budget, needed)
    search.check(task)
    return task


def _answer(verdict: Verdict, method: str) -> dict[str, Any]:
    return {
        "front": [f.snapshot.to_dict() | {"level": f.fine.level} for f in verdict.front],
        "best": verdict.best,
        "warnings": verdict.warnings,
        "method": method,
    }
