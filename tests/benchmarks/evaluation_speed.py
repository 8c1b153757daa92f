"""A whole `problem.evaluate(design)`, with new positions each time, and its gradient.

The yardstick is the bare LU factorisations of the textbook method on the park of Wilks et al.
(2025): one dense matrix per frequency, of size N (2M + 1) with M from Wiscombe's rule.
"""

import sys
from pathlib import Path

from timing import check, cpu_seconds, finish

# isort: split
import numpy as np
from scipy.linalg import lapack

sys.path.insert(0, str(Path(__file__).parents[1]))

from scattering.dense import Dense
from scattering.farms import scattered
from wecopt import Problem, Site, linear_response
from wecopt_barge import Barge
from wecopt_cylinder import Cylinder
from wecopt_layouts import FreeLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering
from wecopt_seas import Climate, Jonswap, PiersonMoskowitz

FREQUENCIES_PER_ORDER = {2: 17, 3: 20, 4: 20, 5: 19, 6: 18, 7: 6}
RNG = np.random.default_rng(0)


def yardstick(count):
    total = 0.0
    for order, frequencies in FREQUENCIES_PER_ORDER.items():
        size = count * (2 * order + 1)
        matrix = RNG.normal(size=(size, size)) + 1j * RNG.normal(size=(size, size))
        copies = (matrix.copy(order="F") for _ in range(5))
        total += frequencies * min(cpu_seconds(lapack.zgetrf, c, True)[0] for c in copies)
    return total


def build(count, box, spacing, depth, **parts):
    """A problem, and sixty random designs of it."""
    site = Site(depth=depth, area=[(0, 0), (box[0], 0), box, (0, box[1])])
    problem = Problem(site=site, layout=FreeLayout(count=count, min_spacing=spacing), **parts)
    return problem, [{"layout.positions": scattered(RNG, count, box, spacing)} for _ in range(60)]


def park(count):
    """Lightly damped devices whose resonances lie within the sea."""
    resonance, damping = RNG.uniform(0.6, 1.6, count), np.geomspace(50, 1000, count)
    return build(
        count,
        (200, 50),
        4,
        20,
        device=Cylinder(radius=1, draught=1),
        hydro=MultipleScattering(evanescent=0),
        seas=PiersonMoskowitz(hs=2, grid={"low": 0.4, "high": 4, "points": 100}),
        controller=SpringDamper(resonance=resonance, damping=damping),
    )


def median_seconds(designs, *functions):
    """Of each function. They take turns, so that a changing load falls on all alike."""
    for function in functions:
        function(designs[-1])
    turns = np.reshape(designs, (-1, len(functions)))[:-1]
    times = [
        [cpu_seconds(*pair)[0] for pair in zip(functions, turn, strict=True)] for turn in turns
    ]
    return np.median(times, axis=0)


def timed(problem, designs):
    """The CPU time of the power, and that of the power with its gradient."""

    def power(design):
        return problem.evaluate(design).metrics["power"]

    def both(design):
        return power(design), problem.gradient(design, "power")

    return median_seconds(designs, power, both)


def power_error(evaluation):
    """Against a dense solve with four orders or more."""
    farm, waves, pto = evaluation.farm, evaluation.waves, evaluation.response.pto
    dense = Dense(farm, waves.omega, waves.directions, 4 + (waves.omega > 3), 0)
    truth = linear_response(dense, waves, pto["stiffness"], pto["damping"]).power
    return abs(evaluation.metrics["power"] / truth - 1)


def main():
    print(f"Wilks park, 10 devices: {1e3 * timed(*park(10))[0]:.1f} ms")
    for count, floor in [(25, 8), (100, 30)]:
        problem, designs = park(count)
        (value, both), textbook = timed(problem, designs), yardstick(count)
        print(f"Wilks park, {count} devices: {1e3 * value:.1f} ms; yardstick {textbook:.3f} s")
        check("  speed-up", textbook / value, at_least=floor)
        check("  value and gradient, in evaluations", both / value, at_most=2.5)
        check("  error in power", power_error(problem.evaluate(designs[0])), at_most=1e-3)
    buoys = {"device": Cylinder(radius=5, draught=5), "controller": SpringDamper(damping=4e5)}
    barges = {
        "device": Barge(length=7.85, width=10, draught=10),
        "controller": SpringDamper(stiffness=1.4e6, damping=4.4e5),
        "seas": Jonswap(hs=2.5, tp=8, grid={"low": 0.3, "high": 2.01, "points": 20}),
    }
    climate, spread = Climate(name="pacwave-south"), Climate(name="pacwave-south", spreading=10)
    for name, (problem, designs) in {
        "10 cylinders at PacWave South": build(10, (400, 600), 40, 68, seas=climate, **buoys),
        "the same with spreading": build(10, (400, 600), 40, 68, seas=spread, **buoys),
        "25 barges": build(25, (500, 500), 65, 50, **barges),
    }.items():
        waves, value = problem.evaluate(designs[0]).waves, timed(problem, designs)[0]
        (matrices,) = median_seconds(designs[:8], lambda d, p=problem: forces(p.evaluate(d)))
        print(
            f"{name}, {len(waves.omega)} frequencies, {len(waves.directions)} directions: "
            f"{1e3 * value:.1f} ms; radiation and excitation {1e3 * matrices:.0f} ms"
        )
    finish()


def forces(evaluation):
    return evaluation.hydrodynamics.radiation, evaluation.hydrodynamics.excitation


if __name__ == "__main__":
    main()
