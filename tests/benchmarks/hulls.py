"""A farm of 25 barges at 20 frequencies, against Capytaine's own solver on the whole farm.

Capytaine solves two barges at one frequency. Its time is scaled by the number of frequencies and
the square of the number of barges, which leaves out the cubic cost of its factorisation.
"""

import os
import tempfile

from timing import check, cpu_seconds, finish  # isort: skip

import capytaine
import numpy as np

from wecopt import Problem, Site
from wecopt_barge import Barge
from wecopt_layouts import FixedLayout
from wecopt_pto import SpringDamper
from wecopt_seas import Jonswap

BARGE = Barge(length=7.85, width=10, draught=10, mass=785e3)
GRID = 100.0 * np.mgrid[:5, :5].reshape(2, -1).T


def whole_farm(solver, positions):
    vertices, faces = BARGE.panels()
    bodies = [
        capytaine.FloatingBody(
            capytaine.Mesh(vertices + np.append(position, 0), faces.tolist()),
            dofs=capytaine.rigid_body_dofs(only=["Surge"]),
            name=str(index),
        )
        for index, position in enumerate(positions)
    ]
    farm = capytaine.Multibody(bodies)
    case = {"body": farm, "omega": 1.0, "water_depth": 50, "rho": 1025}
    problems = [capytaine.RadiationProblem(radiating_dof=dof, **case) for dof in farm.dofs]
    problems.append(capytaine.DiffractionProblem(**case))
    return cpu_seconds(solver.solve_all, problems, progress_bar=False)[0]


def power(problem, positions):
    return problem.evaluate({"layout.positions": positions}).metrics["power"]


def main():
    green = capytaine.Delhommeau(finite_depth_prony_decomposition_method="fortran")
    solver = capytaine.BEMSolver(green_function=green, method="direct")
    problem = Problem(
        site=Site(depth=50),
        device=BARGE,
        layout=FixedLayout(positions=GRID),
        seas=Jonswap(hs=2.5, tp=8, grid={"low": 0.3, "high": 2.01, "points": 20}),
        controller=SpringDamper(stiffness=1402.1e3, damping=444.2e3),
    )
    check("first barge solve [s]", cpu_seconds(power, problem, GRID)[0], at_most=20)
    shaken = GRID + np.random.default_rng(0).uniform(-10, 10, (11, *GRID.shape))
    ours = np.median([cpu_seconds(power, problem, positions)[0] for positions in shaken])
    pair = whole_farm(solver, GRID[:2])
    scaled = pair * 20 * (len(GRID) / 2) ** 2
    print(f"25 barges: {1e3 * ours:.1f} ms. Capytaine: {pair:.2f} s for two, so {scaled:.0f} s")
    check("speed-up over whole-farm Capytaine", scaled / ours, at_least=1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["WECOPT_CACHE"]:
        main()
    finish()
