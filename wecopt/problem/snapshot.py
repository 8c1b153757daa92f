"""An evaluation's figures as plain values."""

import html
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wecopt.errors import UnsupportedError
from wecopt.model.component import Value, label, plain
from wecopt.model.farm import Farm
from wecopt.model.hydrodynamics import Hydrodynamics
from wecopt.model.response import Response
from wecopt.waves import Floats

if TYPE_CHECKING:
    from .evaluation import Evaluation


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """What a run reports of one design. It is read back without solving anything.

    Attributes
    ----------
    metrics, design, costs, warnings
        As in an `Evaluation`.
    devices
        For each device: its `kind`, `x` and `y` [m], `heading` [degrees], `row`, mean `power` [W],
        largest `motion` [m], the `radius`, `draught`, `volume` and `waterplane_area` of its hull,
        and a linear PTO's `stiffness` and `damping` (by dof, if it acts on several).
    """

    metrics: Mapping[str, float]
    design: Mapping[str, Any]
    costs: Mapping[str, float]
    warnings: list[str]
    devices: list[dict[str, Any]]
    _source: "Callable[[], Evaluation] | None" = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, evaluation: "Evaluation") -> "Snapshot":
        """The figures of `evaluation`."""
        return cls(
            metrics=dict(evaluation.metrics),
            design=jsonable(dict(evaluation.design)),
            costs=evaluation.costs,
            warnings=evaluation.warnings,
            devices=device_figures(evaluation.farm, evaluation.response),
        )

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Snapshot":
        """The inverse of `to_dict`."""
        metrics = {k: math.nan if v is None else v for k, v in stored["metrics"].items()}
        others = {name: stored[name] for name in ("design", "costs", "warnings", "devices")}
        return cls(metrics=metrics, **others)

    def to_dict(self) -> dict[str, Any]:
        """As JSON holds it, with None for a number that is not finite."""
        names = ("metrics", "design", "costs", "warnings", "devices")
        return {name: jsonable(getattr(self, name)) for name in names}

    def backed_by(self, source: "Callable[[], Evaluation]") -> "Snapshot":
        """A copy whose `evaluation` comes from `source`."""
        return replace(self, _source=source)

    @property
    def positions(self) -> Floats:
        """Of the devices [m], shape (n_device, 2)."""
        return np.array([[device["x"], device["y"]] for device in self.devices])

    @cached_property
    def evaluation(self) -> "Evaluation":
        """The design evaluated again, for what the figures leave out. It needs the plugins."""
        if self._source is None:
            raise UnsupportedError("Use problem.evaluate(design) to evaluate this design again.")
        return self._source()

    @property
    def farm(self) -> Farm:
        """That of `evaluation`."""
        return self.evaluation.farm

    @property
    def hydrodynamics(self) -> Hydrodynamics:
        """That of `evaluation`."""
        return self.evaluation.hydrodynamics

    @property
    def response(self) -> Response:
        """That of `evaluation`."""
        return self.evaluation.response

    def _repr_html_(self) -> str:
        figures = [*self.metrics.items(), *((f"cost: {k}", v) for k, v in self.costs.items())]
        rows = "".join(f"<tr><th>{html.escape(k)}</th><td>{v:,.6g}</td></tr>" for k, v in figures)
        notes = "".join(f"<li>{html.escape(warning)}</li>" for warning in self.warnings)
        return f"<table>{rows}</table><ul>{notes}</ul>"


def jsonable(value: Any) -> Any:
    """`value` in the types that JSON holds. A component becomes its table in a study file."""
    if isinstance(value, Value):
        kind = {"kind": label(value)} if hasattr(value, "kind") else {}
        fields = {name: getattr(value, name) for name in type(value).model_fields}
        defaults = {name: field.default for name, field in type(value).model_fields.items()}
        return kind | {
            name: jsonable(item)
            for name, item in fields.items()
            if not (item is None and defaults[name] is None)
        }
    value = plain(value) if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return getattr(value, "__qualname__", None) or str(value)


def device_figures(farm: Farm, response: Response) -> list[dict[str, Any]]:
    """The `Snapshot.devices` of a farm."""
    devices: list[dict[str, Any]] = [{} for _ in range(len(farm))]
    for group in farm.groups:
        for index, dofs in zip(group.members, group.dofs, strict=True):
            devices[index] = {
                "kind": label(group.device),
                "x": farm.positions[index, 0],
                "y": farm.positions[index, 1],
                "heading": np.degrees(farm.headings[index]),
                "row": farm.rows[index],
                "power": response.device_power[index],
                "motion": response.device_motion[index],
                "radius": group.hull.radius,
                "draught": group.hull.draught,
                "volume": group.hull.volume,
                "waterplane_area": group.hull.waterplane_area,
            }
            driven = [
                (k, i) for k, i in zip(group.device.dofs, dofs, strict=True) if farm.dofs.has_pto[i]
            ]
            for name, values in response.pto.items():
                by_dof = {dof: values[at] for dof, at in driven}
                devices[index][name] = by_dof if len(driven) > 1 else values[driven[0][1]]
    return jsonable(devices)
