import numpy as np
import pytest

from farms import small_problem
from wecopt import CostModel, Economics, InputError, Real
from wecopt_costs import CableCost, DeviceCost, LeaseCost
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout, LineLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering, PointAbsorber
from wecopt_seas import Bretschneider

POSITIONS = np.array([[10.0, 12.0], [19.0, 17.0], [48.0, 9.0], [33.0, 41.0]])
DESIGN = {
    "layout.positions": POSITIONS,
    "controller.damping": np.array([1e4, 2e4, 1.5e4, 8e3]),
    "controller.resonance": 1.25,
}
SOLVES = []


class Counted(PointAbsorber):
    def solve(self, *arguments):
        SOLVES.append(1)
        return super().solve(*arguments)


class Upkeep(CostModel):
    """A stranger's model, with no derivatives, that reads both the farm and the response."""

    def cost(self, farm, response):
        return {"upkeep": np.hypot(*farm.positions.T) @ np.sqrt(response.device_power)}


class Dampers(CostModel):
    """It reads something that has no adjoint."""

    def cost(self, farm, response):
        return {"dampers": response.pto["damping"].sum() + response.absorbed.max()}


def assert_matches_differences(problem, design, metric):
    def value(changed):
        evaluation = problem.evaluate(design | changed)
        return metric(evaluation) if callable(metric) else evaluation.metrics[metric]

    gradient, rng = problem.gradient(design, metric), np.random.default_rng(0)
    assert list(gradient) == list(design)
    for path, given in design.items():
        assert np.shape(gradient[path]) == np.shape(given)
        step = 2e-6 * np.abs(given).max() * rng.standard_normal(np.shape(given))
        change = value({path: given + step}) - value({path: given - step})
        assert 2 * np.sum(gradient[path] * step) == pytest.approx(change, rel=1e-5), path


@pytest.mark.parametrize(
    "metric", ["power", "annual_energy", "q_factor", "lcoe", "max_motion", "capture_width"]
)
def test_adjoints_through_a_mixed_farm_in_spread_seas(metric):
    problem = small_problem(
        device=[Cylinder(radius=2, draught=2), Cylinder(radius=3, draught=1, rated_power=4e3)],
        hydro=MultipleScattering(tolerance=1e-9, evanescent=3),
        seas=Bretschneider(hs=1, tp=5, spreading=8, grid={"low": 0.8, "high": 2, "points": 4}),
        cost=[DeviceCost(each=1e4), CableCost(per_metre=300), LeaseCost(per_square_metre=10)],
        economics=Economics(discount_rate=0.07, efficiency=0.8),
    )
    assert_matches_differences(problem, DESIGN, metric)


@pytest.mark.parametrize(
    "metric",
    ["lcoe", lambda e: e.metrics["power"] / e.metrics["footprint"] - e.costs["upkeep"] / 1e3],
)
def test_a_strangers_cost_or_metric_is_differenced_without_solving_again(metric):
    problem = small_problem(hydro=Counted(), cost=Upkeep())
    SOLVES.clear()
    problem.gradient(DESIGN, metric)
    assert len(SOLVES) == 1
    assert_matches_differences(problem, DESIGN, metric)


def test_what_has_no_adjoint_is_differenced():
    assert_matches_differences(small_problem(cost=Dampers()), DESIGN, "lcoe")
    problem = small_problem(cost=CableCost(per_metre=3), layout=FixedLayout(positions=POSITIONS))
    others = {
        "device.radius": 2,
        "device.draught": np.array([2, 2.5, 1.5, 2]),
        "cost.cable.per_metre": 3,
        "site.depth": 12,
        "economics.discount_rate": 0.05,
    }
    assert_matches_differences(problem, DESIGN | others, "lcoe")


def test_only_the_variables_without_an_adjoint_cost_solves():
    problem = small_problem(hydro=Counted(), cost=CableCost(per_metre=3))
    SOLVES.clear()
    problem.gradient(DESIGN | {"device.radius": 2, "cost.cable.per_metre": 3}, "lcoe")
    assert len(SOLVES) == 3


def test_a_layouts_own_variables_go_through_the_positions():
    problem = small_problem(layout=LineLayout(gaps=[14, 23]), hydro=Counted())
    design = {"layout.gaps": np.array([14.0, 23.0]), "layout.angle": 25.0}
    SOLVES.clear()
    problem.gradient(design, "power")
    assert len(SOLVES) == 1
    assert_matches_differences(problem, design, "power")


def test_settings_by_dof_have_their_own_derivatives():
    problem = small_problem(
        device=Cylinder(radius=2, draught=2, dofs=["surge", "heave"]),
        controller=SpringDamper(damping={"surge": 1e4, "heave": 2e4}, stiffness={"surge": 5e4}),
        hydro=MultipleScattering(tolerance=1e-9, evanescent=0),
    )
    design = {"controller.damping.surge": np.full(4, 1e4), "controller.stiffness.surge": 5e4}
    assert_matches_differences(problem, design, "power")


def test_by_default_it_is_the_objective_by_the_variables_as_written():
    problem = small_problem(vary={"controller.damping": Real(1e3, 1e5)})
    gradient = problem.gradient()
    assert gradient["layout.positions"].shape == (4, 2)
    assert gradient["controller.damping"] == pytest.approx(
        problem.gradient({"controller.damping": 2e4}, "power")["controller.damping"]
    )


def test_a_whole_number_has_no_derivative():
    with pytest.raises(InputError, match=r"layout\.count has no derivative"):
        small_problem(hold="layout").gradient({"layout.count": 4}, "power")
