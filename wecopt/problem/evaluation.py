"""One design, worked out as far as it is asked about."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wecopt.errors import InputError, UnsupportedError, suggest
from wecopt.model.farm import Farm
from wecopt.model.hydrodynamics import Hydrodynamics
from wecopt.model.metric import Metric
from wecopt.model.response import Response
from wecopt.model.seas import Waves

from .cautions import cautions
from .metrics import known_metrics
from .parts import Design, Parts
from .stages import Stages, itemise

if TYPE_CHECKING:
    from .goal import Goal
    from .snapshot import Snapshot


class Evaluation:
    """What follows from one design. Each attribute is computed when it is first read.

    Attributes
    ----------
    design
        The values of the variables, and of whatever else was set, by path.
    parts
        The components with the design written in: ``parts.controller``, ``parts.layout``, ...
    site, economics
        Two of those parts.
    """

    def __init__(self, design: Design, parts: Parts, goal: "Goal", stages: Stages) -> None:
        self.design = design
        self.parts = parts
        self.site = parts.site
        self.economics = parts.economics
        self._goal = goal
        self._stages = stages
        self._values: dict[str, float] = {}

    @cached_property
    def farm(self) -> Farm:
        """The devices in their places."""
        return self._stages.farm(self.parts)

    @cached_property
    def waves(self) -> Waves:
        """The seas, on the frequencies and directions in use."""
        return self._stages.waves(self.parts)

    @cached_property
    def hydrodynamics(self) -> Hydrodynamics:
        """The forces in the farm."""
        return self._stages.hydrodynamics(self.parts, self.farm, self.waves)

    @cached_property
    def response(self) -> Response:
        """Power and motion under the controller."""
        return self._stages.response(self.parts, self.hydrodynamics, self.waves)

    @cached_property
    def alone(self) -> Response:
        """The same, were each device alone."""
        return self._stages.response(self.parts, self._stages.alone(self.hydrodynamics), self.waves)

    @cached_property
    def costs(self) -> dict[str, float]:
        """The capital cost, item by item."""
        total: dict[str, float] = {}
        for model in self.parts.cost:
            for item, amount in itemise(model, self.farm, self.response).items():
                total[item] = total.get(item, 0.0) + amount
        return total

    @property
    def metrics(self) -> Mapping[str, float]:
        """Every metric that has a meaning here, by name. Each is computed when it is read."""
        return Metrics(self, {**known_metrics(), **self._goal.metrics}, self._values)

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures, each said once."""
        return list(dict.fromkeys([*cautions(self), *self._goal.breaches(self.metrics)]))

    def snapshot(self) -> "Snapshot":
        """The figures as plain values, which can be stored and printed."""
        from .snapshot import Snapshot

        return Snapshot.of(self)

    def _repr_html_(self) -> str:
        return self.snapshot()._repr_html_()


class _MissingMetricError(UnsupportedError, KeyError):
    __str__ = Exception.__str__  # KeyError would quote the message


class Metrics(Mapping[str, float]):
    """An evaluation's metrics, computed on demand and kept in `values`."""

    def __init__(self, source: Any, known: Mapping[str, Metric], values: dict[str, float]) -> None:
        self.known = known
        self._source = source
        self._values = values

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            if name not in self.known:
                raise _MissingMetricError(
                    f"There is no metric {name!r}. {suggest(name, self.known)}"
                )
            try:
                value = self.known[name].function(self._source)
            except UnsupportedError as error:
                raise _MissingMetricError(str(error)) from None
            self._values[name] = value if type(value) is int else float(value)
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name in self.known if self._applies(name) and name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return repr(dict(self))

    def _applies(self, name: str) -> bool:
        try:
            (self.known[name].requires or bool)(self._source)
        except InputError:
            return False
        return True
