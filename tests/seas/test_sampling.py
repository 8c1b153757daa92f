import pickle

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gamma as gamma_function

from wecopt import InputError, Water
from wecopt.waves import energy_flux, jonswap, period_ratio, pierson_moskowitz
from wecopt_seas import (
    Band,
    Bretschneider,
    Climate,
    Jonswap,
    PiersonMoskowitz,
    Regular,
    Spectrum,
)

DEEP = Water(depth=5000)


def variance(waves):
    return waves.weights.sum() / 2


def flux(waves):
    return waves.weights.sum(axis=1) @ energy_flux(waves.omega, DEEP.depth)


def test_pierson_moskowitz_is_the_published_formula():
    omega = np.linspace(0.4, 4, 50)
    published = 8.1e-3 * 9.81**2 / omega**5 * np.exp(-3.24e-2 * 9.81**2 / (omega**4 * 2**2))
    assert pierson_moskowitz(omega, hs=2) == pytest.approx(published, rel=1e-12)


def test_period_ratios_match_their_closed_forms():
    assert period_ratio("te") == pytest.approx(gamma_function(1.25) / 1.25**0.25, rel=1e-6)
    assert period_ratio("tz") == pytest.approx((1.25 * np.pi) ** -0.25, rel=1e-6)
    assert period_ratio("tm01") == pytest.approx(1 / (1.25**0.25 * gamma_function(0.75)), rel=1e-6)


@pytest.mark.parametrize("tp", [0.8, 8, 22])
@pytest.mark.parametrize("gamma", [1, 3.3, 7])
def test_automatic_frequencies_integrate_a_narrow_resonance(tp, gamma):
    peak = 2 * np.pi / tp
    waves = Jonswap(hs=tp / 5, tp=tp, gamma=gamma).sample(DEEP)
    assert 60 <= len(waves.omega) <= 90
    assert waves.missed < 1.5e-3
    assert 4 * np.sqrt(variance(waves)) == pytest.approx(tp / 5, rel=0.01)
    for centre in peak * np.array([0.9, 1.07, 1.3]):

        def resonance(omega, centre=centre):
            return 1 / (1 + ((omega / centre - 1) / 0.03) ** 2)

        exact = quad(
            lambda w: 2 * jonswap(w, tp / 5, tp, gamma) * resonance(w),
            0.3 * peak,
            10 * peak,
            points=[peak, centre],
        )[0]
        assert waves.weights[:, 0] @ resonance(waves.omega) == pytest.approx(exact, rel=1e-3)


def test_frequencies_do_not_depend_on_height():
    low, high = (Jonswap(hs=hs, tp=9, spreading=12).sample(DEEP) for hs in (0.7, 3.1))
    assert (low.omega == high.omega).all()
    assert (low.directions == high.directions).all()
    assert high.variance == pytest.approx(low.variance * (3.1 / 0.7) ** 2)


def test_an_explicit_grid_gives_every_node_a_whole_step_and_reports_what_it_misses():
    waves = Bretschneider(hs=2, tp=8, grid={"low": 0.3, "high": 1.5, "points": 25}).sample(DEEP)
    omega = np.linspace(0.3, 1.5, 25)
    assert waves.variance[0, :, 0] == pytest.approx(jonswap(omega, 2, 8, 1) * 0.05)
    assert waves.missed == pytest.approx(1 - np.exp(-1.25 * (np.pi / 4 / 1.525) ** 4), rel=2e-3)
    assert not waves.warnings


def test_a_tabulated_spectrum_keeps_its_own_frequencies_and_all_its_energy():
    waves = Spectrum(omega=[0, 0.5, 1, 2], density=[0, 1, 1, 0.2]).sample(DEEP)
    assert list(waves.omega) == [0.5, 1, 2]
    assert (variance(waves), waves.missed) == pytest.approx((0.25 + 0.5 + 0.6, 0))


def test_a_grid_that_ends_between_the_points_of_a_table_reports_what_it_misses():
    seas = Spectrum(omega=[0.5, 1, 2], density=[0, 1, 0])
    waves = seas.sample(DEEP, np.linspace(0.5, 1.5, 1000))
    assert (waves.missed, waves.warnings) == (pytest.approx(1 / 6, abs=1e-3), ())


def test_a_coarse_grid_warns_and_a_misplaced_one_is_refused():
    coarse = Jonswap(hs=2, tp=8, grid={"low": 0.3, "high": 3, "points": 7})
    assert "too far apart" in coarse.sample(DEEP).warnings[0]
    with pytest.raises(InputError, match=r"seas\.grid.*none of"):
        Jonswap(hs=2, tp=8, grid={"low": 0.05, "high": 0.2, "points": 9}).sample(DEEP)


def test_a_controller_may_impose_frequencies_except_on_regular_waves():
    omega = 0.02 * np.arange(1, 201)
    waves = Climate(name="bilbao").sample(DEEP, omega)
    assert (waves.omega == omega).all()
    assert flux(waves) == pytest.approx(flux(Climate(name="bilbao").sample(DEEP)), rel=1e-3)
    assert Regular(omega=0.7).sample(DEEP, omega).omega == [0.7]


@pytest.mark.parametrize(
    "seas",
    [
        PiersonMoskowitz(hs=2),
        Jonswap(hs=2, tp=8, grid={"low": 0.3, "high": 5, "points": 100}),
        Band(low=0.3, high=0.65, points=30),
        Spectrum(omega=np.linspace(0.4, 4, 60), density=jonswap(np.linspace(0.4, 4, 60), 2, 8, 1)),
    ],
)
def test_refining_again_and_again_multiplies_the_frequencies(seas):
    coarse, fine = seas.sample(DEEP), seas.refined().refined().sample(DEEP)
    assert len(fine.omega) / len(coarse.omega) == pytest.approx(16, rel=0.05)
    assert variance(fine) == pytest.approx(variance(coarse), rel=2e-3)
    assert pickle.loads(pickle.dumps(seas)) == seas


@pytest.mark.parametrize("s", [0, 1, 10, 75, 2000])
def test_spreading_has_the_first_moment_of_cos_2s(s):
    seas = Jonswap(hs=2, tp=8, direction=33, spreading=s)
    for waves in (seas.sample(DEEP), seas.refined().sample(DEEP)):
        share = waves.weights.sum(axis=0) / waves.weights.sum()
        moment = share @ np.exp(1j * (waves.directions - np.radians(33)))
        assert moment == pytest.approx(s / (s + 1), abs=2e-3)
    assert variance(seas.sample(DEEP)) == pytest.approx(variance(Jonswap(hs=2, tp=8).sample(DEEP)))
    assert len(seas.sample(DEEP).directions) <= (36 if s < 10 else 17)


def test_regular_waves_keep_their_order_and_are_equally_likely():
    waves = Regular(omega=[1.5, 0.8], direction_from=[0, 270, 180], amplitude=2).sample(DEEP)
    assert list(waves.omega) == [1.5, 0.8]
    assert np.degrees(waves.directions) == pytest.approx([270, 0, 90])
    assert waves.weights == pytest.approx(np.full((2, 3), 4 / 6))
    assert waves.variance[4, 1, 1] == waves.variance[4].sum() == 2
    assert waves.name(4) == "0.8 rad/s towards 0°"


def test_a_band_gives_the_mean_over_its_frequencies():
    waves = Band(low=1, high=3, points=201).sample(DEEP)
    assert waves.weights[:, 0] @ waves.omega**2 == pytest.approx(26 / 6, rel=1e-5)


@pytest.mark.parametrize(("name", "published"), [("pacwave-south", 37090), ("bilbao", 26230)])
@pytest.mark.parametrize("states", [None, 1, 16, 100])
def test_shipped_climates_keep_their_flux_when_reduced(name, published, states):
    waves = Climate(name=name, states=states).sample(DEEP)
    assert flux(waves) == pytest.approx(published, rel=1e-3)
    assert waves.probability.sum() == pytest.approx(1)
    assert len(waves) == states or states is None
    assert len(waves.omega) <= 90


def test_a_direction_replaces_those_of_a_climate():
    own = Climate(name="pacwave-south").sample(DEEP)
    assert np.degrees(own.mean_direction) == pytest.approx(0, abs=10)
    imposed = Climate(name="pacwave-south", direction=45, states=16).sample(DEEP)
    assert imposed.directions == pytest.approx([np.pi / 4])


@pytest.mark.parametrize(
    ("cls", "fields", "message"),
    [
        (Jonswap, {"hs": -1, "tp": 8}, "jonswap.hs"),
        (Jonswap, {"hs": 1, "tp": 8, "gamma": 20}, "from 1 to 7"),
        (Jonswap, {"hs": 1, "tp": 8, "direction": 0, "direction_from": 9}, "Keep one"),
        (Jonswap, {"hs": 1, "tp": 8, "grid": {"low": 2, "high": 1, "points": 5}}, "grid: low"),
        (Regular, {"omega": []}, "regular.omega"),
        (Band, {"low": 1, "high": 1}, "must be below"),
        (Spectrum, {"omega": [1, 2], "density": [1]}, "one density for each"),
        (Spectrum, {"omega": [2, 1], "density": [1, 1]}, "must rise"),
        (Spectrum, {"omega": [1, 2], "density": [0, 0]}, "no waves"),
        (Climate, {}, "exactly one of"),
        (Climate, {"name": "pacwave"}, "pacwave-south"),
        (Climate, {"name": "bilbao", "period": "te"}, "leave it out"),
        (Climate, {"file": "absent.csv"}, "climate.file: there is no file"),
        (Climate, {"name": "bilbao", "range": "D23"}, "climate.range"),
    ],
)
def test_bad_fields_are_named(cls, fields, message):
    with pytest.raises(InputError, match=message):
        cls(**fields)
