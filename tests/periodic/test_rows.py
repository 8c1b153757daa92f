import numpy as np
import pytest

from wecopt import InputError, Problem, Site
from wecopt.waves import wavenumber
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout, RowsLayout
from wecopt_periodic import Periodic, power_shares
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering
from wecopt_seas import Jonswap, Regular

FATES = ("absorption", "reflection", "transmission")


def problem(**changes):
    parts = {
        "site": Site(depth=20),
        "device": Cylinder(radius=4, draught=3),
        "layout": RowsLayout(count=2, spacing=15, stagger=6),
        "hydro": Periodic(period=25),
        "seas": Regular(omega=[0.7, 1.2, 1.9], direction=[20, 160]),
        "controller": SpringDamper(damping=[1e5, 4e4]),
    }
    return Problem(**(parts | changes))


def fates(case):
    return np.array([power_shares(case.evaluate())[name] for name in FATES])


def test_the_middle_of_a_long_row_tends_to_the_periodic_one():
    periodic = problem(seas=Regular(omega=0.9, direction=20))
    expected, errors = periodic.evaluate().response.device_power, []
    for columns in (3, 61):
        layout = RowsLayout(count=2, spacing=15, stagger=6, columns=columns, column_spacing=25)
        finite = periodic.replace(layout=layout, hydro=MultipleScattering()).evaluate()
        middle = finite.response.device_power.reshape(2, -1)[:, columns // 3 : -(columns // 3)]
        errors.append(np.abs(middle.mean(axis=1) / expected - 1).max())
    assert errors[1] < 0.003 < errors[0] / 3


def test_two_cells_taken_as_one_give_the_same_farm():
    layout = RowsLayout(count=2, spacing=15, stagger=6, columns=2, column_spacing=25)
    doubled = problem(layout=layout, hydro=Periodic(period=50))
    assert fates(doubled) == pytest.approx(fates(problem()), abs=1e-9)


def test_a_device_can_be_placed_in_any_cell():
    moved = problem(layout=FixedLayout(positions=[[0, -50], [15, 81]]))
    assert fates(moved) == pytest.approx(fates(problem()), abs=1e-9)


def test_a_surging_cylinder_turned_a_quarter_sways():
    def turned(dof, heading):
        layout = FixedLayout(positions=[[0, 0], [15, 6]], headings=heading)
        return fates(problem(device=Cylinder(radius=4, draught=3, dofs=[dof]), layout=layout))

    assert turned("surge", 120) == pytest.approx(turned("sway", 30), abs=1e-9)


def test_a_heaving_row_absorbs_half_at_best():
    row = problem(
        layout=FixedLayout(positions=[[3, 4]]),
        seas=Regular(omega=0.7, direction=35),
        controller=SpringDamper(damping=0),
    )
    own = row.evaluate().hydrodynamics.dynamic_stiffness.item()
    matched = {"controller.stiffness": -own.real, "controller.damping": -own.imag / 0.7}
    assert row.evaluate(matched).metrics["absorption"] == pytest.approx(0.5, abs=1e-9)


def test_the_surface_is_that_about_the_middle_of_a_long_row_and_tends_to_the_far_field():
    periodic = problem(seas=Regular(omega=0.9, direction=20))
    layout = RowsLayout(count=2, spacing=15, stagger=6, columns=61, column_spacing=25)
    points = np.array([[-5, 0], [7, 3], [15, 12], [30, -9], [1, 26], [900, 0.0]])
    fields = []
    for case in (periodic, periodic.replace(layout=layout, hydro=MultipleScattering())):
        evaluation = case.evaluate()
        motion = evaluation.response.raos[0].amplitudes
        fields.append(evaluation.hydrodynamics.elevation(points, motion)[0, 0])
    assert fields[0][:4] == pytest.approx(fields[1][:4], abs=0.03)
    assert np.isnan(fields[0][4])
    assert abs(fields[0][5]) ** 2 == pytest.approx(
        periodic.evaluate().metrics["transmission"], 1e-4
    )


def test_a_rayleigh_anomaly_gives_the_limit_from_either_side():
    k = 2 * np.pi / 25
    omega = np.sqrt(9.81 * k * np.tanh(20 * k))
    assert wavenumber(omega, 20) == pytest.approx(k, rel=1e-14)
    shares = fates(problem(seas=Regular(omega=omega * np.array([1 - 1e-8, 1, 1 + 1e-8]))))[..., 0]
    assert shares.sum(axis=0) == pytest.approx(1, abs=1e-7)
    assert np.ptp(shares, axis=1).max() < 3e-3


@pytest.mark.parametrize("direction", [90, -90, 270])
def test_grazing_waves_are_wholly_reflected_and_say_so(direction):
    evaluation = problem(seas=Regular(omega=0.7, direction=direction)).evaluate()
    assert evaluation.metrics["reflection"] == pytest.approx(1, abs=0.01)
    assert any("along the periodic rows" in text for text in evaluation.warnings)


def test_seas_spread_all_round_conserve_energy():
    grid = {"low": 0.5, "high": 2.0, "points": 6}
    seas = Jonswap(hs=1, tp=7, direction=90, spreading=1, grid=grid)
    metrics = problem(seas=seas).evaluate().metrics
    assert sum(metrics[name] for name in FATES) == pytest.approx(1, abs=1e-7)


def test_very_long_and_very_short_waves_share_a_grid():
    assert fates(problem(seas=Regular(omega=[0.02, 11]))).sum(axis=0) == pytest.approx(1, abs=1e-6)


def test_a_device_may_not_overlap_a_copy():
    with pytest.raises(InputError, match=r"period of 7 m.*'cylinder'"):
        problem(hydro=Periodic(period=7))
    with pytest.raises(InputError, match="overlap by 3 m"):
        problem(layout=FixedLayout(positions=[[0, 0], [0, 45]]))
