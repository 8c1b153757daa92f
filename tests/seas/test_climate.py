"""Climates as values, in farms, and from the command line."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from wecopt import Problem, Site, Water
from wecopt.cli.app import app
from wecopt.waves import energy_flux, period_ratio
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering
from wecopt_seas import Climate, PiersonMoskowitz


def evaluate(seas, positions=((0, 0),)):
    return Problem(
        site=Site(depth=68),
        device=Cylinder(radius=5, draught=5),
        layout=FixedLayout(positions=positions),
        seas=seas,
        controller=SpringDamper(damping=4e5),
    ).evaluate()


def power(seas):
    return evaluate(seas).metrics["power"]


def test_one_cylinder_at_pacwave_south():
    assert power(Climate(name="pacwave-south")) == pytest.approx(48.7e3, rel=2e-3)
    assert power(Climate(name="pacwave-south", states=16)) == pytest.approx(48.7e3, rel=0.02)


def test_automatic_frequencies_resolve_lightly_damped_devices():
    problem = Problem(
        site=Site(depth=20),
        device=Cylinder(radius=1, draught=1),
        layout=FixedLayout(positions=[(0, 0), (12, 9), (30, 2), (41, 20), (60, 7)]),
        hydro=MultipleScattering(evanescent=0),
        seas=PiersonMoskowitz(hs=2),
        controller=SpringDamper(
            stiffness=[-22000, -24500, -26000, -27500, -28500], damping=[900, 700, 500, 400, 300]
        ),
    )
    assert problem.evaluate().metrics["power"] == pytest.approx(158.26e3, rel=2e-3)


@pytest.mark.parametrize("gamma", [1, 3.3])
def test_te_tp_and_tz_give_one_power_and_binning_keeps_it(record, gamma):
    unbinned = record.reset_index(drop=True).assign(probability=1)
    exact = power(Climate(data=unbinned, gamma=gamma))
    for kind in ("tp", "te", "tz"):
        data = record.drop(columns="tp").assign(**{kind: record.tp * period_ratio(kind, gamma)})
        assert power(Climate(data=data, gamma=gamma)) == pytest.approx(exact, rel=3e-3)


def test_waves_from_the_west_shelter_the_eastern_device(record):
    seas = Climate(data=record.assign(direction_from=270))
    west, east = evaluate(seas, [(0, 0), (25, 0)]).response.device_power
    assert east < west
    turned = evaluate(seas.replace(direction_from=90), [(0, 0), (25, 0)]).response.device_power
    assert turned == pytest.approx([east, west])


def test_binning_a_long_record_keeps_its_flux_in_few_states():
    rng = np.random.default_rng(2)
    hs, te = rng.lognormal(0.5, 0.5, 50_000), rng.uniform(5, 15, 50_000)
    hs[:500] = 0
    columns = {"hs": hs, "te": te, "direction_from": rng.normal(300, 30, 50_000) % 360}
    seas = Climate(data=pd.DataFrame(columns, pd.date_range("2000", periods=50_000, freq="h")))
    for waves in (seas.sample(Water(5000)), seas.replace(states=16).sample(Water(5000))):
        flux = waves.weights.sum(axis=1) @ energy_flux(waves.omega, 5000)
        assert flux == pytest.approx(490.6 * np.mean(hs**2 * te), rel=1e-3)
        assert len(waves) < 2000
        assert len(waves.directions) <= 16


def test_a_climate_is_a_plain_value_that_notices_a_changed_file(write, record):
    path = write(record.to_csv())
    first = Climate(file=path)
    assert hash(first) == hash(Climate(file=str(path)))
    assert Climate(file=write(record[1:].to_csv())) != first
    assert first.replace(direction_convention="ignore").data.direction_from is None
    assert first.replace(file=None, name="bilbao") == Climate(name="bilbao")
    path.unlink()
    for seas in (first, Climate(data=record), Climate(name="bilbao")):
        assert Climate(**json.loads(seas.model_dump_json())) == seas
        assert pickle.loads(pickle.dumps(seas)) == seas
        assert seas.refined().data == seas.data


def test_the_command_prints_words_or_json_and_plots(tmp_path, write, record):
    record.iloc[0, 0] = 99
    path = write(record.rename(columns={"direction_from": "dir"}).to_csv())
    command = ["climate", str(path), "--direction-convention", "from"]
    words = CliRunner().invoke(app, [*command, "--plot", str(tmp_path / "rose.png")]).stdout
    assert "1 with no wave height" in words
    assert (tmp_path / "rose.png").read_bytes().startswith(b"\x89PNG")
    summary = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert (summary["records"], summary["period_kind"]) == (319, "tp")
    assert summary["mean_hs"] == pytest.approx(record.hs[1:].mean())


TZ, FROM = {"period": "tz"}, {"direction_convention": "from"}
RM3 = {"sheet": "Performance & Economics", "range": "D23:T43"}
WPTO = {"direction_convention": "cartesian"}


@pytest.mark.parametrize(
    ("name", "options", "records", "hs", "period", "bearing"),
    [
        ("mwave_yeu-island.csv", TZ, 105, 2.244, 6.383, None),
        ("mwave_bimep.csv", TZ, 28, 1.857, 8.080, None),
        ("mwave_emec.csv", TZ, 82, 2.176, 6.049, None),
        ("sam_humboldt_matrix.csv", {}, 114, 2.128, 9.155, None),
        ("RM3-CBS.xlsx", RM3, 127, 2.381, 9.252, None),
        ("resourcecode_scatter_counts.csv", {"period": "te"}, 191, 2.108, 8.470, None),
        ("resourcecode_timeseries.csv", {}, 43824, 2.113, 8.477, None),
        ("sam_oregon_timeseries_2010.csv", {}, 2920, 2.480, 9.883, None),
        ("wpto_pacwave_south_1995.csv", WPTO, 8748, 2.361, 11.940, 278.4),
        ("ndbc_46097h201908qc.txt", {}, 744, 1.195, 9.924, 289.0),
        ("ndbc_46097_realtime.txt", {}, 1082, 2.185, 13.177, 279.4),
        ("ndbc_46042w1996.txt.gz", {}, 8600, 2.193, 9.557, None),
        ("bilbao_offshore_buoy.nc", FROM, 59119, 1.901, 9.653, 313.5),
        ("ERA5_DutchCoast.nc", {"at": "53N 4E"}, 67, 2.926, 7.852, 319.1),
        ("sydney_waverider_2014-2016.csv.zip", FROM, 15847, 1.654, 10.111, 138.4),
    ],
)
def test_real_files(real_data, name, options, records, hs, period, bearing):
    summary = Climate.read(real_data(f"climates/{name}"), **options).summary()
    assert summary["records"] == records
    assert (summary["mean_hs"], summary["mean_period"]) == pytest.approx((hs, period), abs=6e-4)
    assert summary["mean_direction_from"] == pytest.approx(bearing, abs=0.06)
