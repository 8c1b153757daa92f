"""Five heaving buoys in a line off the Basque coast. README.md lists what is assumed."""

import argparse
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar

from wecopt import Problem, Site
from wecopt_costs import LeaseCost
from wecopt_cylinder import Cylinder
from wecopt_karratu import Karratu
from wecopt_layouts import FixedLayout, LineLayout
from wecopt_pto import SpringDamper
from wecopt_seas import Climate
from wecopt_spectral import Spectral

DIAMETER = 5.0
ALIGNMENTS = (0, 45, 90)  # degrees from the wave crests: at 0 all devices meet a crest at once


def options(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a coarse version, in seconds")
    parser.add_argument("--out", type=Path, default=Path("runs/pena_sanchez_2024"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    return arguments


def farm_problem(quick=False):
    """The farm under spectral control. Its lcoe is the paper's LCoE*, per MWh."""
    return Problem(
        site=Site(depth=80),
        device=Cylinder(radius=DIAMETER / 2, draught=5),
        layout=LineLayout(gaps=[2 * DIAMETER, 2 * DIAMETER], symmetric=True),
        seas=Climate(name="bilbao", states=4 if quick else 16, direction=0),
        controller=Spectral(
            max_motion=2,
            max_force=5e5,
            realisations=2 if quick else 10,
            period=100,
            harmonics=30 if quick else 50,
            points_per_period=4,
            tolerance=0.005,
        ),
        cost=[Karratu(), LeaseCost(per_metre=11.7e3, margin=4 * DIAMETER)],
        minimise="lcoe",
    )


def one_device(problem):
    return problem.replace(layout=FixedLayout(positions=[(0, 0)]))


def with_damper(problem):
    """The same farm, with the passive damper that suits one device best."""
    alone = one_device(problem.replace(controller=SpringDamper(damping=1e5)))

    def loss(exponent):
        return -alone.evaluate({"controller.damping": 10**exponent}).metrics["power"]

    best = minimize_scalar(loss, bounds=(3, 7)).x
    return problem.replace(controller=SpringDamper(damping=float(np.round(10**best, -3))))
