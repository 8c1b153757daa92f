import openpyxl
import pandas as pd
import pytest

from wecopt import InputError
from wecopt_seas import Climate

PLAIN = "Hs/Te,5,7,9\n0.5,10,20,0\n1.5,5,30,15\n2.5,0,5,15\n"
SPELLINGS = [
    PLAIN,
    "Site,Depth\nBay,40\n" + PLAIN,
    "Te\\Hs,0.5,1.5,2.5\n5,10,5,0\n7,20,30,5\n9,0,15,15\n",
    "Hs (m),Te (s),,\n,5,7,9\n0.5,10,20,\n1.5,5,30,15\n2.5,-,5,15\n",
    'Energy period\n,"(4.0, 6.0]","(6.0, 8.0]","(8.0, 10.0]"\n"(0.0, 1.0]",10,20,0\n'
    '"(1.0, 2.0]",5,30,15\n"(2.0, 3.0]",0,5,15\n',
    "Hm0 / Tm-1,0;< 6;6 – 8;> 8;Total\n0-1;10,0%;20%;;30%\n1-2;5%;30%;15%;50%\n2+;;5%;15%;20%\n"
    "Total;15%;55%;30%;100%\n",
    "Te,from,4,6,8\nfrom,to,6,8,10\n0,1,10,20,0\n1,2,5,30,15\n2,3,0,5,15\n",
    "2.5 0 5 15\n1.5 5 30 15\n0.5 10 20 0\nHs/Te 5 7 9\n",
    "9,7,5,Hs/Te\n0,20,10,0.5\n15,30,5,1.5\n15,5,0,2.5\n",
    "Hs (cm) / Te,5,7,9\n50,876,1752,0\n\n150,438,2628,1314\n250,0,438,1314\n,1314,4818,2628\n",
    "Hs\tTe\t% of time\n0.5\t5\t10\n0.5\t7\t20\n1.5\t5\t5\n1.5\t7\t30\n1.5\t9\t15\n2.5\t7\t5\n"
    "2.5\t9\t15\n3.5\t9\t0\nTotal\t\t100\n",
]


def assert_is_plain(source, **options):
    summary = Climate.read(source, **options).summary()
    assert (summary["records"], summary["period_kind"], summary["warnings"]) == (7, "te", [])
    assert (summary["mean_hs"], summary["mean_period"]) == pytest.approx((1.4, 7.3))


@pytest.mark.parametrize("text", SPELLINGS)
def test_one_diagram_in_many_layouts(write, text):
    assert_is_plain(write(text))


def test_pandas_and_xarray_diagrams(write):
    frame = pd.read_csv(write(PLAIN), index_col=0).rename(columns=float)
    frame = frame.rename_axis(index="hs", columns="te")
    ranges = frame.set_axis(pd.interval_range(0, 3, name="hs"))
    for data in (frame, frame.T, ranges, frame.stack(), frame.stack().to_xarray()):
        assert_is_plain(data)


def test_a_bare_diagram_needs_its_period(write):
    path = write(PLAIN.replace("Hs/Te", "-1"))
    with pytest.raises(InputError, match=r"period \(--period\)"):
        Climate(file=path)
    assert_is_plain(path, period="Te")
    with pytest.raises(InputError, match="axis says 'te'"):
        Climate(file=write(PLAIN), period="tp")


def test_a_workbook_with_several_tables_needs_sheet_and_range(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "site.xlsx"
    book.active.append(["Hs", "significant wave height"])
    sheet = book.create_sheet("Resource")
    for title, factor in (("Occurrence", 1), ("Device power in kW", 3)):
        sheet.append([title])
        sheet.append([None, None, None, "Te"])
        sheet.append([None, None, None, 5, 7, 9])
        for line in PLAIN.splitlines()[1:]:
            hs, *counts = map(float, line.split(","))
            sheet.append([None, "Hs", hs, *(count**factor for count in counts), sum(counts)])
        sheet.append([None, None, None, 15, 55, 30])
    book.save(path)
    with pytest.raises(InputError, match='sheet "Resource", range "C10:F13": Device power'):
        Climate(file=path)
    for cells in ("C3:F6", "d4:f6", "A1:G7"):
        assert_is_plain(path, sheet="resource", range=cells)
    assert "more like power" in Climate(file=path, range="C10:F13").warnings[0]
    with pytest.raises(InputError, match=r"no sheet 'Resorce'.*Resource"):
        Climate(file=path, sheet="Resorce")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30", "-30", "row 3: cell C3 holds '-30'"),
        ("30", "3O", "row 3: cell C3 holds '3O'"),
        ("2.5,", "2.5?,", "row 4: cell A4 should label"),
        (",9\n", ",9x\n", "row 1: cell D1 should label"),
        (",5,15\n", ",5", "row 4.*truncated"),
        ("Te,5,7,9", "Te,0.4,0.8,1.2", "which axis"),
    ],
)
def test_a_damaged_diagram_is_not_read_in_part(write, old, new, message):
    with pytest.raises(InputError, match=message):
        Climate(file=write(PLAIN.replace(old, new)))
