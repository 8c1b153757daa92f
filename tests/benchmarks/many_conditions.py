"""Nine wave heights for the park of Wilks et al. (2025): one search against nine.

It takes about four CPU-minutes. Give a seed to try another.
"""

import sys

from timing import check, cpu_seconds, finish

from wecopt import Problem, Real, Site, optimise
from wecopt_cylinder import Cylinder
from wecopt_layouts import FreeLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering
from wecopt_seas import PiersonMoskowitz

PARK = Problem(
    site=Site(depth=20, area=[(0, 0), (200, 0), (200, 50), (0, 50)]),
    device=Cylinder(radius=1, draught=1),
    layout=FreeLayout(count=10, min_spacing=4),
    hydro=MultipleScattering(evanescent=0),
    seas=PiersonMoskowitz(hs=2),
    controller=SpringDamper(damping=500, resonance=1),
    vary={
        "controller.resonance": Real(0.4, 3, per="device"),
        "controller.damping": Real(20, 2000, log=True, per="device"),
    },
    maximise="power",
    conditions={"seas.hs": [1 + step / 4 for step in range(9)]},
)


def power(condition, design):
    """On one fine grid for all, so that no design gains from its own."""
    grid = {"low": 0.3, "high": 4, "points": 1000}
    return PARK.at({**condition, "seas.grid": grid}).evaluate(design).metrics["power"]


def main(seed):
    seconds, each = cpu_seconds(optimise, PARK, evaluations=6000, seed=seed)
    print(f"One search of {each.evaluations:,} evaluations took {seconds:.0f} CPU-seconds.")
    ratios, rivals = [], []
    for case in each.conditions:
        alone = optimise(PARK.at(case.condition), evaluations=2000, seed=seed).best.design
        ours, theirs = (power(case.condition, design) for design in (case.best.design, alone))
        ratios.append(ours / theirs)
        rivals += [alone, case.best.design]
        print(f"{case.label:16} {ours / 1e3:8.1f} kW, searched alone {theirs / 1e3:8.1f} kW")
    check("Mean ratio to nine searches of 2,000", sum(ratios) / len(ratios), at_least=0.995)

    def worst(design):
        return min(power(case.condition, design) for case in each.conditions)

    robust = optimise(PARK, evaluations=6000, seed=seed, mode="worst").best.design
    ratio = worst(robust) / max(map(worst, rivals))
    check("Worst case over that of the best single-condition design", ratio, at_least=1)
    finish()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
