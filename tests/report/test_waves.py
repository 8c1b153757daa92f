"""The wave field and the spectra, against closed forms and against each other."""

import numpy as np
import pytest
from scipy import special

import wecopt
from wecopt import InputError, Problem, Site, absorption_spectrum, far_field_power, wave_field
from wecopt.waves import wavenumber
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout
from wecopt_pto import Optimal, SpringDamper, Tuned
from wecopt_scattering import Isolated
from wecopt_seas import Jonswap, Regular

SEA = Jonswap(hs=1, tp=5, spreading=20, grid={"low": 0.8, "high": 2.4, "points": 19})
LINE = {"x": np.linspace(-30, 40, 15), "y": 4.0}


def farm(**changes):
    arguments = {
        "site": Site(depth=20),
        "device": Cylinder(radius=2, draught=2),
        "layout": FixedLayout(positions=[(0, 0), (14, 9)]),
        "seas": SEA,
        "controller": SpringDamper(damping=8e3),
    }
    return Problem(**arguments | changes).evaluate()


def test_a_pile_scatters_as_maccamy_and_fuchs_found():
    """A cylinder that all but touches the seabed, in waves that do not reach its bottom."""
    pile = farm(
        device=Cylinder(radius=2, draught=19), layout=FixedLayout(positions=[(0, 0)]), seas=SEA
    )
    field = wave_field(pile, 2.2, direction=30, x=np.linspace(-9, 9, 10), y=[-5, 0.5, 3])
    x, y = np.meshgrid(field.x, field.y)
    k, m = float(wavenumber(2.2, 20, 9.81)), np.arange(-25, 26)[:, None, None]
    kr, angle = k * np.hypot(x, y), np.arctan2(y, x) - np.radians(30)
    radial = special.jv(m, kr) - special.jvp(m, 2 * k) / special.h1vp(m, 2 * k) * special.hankel1(
        m, kr
    )
    exact = (1j**m * radial * np.exp(1j * m * angle)).sum(axis=0)
    np.testing.assert_allclose(field, np.where(kr < 2 * k, np.nan, exact), atol=2e-3)


def test_the_height_ratio_is_the_mean_square_of_the_regular_waves():
    seas = Regular(omega=[1.2, 1.8], direction=[0, 40])
    evaluation = farm(seas=seas, controller=Tuned())
    singly = [
        abs(wave_field(evaluation, omega, direction=direction, **LINE)) ** 2
        for omega in seas.omega
        for direction in seas.direction
    ]
    np.testing.assert_allclose(wave_field(evaluation, **LINE) ** 2, np.mean(singly, 0), rtol=5e-3)


def test_a_sample_stands_for_the_seas():
    evaluation = farm()
    whole, sampled = (wave_field(evaluation, points=30, most=most) for most in (None, 16))
    assert whole.sel(x=slice(20, None), y=slice(0, 9)).mean() < 1  # the lee is sheltered
    assert (sampled - whole).std() < 0.3 * whole.std()


def test_the_far_field_misses_what_is_absorbed():
    evaluation = farm()
    assert far_field_power(evaluation) == pytest.approx(evaluation.metrics["power"], rel=2e-3)


@pytest.mark.parametrize("controller", [SpringDamper(damping=8e3), Tuned(), Optimal()])
def test_the_spectrum_adds_up_to_each_devices_power(controller):
    evaluation = farm(controller=controller, hydro=Isolated())
    spectrum = absorption_spectrum(evaluation)
    total = (2 * spectrum.variance * spectrum.power).sum("omega")
    np.testing.assert_allclose(total, evaluation.response.device_power, rtol=1e-6)


def test_a_lightly_damped_device_is_best_at_its_resonance():
    tuned = SpringDamper(damping=300, resonance=[1.0, 1.4])
    waves = Regular(omega=np.linspace(0.8, 1.6, 41))
    spectrum = absorption_spectrum(farm(controller=tuned, seas=waves, hydro=Isolated()))
    np.testing.assert_allclose(spectrum.best_frequency, [1.0, 1.4], atol=0.021)


@pytest.mark.parametrize(
    "options", [{"omega": -1}, {"direction": 10}, {"points": 1}, {"x": [[0, 1]]}, {"y": [np.nan]}]
)
def test_bad_requests_name_the_argument(options):
    with pytest.raises(InputError, match=f"wave_field.{next(iter(options))}"):
        wave_field(farm(), **options)


def test_a_model_without_a_field_says_so():
    with pytest.raises(wecopt.UnsupportedError, match="no wave field"):
        wave_field(farm(hydro=Isolated()))
