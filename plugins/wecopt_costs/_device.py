"""What the devices themselves cost."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from wecopt import CostModel, Farm, InputError, NonNegative, Response, label
from wecopt.waves import Floats


class DeviceCost(CostModel):
    """A price for each device, which may grow with its size and rating. Item: "devices"."""

    kind = "device"

    each: NonNegative | dict[str, NonNegative] = 0.0
    """The price of one device, or a price for each kind of device."""
    per_cubic_metre: NonNegative = 0.0
    """A further price per m³ of displaced volume."""
    per_rated_watt: NonNegative = 0.0
    """A further price per W of `rated_power`."""

    def cost(self, farm: Farm, response: Response) -> Mapping[str, float]:
        total = 0.0
        for group in farm.groups:
            kind, rating = label(group.device), group.device.rated_power
            each = self.each.get(kind) if isinstance(self.each, dict) else self.each
            if each is None:
                raise InputError(f"cost.device.each: {self.each} has no price for '{kind}'.")
            if self.per_rated_watt and rating is None:
                raise InputError("cost.device.per_rated_watt: give each device a rated_power.")
            extras = self.per_cubic_metre * group.hull.volume + self.per_rated_watt * (rating or 0)
            total += len(group.members) * (each + extras)
        return {"devices": total}

    def position_gradient(self, farm: Farm, response: Response) -> Floats:
        return np.zeros_like(farm.positions)

    @model_validator(mode="after")
    def _priced(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("give a price: each, per_cubic_metre or per_rated_watt.")
        return self
