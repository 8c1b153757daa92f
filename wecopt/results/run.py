"""A run as it was stored: its answer, and every evaluation on the way."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wecopt.problem.description import from_tables
from wecopt.problem.problem import Problem
from wecopt.problem.snapshot import Snapshot
from wecopt.problem.trials import Outcome

if TYPE_CHECKING:
    import pandas


class Run:
    """What a search found.

    Reported designs were evaluated again at finer resolution, so their figures can differ a little
    from those in `history`.

    Attributes
    ----------
    folder
        Where the run is stored, if it is.
    study
        The resolved study, as the tables of a study file.
    """

    def __init__(
        self,
        facts: Mapping[str, Any],
        outcomes: Sequence[Outcome],
        folder: Path | None = None,
        problem: Problem | None = None,
    ) -> None:
        self.folder = folder
        self.study: Mapping[str, Any] = facts["study"]
        self._facts = facts
        self._answer: Mapping[str, Any] = facts.get("answer") or {
            "warnings": ["The run was stopped before it reported. Resume it to get its answer."]
        }
        self._outcomes = outcomes
        if problem is not None:
            self.problem = problem

    @cached_property
    def problem(self) -> Problem:
        """The problem that was solved. For a stored run it is rebuilt, which needs its plugins."""
        return from_tables(self.study)

    @property
    def evaluations(self) -> int:
        """How many evaluations the search spent, differences included."""
        return sum(outcome.spent for outcome in self._outcomes)

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return int(self._facts["seed"])

    @property
    def versions(self) -> Mapping[str, str]:
        """Of Python, and of the packages that made the run."""
        return self._facts["versions"]

    @property
    def method(self) -> str:
        """In words, which search ran; for "auto", what it picked and why."""
        return str(self._answer.get("method", self.study["search"]["kind"]))

    @property
    def objectives(self) -> dict[str, str]:
        """For each objective's metric, "maximise" or "minimise"."""
        return dict(self._facts["objectives"])

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the answer."""
        return list(self._answer["warnings"])

    @cached_property
    def best(self) -> Snapshot | None:
        """The best feasible design; of a front, its knee. None if nothing feasible was found."""
        index = self._answer.get("best")
        return None if index is None else self.optima[index]

    @cached_property
    def optima(self) -> list[Snapshot]:
        """The designs of the front, in the order of `front`. With one objective, the best alone."""
        return [self._snapshot(stored) for stored in self._answer.get("front", ())]

    @cached_property
    def front(self) -> "pandas.DataFrame":
        """A row for each of the `optima`, with its metrics and its design."""
        from .tables import front_table

        return front_table(self.optima, list(self.objectives))

    @cached_property
    def history(self) -> "pandas.DataFrame":
        """A row for each design tried, with the goal's metrics and the variables.

        `evaluation` is the budget used so far, and `level` how often the problem was refined.
        """
        from .tables import history_table

        return history_table(self._outcomes, self._facts)

    def to_dict(self) -> dict[str, Any]:
        """The answer in the types that JSON holds."""
        return {
            "evaluations": self.evaluations,
            "method": self.method,
            "seed": self.seed,
            "best": self.best and self.best.to_dict(),
            "front": [optimum.to_dict() for optimum in self.optima],
            "conditions": [],
            "warnings": self.warnings,
        }

    def _snapshot(self, stored: Mapping[str, Any]) -> Snapshot:
        snapshot = Snapshot.from_dict(stored)

        def evaluate() -> Any:
            problem = self.problem
            for _ in range(stored["level"]):
                problem = problem.refined()
            return problem.evaluate(snapshot.design)

        return snapshot.backed_by(evaluate)
