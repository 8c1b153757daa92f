"""The one loop: ask the search, evaluate, store, tell."""

from collections.abc import Callable

from wecopt.errors import RunError
from wecopt.problem.scorer import Scorer
from wecopt.problem.trials import Outcome
from wecopt.results.store import Store

from .base import Proposals
from .executors import Executor

_PATIENCE = 50  # failures at the start of a run before it is given up


class Loop:
    """Drives searches, and keeps their `outcomes` in order."""

    def __init__(
        self, executor: Executor, store: Store | None, advance: Callable[[Outcome], None]
    ) -> None:
        self._executor, self._store, self._advance = executor, store, advance
        self.outcomes: list[Outcome] = []
        self._hopeless = True

    def drive(self, proposals: Proposals) -> None:
        """Evaluate all that `proposals` asks for. The budget is theirs to keep: see `limited`."""
        try:
            trials = next(proposals)
            while True:
                first = len(self.outcomes)
                outcomes = self._executor.map(Scorer.score, trials)
                for trial, outcome in zip(trials, outcomes, strict=True):
                    if self._store:
                        self._store.append(trial.digest(), outcome)
                    self._note(outcome)
                trials = proposals.send(self.outcomes[first:])
        except StopIteration:
            if self._hopeless and self.outcomes:
                self._give_up()
        finally:
            proposals.close()

    def _note(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        self._advance(outcome)
        self._hopeless &= outcome.error is not None
        if self._hopeless and len(self.outcomes) >= _PATIENCE:
            self._give_up()

    def _give_up(self) -> None:
        raise RunError(
            f"All {len(self.outcomes)} evaluations so far failed, so the search has stopped. "
            f"The first error was {self.outcomes[0].error}"
        )
