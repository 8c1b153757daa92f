"""Time series, buoy spectra and NetCDF."""

import gzip

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import circmean

from wecopt import InputError
from wecopt.waves import jonswap, period_ratio
from wecopt_seas import Climate

NDBC = """\
#YY  MM DD hh mm WDIR WSPD  WVHT   DPD   APD MWD   PRES
#yr  mo dy hr mn degT m/s      m   sec   sec deg    hPa
2019 08 01 00 00  231  1.6 99.00 99.00 99.00 999 1017.3
2019 08 01 00 10  222  1.7  1.00  8.00 99.00  99  999.0
2019 08 01 01 10  227  1.6  2.00 10.00 99.00 101 1017.2
"""
NDBC_REAL_TIME = """\
#YY  MM DD hh mm WDIR WSPD  WVHT   DPD   APD MWD
#yr  mo dy hr mn degT m/s      m   sec   sec degT
2019 04 02 13 20  120  2.0   2.1    MM    MM 101
2019 04 02 13 10  130  2.0   2.0    10    MM  MM
2019 04 02 12 20  130  2.0   1.1    MM    MM  99
2019 04 02 12 10  130  2.0   1.0     8    MM  MM
"""
SAM = """\
Source,Latitude,Longitude,Mean Wave Direction,Peak Period,Significant Wave Height,Depth
hindcast,44.6,-124.1,deg,s,m,47
Year,Month,Day,Hour,Minute,Significant Wave Height,Peak Period
2010,1,1,0,0,1,8
2010,1,1,3,0,2,10
"""
TWO_RECORDS = [
    NDBC,
    NDBC_REAL_TIME,
    NDBC + NDBC.partition("2019")[0],
    SAM,
    "Buoy 7\n\nDate/Time, Hsig (m), Hmax (m), T P1 (s)\n01-JAN-2014 00:00, 1, 2, 8\n"
    "01-JAN-2014 01:00, 2, 3, 10\n",
    "Datum;Zeit;Hm0 [cm];fp [Hz]\n31.01.2020;22:00;100;0,125\n31.01.2020;23:00;200;0,1\n",
    "time hs (m) tp (s)\n2020-01-01 00:00 1 8\n2020-01-01 01:00 2 10\n",
    "AA MM DD HH Hm0 Tp\n1999 1 1 0 1 8\n1999 1 1 1 -99.9 -99.9\n1999 1 1 2 2 10\n",
    "time,SignificantWaveHeight,PeakPeriod\nUTC,m,s\n2020010100,1,8\n2020010101,2,10\n",
    "date,Hs,Tp\n43831,1,8\n43831.5,2,10\nMean,1.5,9\n",
    ",hs,tp\n1/13/2020,1,8\n1/13/2020 1:00 PM,2,10\n",
]


def assert_reads_as(source, record, **options):
    summary = Climate.read(source, **options).summary()
    assert summary["records"] == len(record)
    assert summary["mean_hs"] == pytest.approx(record.hs.mean(), rel=1e-4)
    assert summary["mean_period"] == pytest.approx(record.tp.mean(), rel=1e-4)
    expected = circmean(record.direction_from, high=360)
    assert summary["mean_direction_from"] == pytest.approx(expected, abs=0.01)
    assert summary["years"] == pytest.approx(3 * len(record) / 8766)


@pytest.mark.parametrize("text", TWO_RECORDS)
def test_the_layouts_of_providers(write, text):
    summary = Climate.read(write(text)).summary()
    assert (summary["records"], summary["mean_hs"], summary["mean_period"]) == (2, 1.5, 9)
    assert (summary["form"], summary["period_kind"]) == ("time series", "tp")
    assert summary["mean_direction_from"] == (100 if "MWD" in text else None)
    assert "much less than a whole year" in summary["warnings"][0]


@pytest.mark.parametrize(
    "spelling",
    [
        None,
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %H:%M",
        "%d.%m.%y %H:%M:%S ",
        "%b %d %Y %H:%M",
        "%Y%m%dT%H%M",
    ],
)
def test_dates_in_any_spelling(write, record, spelling):
    for days in (record, record[:80]):  # the first ten days read either way round
        assert_reads_as(write(days.to_csv(date_format=spelling)), days)


def test_workbooks_and_objects(tmp_path, record):
    record.to_excel(tmp_path / "waves.xlsx", startrow=2, startcol=1)
    for source in (tmp_path / "waves.xlsx", record, record.reset_index(), record.to_xarray()):
        assert_reads_as(source, record)


@pytest.mark.parametrize(
    ("convention", "convert"),
    [
        ("from", lambda bearing: (bearing + 180) % 360 - 180),
        ("to", lambda bearing: (bearing + 180) % 360),
        ("cartesian", lambda bearing: (270 - bearing) % 360),
        ("cartesian-from", lambda bearing: (90 - bearing) % 360),
    ],
)
def test_an_unstated_direction_convention_is_asked_for(record, convention, convert):
    data = record[["hs", "tp"]].assign(Dir=convert(record.direction_from))
    with pytest.raises(InputError, match="direction_convention"):
        Climate(data=data)
    assert_reads_as(data, record, direction_convention=convention)
    assert Climate.read(data, direction_convention="ignore").direction_from is None


@pytest.mark.parametrize("name", ["Direction (deg from N)", "direction_to", "MWD", "Dir (true)"])
def test_names_that_leave_the_convention_open(record, name):
    with pytest.raises(InputError, match="direction_convention"):
        Climate(data=record.rename(columns={"direction_from": name}))


def test_the_kind_of_period_is_never_guessed(record):
    vague = record.rename(columns={"tp": "Tm"})
    with pytest.raises(InputError, match="which kind of period 'Tm'"):
        Climate(data=vague)
    assert Climate.read(vague, period="tz").period_kind == "tz"
    with pytest.raises(InputError, match="the file has only 'tp'"):
        Climate(data=record, period="te")
    both = record.assign(**{"Tm-1,0": 7.0, "Tm01": 6.0})
    periods = [Climate.read(both, period=kind).period[0] for kind in (None, "tp", "tm01")]
    assert periods == [7, record.tp.iloc[0], 6]


def test_columns_settle_unknown_and_rival_names(write, record):
    foreign = record.set_axis(["altura", "periodo pico", "rumbo"], axis=1)
    with pytest.raises(InputError, match="--columns"):
        Climate(data=foreign)
    columns = "hs=altura, tp=Periodo pico, direction=4"
    assert_reads_as(foreign, record, columns=columns, direction_convention="from")
    assert Climate.read(record, columns={"direction": ""}).direction_from is None
    bare = write(record.to_csv(header=False))
    columns = {"hs": 2, "tp": 3, "direction": 4}
    assert_reads_as(bare, record, columns=columns, direction_convention="from")
    with pytest.raises(InputError, match="'hs' and 'hs_1' could each be hs"):
        Climate(data=record.assign(hs_1=1.0))


def test_records_weigh_by_the_time_they_stand_for_and_gaps_add_none():
    calm = pd.DataFrame({"hs": 1.0, "tp": 8.0}, pd.date_range("2001-01-01", periods=4320, freq="h"))
    rough = pd.DataFrame({"hs": 3.0, "tp": 8}, pd.date_range("2005-07-01", periods=720, freq="6h"))
    climate = Climate(data=pd.concat([rough, calm]))
    assert climate.data.probability == pytest.approx([0.5, 0.5], abs=2e-3)
    assert not climate.warnings


def test_buoy_spectra_give_the_height_and_periods_of_their_shape(write):
    bands = np.arange(0.03, 0.8, 0.005)
    density = 2 * np.pi * jonswap(2 * np.pi * bands, 2, 10, gamma=1)
    rows = [("YY MM DD hh", bands), ("96 01 01 00", density), ("96 01 01 01", 999 + 0 * bands)]
    text = "".join(f"{start} {' '.join(f'{x:.5f}' for x in row)}\n" for start, row in rows)
    pairs = " ".join(f"{s:.5f} ({f:.3f})" for s, f in zip(density, bands, strict=True))
    real_time = (
        f"#YY MM DD hh mm Sep_Freq < spec_1 (freq_1) ... >\n2020 01 01 00 40 9.999 {pairs}\n"
    )
    for content in (gzip.compress(text.encode()), real_time):
        for kind in ("te", "tp", "tz"):
            reading = Climate.read(write(content), period=kind)
            assert reading.hs == pytest.approx([2], rel=1e-3)
            assert reading.period == pytest.approx([10 * period_ratio(kind)], rel=0.01)


def gridded(record, names):
    """The record at 53 N, 356 E, with other seas around it and land to the east."""
    factor = xr.DataArray(
        [[0.5, 0.5, np.nan], [0.5, 1, np.nan]],
        coords={"latitude": [53.5, 53], "longitude": [355.5, 356, 356.5]},
    )
    return (record.set_axis(names, axis=1).to_xarray() * factor).astype("float32")


@pytest.mark.parametrize("names", [["swh", "pp1d", "mwd"], ["VHM0", "VTPK", "VMDR"]])
def test_a_point_is_chosen_from_a_grid(tmp_path, write, record, names):
    path = tmp_path / "grid.nc"
    packed = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32767}
    gridded(record, names).to_netcdf(path, format="NETCDF3_64BIT", encoding={names[0]: packed})
    for at in ("53N 4W", "4.1W, 52.9N", (-4, 53), (53, 356), {"lat": 53, "lon": -4}):
        assert_reads_as(path, record, at=at)
    assert_reads_as(write(gzip.compress(path.read_bytes())), record, at="53N 4W")
    assert_reads_as(gridded(record, names).to_dataframe(), record, at="53N 4W")
    for at, message in [(None, "--at"), ("10N 4W", "outside"), ("53N 3.5W", 'is at "53N 4W"')]:
        with pytest.raises(InputError, match=message):
            Climate(file=path, at=at)
    with pytest.raises(InputError, match="truncated"):
        Climate(file=write(path.read_bytes()[:9000]), at="53N 4W")


def test_a_buoy_file_with_cf_names_levels_and_quality_flags(tmp_path, record):
    standard = ["significant_height", "period_at_variance_spectral_density_maximum", "to_direction"]
    values = record.assign(direction_from=(record.direction_from + 180) % 360).to_numpy()
    dataset = xr.Dataset(
        coords={"TIME": record.index.to_numpy(), "LATITUDE": [43], "LONGITUDE": [1]}
    )
    for name, column, meaning in zip("ABC", values.T, standard, strict=True):
        levels = np.column_stack([np.nan * column, column])
        dataset[name] = ("TIME", "DEPTH"), levels, {"standard_name": f"sea_surface_wave_{meaning}"}
    dataset["MeanDirection"] = ("TIME", "frequency"), values[:, :2]
    dataset["A_QC"] = "TIME", np.where(np.arange(len(record)) < 5, 4, 1)
    dataset.to_netcdf(tmp_path / "buoy.nc")
    assert_reads_as(tmp_path / "buoy.nc", record[5:])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "truncated or damaged"),
        ("name,price\nnails,3\n", "neither a scatter diagram nor"),
        ("1,2.5,8\n2,1.5,7\n3,2.5,9\n4,1.1,7.5\n5,1.2,8\n", "neither a scatter diagram nor"),
        ("hs,tp\n", "with numbers below it"),
        ("hs,wind\n1,5\n", "known as a wave period"),
        ("hs,tp,probability\n1,8,0.5\n2,9,-0.5\n", "row 3: probability is -0.5"),
        ("hs,tp,probability\n1,8,0.5\n2,,0.5\n", "row 3: this sea state lacks"),
        ("hs,tp,probability\n1,8,0\n", "no valid record"),
        ("hs,tp\n1,8\n\n250,9\n", "row 4: hs is 250"),
        ("hs,tp\n1,8\n-1,9\n", "row 3: hs is -1"),
        ("hs,tp\n8,1\n9,2\n", "no sea is so steep"),
        ("hs,tp\n1,5,8,2\n", "row 2: this row has 4 cells"),
        (NDBC[:-20], "row 5: the last row.*truncated"),
        (NDBC.replace("  1.00 ", " "), "row 4: this row has 11 cells"),
    ],
)
def test_bad_files_name_the_file_the_row_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=rf"waves\.csv.*{message}"):
        Climate(file=write(content))
