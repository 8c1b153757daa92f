"""What drag costs, and the waves in which a buoy leaves the water."""

from typing import TYPE_CHECKING

import numpy as np

from wecopt import DOFS, Drag, Metric, Response, RunError, UnsupportedError, label
from wecopt.waves import Floats, Integers

from ._optimal import OptimalResponse
from ._states import select, shapes
from ._tuned import TunedResponse

if TYPE_CHECKING:
    from wecopt import Evaluation

_TOLERANCE, _ITERATIONS = 1e-4, 40


def _has_drag(evaluation: "Evaluation") -> None:
    if not Drag(evaluation.hydrodynamics, evaluation.waves):
        raise UnsupportedError("no device has drag. Set device.drag_coefficient.")


def _is_linear(evaluation: "Evaluation") -> None:
    response = evaluation.response
    if not (isinstance(response, TunedResponse | OptimalResponse) or response.pto):
        raise UnsupportedError(
            f"it needs a linear PTO, which the controller '{label(evaluation.parts.controller)}' "
            "is not. Use 'spring-damper' or 'tuned'."
        )


def _breaching_height(evaluation: "Evaluation") -> float:
    """Scale each sea state until a keel first meets the surface, and give the lowest such height.

    In logarithms the exposure is nearly linear in the height, and exactly so without drag. Secants
    converge quickly, and states that cannot be the lowest are dropped on the way.
    """
    _is_linear(evaluation)
    waves, response = evaluation.waves, evaluation.response
    variance = waves.variance.sum(axis=(1, 2))
    states = np.array(
        [state for state in shapes(waves)[0] if variance[state] * waves.probability[state] > 0]
    )
    if not len(states):
        raise UnsupportedError("breaching_height has no meaning here: there are no waves.")
    own = np.log(2 * np.sqrt(waves.squared_size * variance))
    height, miss, slope = own[states], np.log(_exposure(response, states)), np.ones(len(states))
    for _ in range(_ITERATIONS):
        step = -miss / slope
        height = height + step
        doubt = 2 * np.abs(step) * bool(Drag(response.hydrodynamics, waves))
        rivals = height - doubt <= (height + doubt).min()
        if doubt[rivals].max() < _TOLERANCE:
            return float(np.exp(height.min()))
        states, height, before, step = states[rivals], height[rivals], miss[rivals], step[rivals]
        scaled = select(waves, states, np.exp(height - own[states]))
        response = evaluation.parts.controller.respond(response.hydrodynamics, scaled)
        miss = np.log(_exposure(response, np.arange(len(states))))
        slope = np.divide(miss - before, step, out=np.ones_like(step), where=step != 0).clip(0.2, 5)
    raise RunError("The search for breaching_height did not converge.")


def _exposure(response: Response, states: Integers) -> Floats:
    """In each of the `states`: the largest heave relative to the arriving waves, in draughts."""
    farm, waves = response.farm, response.waves
    heaves = farm.dofs.axis == DOFS.index("heave")
    draughts = np.array([device.hull().draught for device in farm.catalogue])[farm.types]
    variance = np.zeros((len(waves), len(farm)))
    for rao in response.raos:
        own = states if rao.states is None else np.intersect1d(states, rao.states)
        if len(own):
            relative = -response.hydrodynamics.local_incident(rao.amplitudes).astype(complex)
            relative[..., farm.dofs.owner[heaves]] += rao.amplitudes[..., heaves]
            variance[own] = np.tensordot(waves.variance[own], np.abs(relative) ** 2, axes=2)
    return (np.sqrt(waves.squared_size * variance[states]) / draughts).max(axis=1)


DRAG_LOSS = Metric(
    "drag_loss",
    lambda evaluation: evaluation.response.drag_loss,
    "W",
    "Taken from the bodies' motion by drag, mean over the seas",
    partials=lambda evaluation: {"response.drag_loss": 1.0},
    requires=_has_drag,
)
BREACHING_HEIGHT = Metric(
    "breaching_height",
    _breaching_height,
    "m",
    "The wave height, or Hs, at which heave relative to the arriving waves reaches a draught",
    requires=_is_linear,
)
