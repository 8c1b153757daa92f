"""What the water costs."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from wecopt import CostModel, Farm, NonNegative, Response
from wecopt.waves import Floats


class LeaseCost(CostModel):
    """A lease by the farm's length, as in Peña-Sanchez et al. (2024), or by area. Item: "lease"."""

    kind = "lease"

    per_metre: NonNegative = 0.0
    """The price per metre of length, between the two devices that stand furthest apart."""
    per_square_metre: NonNegative = 0.0
    """The price per m² of the convex hull of the devices."""
    margin: NonNegative = 0.0
    """Water leased beyond the devices' centres on every side [m]. A length gains it twice."""

    def cost(self, farm: Farm, response: Response) -> Mapping[str, float]:
        return {"lease": self._price(farm.positions)[0]}

    def position_gradient(self, farm: Farm, response: Response) -> Floats:
        return self._price(farm.positions)[1]

    def _price(self, positions: Floats) -> tuple[float, Floats]:
        """The price, and its derivative by the positions."""
        corners = _convex_corners(positions)
        ring = positions[corners] @ [1, 1j]
        slope = np.zeros(len(positions), dtype=complex)

        spans = ring[:, None] - ring
        far, near = np.unravel_index(np.abs(spans).argmax(), spans.shape)
        length = abs(spans[far, near]) + 2 * self.margin
        slope[corners[[far, near]]] = self.per_metre * np.sign(spans[far, near]) * np.array([1, -1])

        ahead, behind = np.roll(ring, -1) - ring, np.roll(ring, 1) - ring
        area = ((ring - ring[0]).conj() * ahead).imag.sum() / 2
        area += self.margin * np.abs(ahead).sum() + np.pi * self.margin**2  # Steiner's formula
        by_corner = -0.5j * (ahead - behind) - self.margin * (np.sign(ahead) + np.sign(behind))
        slope[corners] += self.per_square_metre * by_corner

        price = self.per_metre * length + self.per_square_metre * area
        return float(price), np.column_stack([slope.real, slope.imag])

    @model_validator(mode="after")
    def _priced(self) -> Self:
        if not self.model_fields_set & {"per_metre", "per_square_metre"}:
            raise ValueError("give a price: per_metre or per_square_metre.")
        return self


def _convex_corners(positions: Floats) -> np.ndarray:
    """The indices of the convex hull's corners, anticlockwise; of a line, its two ends."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        return ConvexHull(positions).vertices
    except QhullError:
        along = positions[:, np.ptp(positions, axis=0).argmax()]
        return np.unique([along.argmin(), along.argmax()])
