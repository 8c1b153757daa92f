import pickle

import numpy as np
import pytest

from wecopt import CostModel, Hull, InputError, Real, Site, Water
from wecopt.waves import depth_modes, group_velocity, wavenumber, wavenumbers
from wecopt_barge import Barge
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout


@pytest.mark.parametrize("depth", [0.3, 20, 4000])
def test_wavenumbers_solve_the_dispersion_relation(depth):
    omega = np.geomspace(0.02, 30, 40)
    k = wavenumbers(omega, depth, 6)
    assert 9.81 * k[:, 0] * np.tanh(k[:, 0] * depth) == pytest.approx(omega**2, rel=1e-12)
    residual = omega[:, None] ** 2 * np.cos(k[:, 1:] * depth) / (9.81 * k[:, 1:])
    assert residual == pytest.approx(-np.sin(k[:, 1:] * depth), abs=1e-9)
    assert (np.ceil(k[:, 1:] * depth / np.pi - 1e-12) == np.arange(1, 7)).all()


def test_group_velocity_is_the_slope_of_the_dispersion_relation():
    omega = np.array([0.1, 0.7, 3.0])
    slope = 2e-6 / (wavenumber(omega + 1e-6, 25) - wavenumber(omega - 1e-6, 25))
    assert group_velocity(omega, 25) == pytest.approx(slope, rel=1e-7)


def test_depth_modes_are_orthonormal():
    nodes, weights = np.polynomial.legendre.leggauss(200)
    modes = depth_modes(wavenumbers([1.1], 30, 5), 30, 15 * (nodes - 1))[0]
    assert (modes * 15 * weights) @ modes.T == pytest.approx(np.eye(6), abs=1e-10)


def test_a_cylinder_has_textbook_hydrostatics():
    mass, _, stiffness = Cylinder(radius=3, draught=2, dofs=["surge", "heave", "pitch"]).mechanics(
        Water(50)
    )
    displaced = 1025 * np.pi * 9 * 2
    assert np.diag(mass) == pytest.approx(displaced * np.array([1, 1, 9 / 4 + 4 / 3]))
    assert mass[0, 2] == pytest.approx(-displaced)  # its centre lies 1 m below the waterline
    assert np.diag(stiffness) == pytest.approx(1025 * 9.81 * np.pi * np.array([0, 9, 81 / 4]))


def test_a_high_centre_of_mass_makes_a_square_buoy_unstable():
    buoy = Barge(length=10, width=1, draught=5, dofs=["pitch"], centre_of_mass=(0, 0, 0))
    assert buoy.mechanics(Water(50)).stiffness[0, 0] == pytest.approx(-1025 * 9.81 * 5**3 / 3)
    assert Hull.box(10, 1, 5).centre_of_buoyancy == pytest.approx([0, 0, -2.5])


def test_components_are_hashable_values_even_when_given_arrays():
    layout = FixedLayout(positions=np.array([[0, 0], [30, 0]]))
    twin = pickle.loads(pickle.dumps(FixedLayout(positions=[(0.0, 0.0), (30.0, 0.0)], headings=0)))
    assert {layout: "found"}[twin] == "found"
    assert layout != layout.replace(headings=10)


def test_a_plugin_may_have_list_fields():
    class Tiers(CostModel):
        prices: list[float]

        def cost(self, farm, response):
            return {"tiers": sum(self.prices)}

    assert len({Tiers(prices=[1, 2]), Tiers(prices=[1, 2]), Tiers(prices=[2])}) == 2


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Cylinder(radius=-1, draught=1), "cylinder.radius: got -1"),
        (lambda: Cylinder(radius=np.nan, draught=1), "finite"),
        (lambda: Cylinder(radius=1, draft=1), "Did you mean 'draught'"),
        (lambda: Cylinder(radius=1, draught=1, pto_dofs=["surge"]), "add it to dofs"),
        (lambda: Cylinder(radius=1, draught=1, dofs=["heeve"]), "'heave'"),
        (lambda: Cylinder(radius=1, draught=1).replace(radius=0), "greater than 0"),
        (lambda: Site(depth=np.inf), "finite"),
        (lambda: Real(3, 1), "must be below max"),
        (lambda: Real(0, 1, log=True), "log scale"),
    ],
)
def test_bad_fields_are_named(build, words):
    with pytest.raises(InputError, match=words) as caught:
        build()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
