"""Where evaluations run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol, TypeVar

from wecopt.problem.scorer import Scorer
from wecopt.problem.trials import Trial

T = TypeVar("T")


class Executor(Protocol):
    """Applies a method of the problem's `Scorer` to trials."""

    def map(self, method: Callable[[Scorer, Trial], T], trials: Sequence[Trial]) -> Iterator[T]:
        """The results in the order of the trials, each as soon as those before it are done."""


class _InProcess:
    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer

    def map(self, method: Callable[[Scorer, Trial], T], trials: Sequence[Trial]) -> Iterator[T]:
        return (method(self._scorer, trial) for trial in trials)


@contextmanager
def executor(scorer: Scorer, workers: int, scheduler: str | None) -> Iterator[Executor]:
    """An executor with one BLAS thread in each process, so that all give the same bits."""
    import scipy.linalg  # noqa: F401  # its BLAS must be loaded before it can be limited
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield _InProcess(scorer)
