"""What drag costs, and the waves in which a buoy leaves the water."""

from typing import TYPE_CHECKING

import numpy as np

from wecopt import DOFS, Drag, Metric, Response, RunError, UnsupportedError, label
from wecopt.waves import Floats

from .optimal import OptimalResponse
from .states import select, shapes
from .tuned import TunedResponse

if TYPE_CHECKING:
    from wecopt import Evaluation

_TOLERANCE, _ITERATIONS = 1e-5, 40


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

    In logarithms the exposure is nearly linear in the height, so secants converge at once.
    """
    _is_linear(evaluation)
    waves, response = evaluation.waves, evaluation.response
    variance = waves.variance.sum(axis=(1, 2))
    states = np.array(
        [state for state in shapes(waves)[0] if variance[state] * waves.probability[state] > 0]
    )
    if not len(states):
        raise UnsupportedError("breaching_height has no meaning here: there are no waves.")
    heights = 2 * np.sqrt(waves.squared_size * variance[states])
    gain, miss, slope = np.zeros(len(states)), np.log(_exposure(response)[states]), 1.0
    if not Drag(response.hydrodynamics, waves):
        return float((heights * np.exp(-miss)).min())
    for _ in range(_ITERATIONS):
        step = -miss / slope
        gain += step
        if np.abs(step).max() < _TOLERANCE:
            return float((heights * np.exp(gain)).min())
        scaled = select(waves, states, np.exp(gain))
        before, response = miss, evaluation.parts.controller.respond(response.hydrodynamics, scaled)
        miss = np.log(_exposure(response))
        slope = np.clip(
            np.divide(miss - before, step, out=np.ones_like(step), where=step != 0), 0.2, 5
        )
    raise RunError("The search for breaching_height did not converge.")


def _exposure(response: Response) -> Floats:
    """The largest heave relative to the incident surface, over the draught, shape (n_state,)."""
    farm, waves = response.farm, response.waves
    heaves = farm.dofs.axis == DOFS.index("heave")
    draughts = np.array([device.hull().draught for device in farm.catalogue])[farm.types]
    variance = np.zeros((len(waves), len(farm)))
    for rao in response.raos:
        relative = -response.hydrodynamics.incident.astype(complex)
        relative[..., farm.dofs.owner[heaves]] += rao.amplitudes[..., heaves]
        states = slice(None) if rao.states is None else rao.states
        variance[states] = np.tensordot(waves.variance[states], np.abs(relative) ** 2, axes=2)
    return (np.sqrt(waves.squared_size * variance) / draughts).max(axis=1)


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
    "The wave height, or Hs, at which heave relative to the incident surface reaches a draught",
    requires=_is_linear,
)
