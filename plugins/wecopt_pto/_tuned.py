"""A spring and damper that are set afresh for each sea state."""

from functools import cached_property

import numpy as np

from wecopt import (
    Controller,
    Hydrodynamics,
    Rao,
    Response,
    Seeds,
    UnsupportedError,
    Waves,
    linear_response,
)
from wecopt.waves import Floats

from ._states import seed_of_power
from ._tuning import Tuning, tune


class Tuned(Controller):
    """The springs and dampers that give the farm the most power in each sea state.

    No damping and no total stiffness is negative. Drag and `rated_power` are taken into account.
    The response has the settings as `stiffness` and `damping`, each (n_state, n_dof).
    """

    kind = "tuned"

    def respond(self, hydrodynamics: Hydrodynamics, seas: Waves) -> Response:
        return TunedResponse(hydrodynamics, seas)


class TunedResponse(Response):
    """The linear response at the tuned settings."""

    @property
    def stiffness(self) -> Floats:
        """Of the PTO [N/m], shape (n_state, n_dof)."""
        return self._tuning.stiffness

    @property
    def damping(self) -> Floats:
        """Of the PTO [N s/m], shape (n_state, n_dof)."""
        return self._tuning.damping

    @property
    def absorbed(self) -> Floats:
        return self._linear.absorbed

    @property
    def state_motion(self) -> Floats:
        return self._linear.state_motion

    @property
    def raos(self) -> list[Rao]:
        return self._linear.raos

    @property
    def drag_loss(self) -> float:
        return self._linear.drag_loss

    @property
    def warnings(self) -> tuple[str, ...]:
        said = list(self._linear.warnings)
        if not self._tuning.converged:
            said.append(
                "Tuning had not come to rest in every sea state, so power may be a little low."
            )
        if self._on_single_frequencies():
            said.append(
                "A tuned resonance is narrower than the spacing of the frequencies, which "
                "overstates the power. Give seas.grid more points, or the device some drag."
            )
        return tuple(said)

    def pullback(self, seeds: Seeds, positions: bool) -> dict[str, Floats]:
        """At the optimum, the settings' own change does nothing to the power."""
        seed = seed_of_power(seeds, Tuned.kind)
        if self._tuning.shared:
            raise UnsupportedError("'tuned' has no derivatives while only some devices are capped.")
        return self._linear.pullback({"power": seed}, positions)

    @cached_property
    def _tuning(self) -> Tuning:
        return tune(self.hydrodynamics, self.waves)

    @cached_property
    def _linear(self) -> Response:
        return linear_response(self.hydrodynamics, self.waves, self.stiffness, self.damping)

    def _on_single_frequencies(self) -> bool:
        """Whether a twentieth of the power comes from dofs that take most at one frequency."""
        if self.waves.regular or len(self.waves.omega) < 10:
            return False
        peaked = total = 0.0
        for rao, damping in zip(self.raos, self.damping, strict=True):
            speed = self.waves.omega[:, None, None] * np.abs(rao.amplitudes)
            power = (rao.weights[..., None] * damping * speed**2).sum(axis=1)
            by_dof = power.sum(axis=0)
            peaked += by_dof[power.max(axis=0) > by_dof / 2].sum()
            total += by_dof.sum()
        return peaked > total / 20
