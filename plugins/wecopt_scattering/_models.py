"""The hydro models that a user names."""

from typing import Annotated, Literal, Self

from pydantic import Field

from wecopt import Farm, Hydrodynamics, HydroModel, Uncoupled
from wecopt.waves import Floats


class MultipleScattering(HydroModel):
    """Exact linear interaction between any bodies, by the theory of Kagemoto and Yue (1986)."""

    kind = "multiple-scattering"

    tolerance: Annotated[float, Field(ge=1e-14, le=0.1)] = 1e-3
    """The relative error to aim for in forces and power. It sets every truncation."""
    evanescent: Literal["auto"] | Annotated[int, Field(ge=0, le=200)] = "auto"
    """How many evanescent modes pass between devices: a count, or "auto" to follow the gaps."""

    def solve(self, farm: Farm, omega: Floats, directions: Floats) -> Hydrodynamics:
        from ._interaction import Interaction, Lone

        interaction = Interaction(farm, omega, directions, self.tolerance, self.evanescent)
        return interaction if len(farm) > 1 else Lone(interaction)

    def refined(self) -> Self:
        return self.replace(tolerance=max(self.tolerance / 10, 1e-14))


class PointAbsorber(HydroModel):
    """Devices feel the waves that others radiate, but none that they scatter (Budal 1977)."""

    kind = "point-absorber"

    def solve(self, farm: Farm, omega: Floats, directions: Floats) -> Hydrodynamics:
        from ._point_absorber import PointAbsorbers

        return PointAbsorbers(farm, omega, directions)


class Isolated(HydroModel):
    """Every device as if it stood alone in open water."""

    kind = "isolated"

    def solve(self, farm: Farm, omega: Floats, directions: Floats) -> Hydrodynamics:
        return Uncoupled(farm, omega, directions)
