"""The best park of Wilks et al. (2025) for each wave height and each shape of its box."""

import argparse
from pathlib import Path

from wecopt import Problem, Real, Site, optimise
from wecopt_cylinder import Cylinder
from wecopt_layouts import FreeLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering
from wecopt_seas import PiersonMoskowitz


def box(aspect):
    """A hectare, `aspect` times as long along the waves as it is wide."""
    length, width = 100 * aspect**0.5, 100 / aspect**0.5
    return [(0, 0), (length, 0), (length, width), (0, width)]


def condition(hs, aspect):
    return {"name": f"Hs {hs:g} m, aspect {aspect:g}", "seas.hs": hs, "site.area": box(aspect)}


def main(out, quick, workers):
    heights, aspects = ((1, 3), (0.25, 4)) if quick else ((1, 2, 3), (0.25, 1, 4))
    problem = Problem(
        site=Site(depth=20, area=box(4)),
        device=Cylinder(radius=1, draught=1),
        layout=FreeLayout(count=4 if quick else 10, min_spacing=4),
        hydro=MultipleScattering(evanescent=0),
        seas=PiersonMoskowitz(hs=2),
        controller=SpringDamper(damping=500, resonance=1),
        vary={
            "controller.resonance": Real(0.4, 3, per="device"),
            "controller.damping": Real(20, 2000, log=True, per="device"),
        },
        maximise="power",
        conditions=[condition(hs, aspect) for hs in heights for aspect in aspects],
    )
    budget = 300 if quick else 6000
    result = optimise(problem, evaluations=budget, seed=1, workers=workers, out=out, resume=True)

    own = {case.label: case.best.metrics["power"] for case in result.conditions}
    shares = result.cross.assign(share=result.cross.power / result.cross.used_in.map(own))
    as_built = shares[~shares.refitted].groupby("design_for").share.min()
    for case in result.conditions:
        power, q_factor = case.best.metrics["power"], case.best.metrics["q_factor"]
        print(
            f"{case.label:22} {power / 1e3:7.1f} kW, q {q_factor:.2f}; "
            f"elsewhere at least {as_built[case.label]:.0%} of the best there"
        )

    between = condition(1.5, 2)
    power = problem.at(between).evaluate(result.design_at(between)).metrics["power"]
    print(f"{between['name']:22} {power / 1e3:7.1f} kW, refined from its neighbours")
    for warning in result.warnings:
        print(f"Warning: {warning}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="four devices in four conditions")
    parser.add_argument("--out", type=Path, default=Path("runs/conditions"))
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    main(options.out / ("park-quick" if options.quick else "park"), options.quick, options.workers)
