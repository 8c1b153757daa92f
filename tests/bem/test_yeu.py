"""The barges of Mercadé Ruiz et al. (2017) at Yeu, against an independent code's values."""

import pytest

from wecopt import Problem, Site
from wecopt_barge import Barge
from wecopt_layouts import FixedLayout, GridLayout
from wecopt_pto import SpringDamper
from wecopt_seas import Climate


@pytest.fixture(scope="module")
def problem(real_data):
    """For a layout of the paper's barges, on its 20 frequencies."""
    frequencies = {"low": 0.3, "high": 2.01, "points": 20}
    parts = {
        "site": Site(depth=50, area=[(0, 0), (500, 0), (500, 500), (0, 500)]),
        "device": Barge(length=7.85, width=10, draught=10, mass=785e3),
        "seas": Climate(file=real_data("derived/yeu_hs_tp.csv"), gamma=3.3, grid=frequencies),
        "controller": SpringDamper(stiffness=1402.1e3, damping=444.2e3),
    }
    return lambda layout: Problem(layout=layout, **parts)


def test_one_barge(problem):
    alone = problem(FixedLayout(positions=[(0, 0)]))
    assert alone.evaluate().metrics["power"] == pytest.approx(142.3e3, rel=0.02)


@pytest.mark.parametrize(
    ("rows", "columns", "angle", "cell", "count", "q"),
    [(117.85, 117.85, 45, 90, 25, 0.940), (97.5, 113.5, 142.2, 83.6, 26, 0.906)],
)
def test_the_best_grids(problem, rows, columns, angle, cell, count, q):
    grid = problem(
        GridLayout(row_spacing=rows, column_spacing=columns, row_angle=angle, cell_angle=cell)
    )
    found = grid.evaluate().metrics
    assert found["count"] == count
    assert found["q_factor"] == pytest.approx(q, abs=0.01)
    assert found["power"] == pytest.approx(q * count * 142.3e3, rel=0.02)
    assert grid.refined().evaluate().metrics["q_factor"] < 0.85  # the 20 frequencies flatter them
