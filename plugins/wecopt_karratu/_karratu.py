"""The KARRATU cost model."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

from wecopt import CostModel, Farm, InputError, NonNegative, Positive, Response

from ._sharing import MooringCounts, count_parts


class Karratu(CostModel):
    """Each device lies in a square of rope, with a chain and an anchor at each corner.

    Neighbours within `anchor_spacing` share two anchors. Those whose squares touch also share two
    chains and a side (Peña-Sanchez et al. 2024). The default prices are that paper's, in euros.
    Items: "anchors", "chains", "sides" and "installation".
    """

    kind = "karratu"
    smooth = False

    diameter: Positive | None = None
    """The diameter that the default lengths follow [m]. By default, that of the widest device."""
    side_length: Positive | None = None
    """The side of a square [m]. By default, two diameters."""
    anchor_spacing: Positive | None = None
    """Between adjacent anchors of one device [m]. By default, eight diameters."""
    chain_length: Positive = 253.0
    """Of one chain [m]. The default follows from the paper's lease price, for a 5 m diameter."""
    anchor_price: NonNegative = 114e3
    """Of one anchor."""
    installation_price: NonNegative = 44e3
    """Of laying one anchor."""
    chain_price: NonNegative = 755.0
    """Per metre of chain."""
    side_price: NonNegative = 182.0
    """Per metre of side."""
    max_skew: float = Field(default=10.0, ge=0, lt=45)
    """How far a neighbour may lie off the axis of a square and still share [degrees]."""

    def counts(self, farm: Farm) -> MooringCounts:
        """How many anchors, chains and sides the farm needs."""
        return count_parts(farm.positions, *self._lengths(farm), np.radians(self.max_skew))

    def cost(self, farm: Farm, response: Response) -> Mapping[str, float]:
        anchors, chains, sides = self.counts(farm)
        return {
            "anchors": anchors * self.anchor_price,
            "chains": chains * self.chain_length * self.chain_price,
            "sides": sides * self._lengths(farm)[0] * self.side_price,
            "installation": anchors * self.installation_price,
        }

    def _lengths(self, farm: Farm) -> tuple[float, float]:
        diameter = self.diameter or 2 * float(farm.radii.max())
        side, reach = self.side_length or 2 * diameter, self.anchor_spacing or 8 * diameter
        if reach < side:
            raise InputError(
                f"cost.karratu: anchor_spacing is {reach:g} m, less than side_length ({side:g} m). "
                "The anchors lie outside the square: raise anchor_spacing."
            )
        return side, reach
