"""A farm to design: its parts, what may vary, and what is wanted."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from wecopt.errors import InputError
from wecopt.model.cost import CostModel
from wecopt.model.device import Device
from wecopt.model.hydrodynamics import HydroModel
from wecopt.model.layout import LayoutParametrisation
from wecopt.model.metric import Metric
from wecopt.model.ranges import Range
from wecopt.model.response import Controller
from wecopt.model.seas import SeaStateSet
from wecopt.model.site import Site
from wecopt.waves import Floats

from .assembly import as_part, check
from .conditions import Condition, as_conditions
from .economics import Economics
from .evaluation import Evaluation
from .goal import Goal, Limit, Measure
from .gradient import Differentiation
from .parts import ROOTS, Design, Parts
from .space import Space
from .stages import Stages

if TYPE_CHECKING:
    import pymoo.core.problem


class Problem:
    """The six components at a site, with the variables and the goal.

    Parameters
    ----------
    device
        One device, or a list of them for a mixed farm.
    hydro
        By default, multiple scattering.
    cost
        One cost model, or a list of them.
    vary
        The range of each field to search over, by path. The layout's own are varied unasked.
    hold
        Those of the layout's own variables to leave as written: paths, or "layout" for all.
    maximise, minimise
        Metrics by name, or functions of an `Evaluation`: one, or a list.
    subject_to
        A limit for each such metric.
    conditions
        Lists of values by path, of which every combination is a condition; or a list of cases,
        each a mapping from paths to values with an optional "name".

    Attributes
    ----------
    parts
        The components as written: ``parts.site``, ``parts.layout``, ...
    """

    def __init__(
        self,
        *,
        site: Site,
        device: Device | Sequence[Device],
        layout: LayoutParametrisation,
        seas: SeaStateSet,
        controller: Controller,
        hydro: HydroModel | None = None,
        cost: CostModel | Sequence[CostModel] = (),
        economics: Economics | None = None,
        vary: Mapping[str, Range] | None = None,
        hold: str | Sequence[str] = (),
        maximise: Measure | Sequence[Measure] = (),
        minimise: Measure | Sequence[Measure] = (),
        subject_to: Mapping[Measure, Limit] | None = None,
        conditions: Mapping[str, Sequence[Any]] | Sequence[Mapping[str, Any]] | None = None,
    ) -> None:
        given = site, device, layout, hydro, seas, controller, cost, economics
        self.parts = Parts(**{r: as_part(r, part) for r, part in zip(ROOTS, given, strict=True)})
        self._options: dict[str, Any] = {
            "vary": dict(vary or {}),
            "hold": [hold] if isinstance(hold, str) else list(hold),
            "maximise": maximise,
            "minimise": minimise,
            "subject_to": subject_to,
            "conditions": conditions,
        }
        self._goal = Goal(maximise, minimise, subject_to)
        self._conditions = as_conditions(conditions)
        self._stages = Stages()
        farm = self._stages.farm(self.parts)
        self._space = Space(self.parts, farm, self._options["vary"], self._options["hold"])
        roots = {variable.path.partition(".")[0] for variable in self._space.variables}
        self._stages.plan(
            conditions=max(len(self._conditions), 1),
            reuse=bool(roots) and roots <= {"controller", "cost", "economics"},
        )
        movable = bool(roots & {"layout", "device"})
        check(self._draft(), self._goal, movable)
        self._cases = [self._under(condition, movable) for condition in self._conditions]

    @property
    def design(self) -> dict[str, Any]:
        """The values of the variables as written, by path."""
        return dict(self._space.written)

    @property
    def variables(self) -> dict[str, Range]:
        """What a search varies, by path."""
        return {variable.path: variable.range for variable in self._space.variables}

    def evaluate(self, design: Design | None = None) -> Evaluation:
        """The design as written, or with the values in `design` in place of the written ones."""
        evaluation = self._draft(design)
        _ = evaluation.hydrodynamics  # refuses an impossible farm now; the solving still waits
        return evaluation

    def gradient(
        self, design: Design | None = None, metric: Measure | None = None
    ) -> dict[str, Any]:
        """The derivative of `metric` by each value of `design`, in a mapping shaped like it.

        By default the design is the variables as written, and the metric is the first objective.
        Adjoints give what the components offer, and central differences give the rest.
        """
        continuous = [v for v in self._space.variables if v.continuous]
        design = design or {
            v.path: self.design[v.path] for v in continuous if v.path in self.design
        }
        if metric is None and not self._goal.objectives:
            raise InputError("gradient: name a metric, such as 'power'; the problem has no goal.")
        measure = metric or self._goal.objectives[0].name

        def function(evaluation: Evaluation) -> float:
            if isinstance(measure, str):
                return evaluation.metrics[measure]
            return (measure.function if isinstance(measure, Metric) else measure)(evaluation)

        evaluation = self.evaluate(design)
        for path, value in design.items():
            if np.asarray(value).dtype.kind not in "fiu":
                raise InputError(f"{path} has no derivative: {value!r} is not a number.")
        spans = self._space.spans
        job = Differentiation(self.evaluate, evaluation, [function], list(design), spans)
        slopes = job.finish()[0]
        return {path: slopes[path] if slopes[path].ndim else float(slopes[path]) for path in design}

    def replace(self, **changes: Any) -> "Problem":
        """A new problem with some of the arguments changed."""
        parts = {root: getattr(self.parts, root) for root in ROOTS}
        return Problem(**(parts | self._options | changes))

    def at(self, condition: str | Mapping[str, Any]) -> "Problem":
        """The problem under one condition: a case's name, or any values by path."""
        if not isinstance(condition, str):
            values = {path: value for path, value in condition.items() if path != "name"}
            return self._under(Condition(None, values), movable=True)
        for known, case in zip(self._conditions, self._cases, strict=True):
            if known.name == condition:
                return case
        names = [known.name for known in self._conditions if known.name]
        raise InputError(f"There is no condition named '{condition}'. The names are {names}.")

    def refined(self) -> "Problem":
        """The problem at finer frequency resolution and truncation."""
        finer = copy.copy(self)
        finer.parts = self.parts.refined()
        finer._cases = [case.refined() for case in self._cases]
        return finer

    def decode(self, x: Floats) -> dict[str, Any]:
        """The design at a point of the unit cube, with its layout repaired; see `to_pymoo`."""
        return self._space.decode(self._space.repair(np.asarray(x, dtype=float)))

    def encode(self, design: Design) -> Floats:
        """The point of the unit cube that stands for `design`."""
        return self._space.encode(design)

    def to_pymoo(self) -> "pymoo.core.problem.Problem":
        """A pymoo problem over the unit cube, whose points `decode` turns into designs.

        Objectives are minimised, so those to maximise change sign. The constraints are those of
        the goal, then one for the fit of the layout.
        """
        from .adapter import PymooProblem

        return PymooProblem(self)

    def _draft(self, design: Design | None = None) -> Evaluation:
        """An evaluation in which nothing has been placed or checked yet."""
        parts = self.parts.apply(design or {}, self._space.per_device)
        return Evaluation(
            {**self._space.written, **(design or {})}, parts, self._goal, self._stages
        )

    def _under(self, condition: Condition, movable: bool) -> "Problem":
        """One case of this problem. It shares the stages, and so whatever it can of the work."""
        if clash := set(condition.values) & set(self.variables):
            raise InputError(f"conditions: {sorted(clash)} cannot be both a condition and varied.")
        whole = {r: as_part(r, part) for r, part in condition.values.items() if r in ROOTS}
        fields = {path: value for path, value in condition.values.items() if path not in ROOTS}
        case = copy.copy(self)
        case._options = self._options | {"conditions": None}
        case._conditions, case._cases = [], []
        try:
            case.parts = replace(self.parts, **whole).apply(fields)
            farm = self._stages.farm(case.parts)
            case._space = Space(case.parts, farm, self._options["vary"], self._options["hold"])
            check(case._draft(), self._goal, movable)
        except InputError as error:
            raise InputError(
                f"conditions ({condition.name or condition.values}): {error}"
            ) from None
        return case
