"""What a `CostModel` promises."""

from contextlib import suppress
from typing import Any

import numpy as np

from wecopt.errors import UnsupportedError
from wecopt.model.cost import CostModel
from wecopt.model.farm import Farm
from wecopt.model.linear import linear_response
from wecopt.model.response import Response
from wecopt.problem.stages import itemise

from .bench import Bench, require
from .component import repeatable


def items(model: CostModel, bench: Bench) -> None:
    """It names finite amounts, for a farm and for a single device."""
    for farm in (bench.farm, Farm.build(bench.site, bench.device, bench.farm.positions[:1])):
        itemise(model, farm, _response(bench, farm))


def smoothness(model: CostModel, bench: Bench) -> None:
    """If it claims to be smooth, its total does not jump as the farm spreads out."""
    if not model.smooth:
        return
    farm, response = bench.farm, _response(bench, bench.farm)

    def total(spread: float) -> float:
        offsets = farm.positions - farm.positions[0]
        moved = farm.moved(farm.positions[0] + spread * offsets)
        return sum(itemise(model, moved, response).values())

    spreads, rises = np.linspace(0.6, 4, 35), []
    for _ in range(8):  # close in on the steepest part
        steps = np.abs(np.diff([total(spread) for spread in spreads]))
        rises.append(steps.max())
        spreads = np.linspace(spreads[steps.argmax()], spreads[steps.argmax() + 1], 4)
    require(
        rises[-1] <= 0.05 * rises[0] + 1e-9 * abs(total(1.0)),
        f"The total jumps by {rises[-1]:.3g} as the devices move apart. Set smooth = False on "
        "the class, so that no search trusts its gradient.",
    )


def gradients(model: CostModel, bench: Bench) -> None:
    """The derivative by position, where offered, is true."""
    farm, response = bench.farm, _response(bench, bench.farm)
    step = bench.nudge(1e-5)
    with suppress(UnsupportedError):
        slope = model.position_gradient(farm, response)
        high, low = (
            sum(itemise(model, farm.moved(farm.positions + s), response).values())
            for s in (step, -step)
        )
        advice = "It is the derivative of the sum of all items, with the response held."
        bench.agree_in_slope(slope, step, high - low, "position_gradient()", advice)


def _response(bench: Bench, farm: Farm) -> Response:
    waves = bench.seas[-1].sample(bench.site.water)
    forces = bench.hydro.solve(farm, waves.omega, waves.directions)
    mass = np.tile(np.diag(farm.groups[0].mechanics.mass), len(farm))
    damping = farm.dofs.has_pto * mass * np.median(waves.omega)
    return linear_response(forces, waves, np.zeros(farm.n_dof), damping)


def _outputs(model: CostModel, bench: Bench) -> list[Any]:
    amounts = itemise(model, bench.farm, _response(bench, bench.farm))
    return [list(amounts), list(amounts.values())]


CHECKS = items, smoothness, gradients, repeatable(_outputs)
