import bz2
import gzip
import io
import lzma
import zipfile

import pandas as pd
import pytest

from wecopt import InputError
from wecopt.files import read_positions, read_text, relative_to, text

CLEAN = "x,y,heading,type\n0,-20,0,0\n1400.5,600.25,12.5,1\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def zipped(content, *others):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("table.csv", *others):
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.fixture
def write(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(write, encoding, newline):
    study = "# Île d'Yeu, 270°\ndepth = 68\n"
    assert read_text(write(study.replace("\n", newline).encode(encoding))) == study


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.upper().replace(",", " , "),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",\n\n") + ",,,,\n",
        CLEAN.replace("1400.5", '"1,400.5"').replace("-", "−"),
        "Farm 2, final\n\n" + CLEAN.replace("type\n", "type\nm,m,deg,\n") + "Total,580.25,12.5,1\n",
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("1400", "1.400"),
        EUROPEAN.replace("1400", "1\u00a0400"),
        "Type,Name,Northing (m),Easting [km],Heading\n0,A,-20,0,0\n1,B,600.25,1.4005,12.5\n",
        *(pack(CLEAN.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped(CLEAN, "__MACOSX/._table.csv"),
    ],
    ids=lambda content: "table",
)
def test_positions_read_the_same_however_they_were_saved(write, content):
    table = read_positions(write(content))
    assert table["positions"].ravel() == pytest.approx([0, -20, 1400.5, 600.25])
    assert (table["headings"].tolist(), table["types"].tolist()) == ([0, 12.5], [0, 1])


def test_positions_in_a_workbook_or_without_a_header(tmp_path, write):
    pd.read_csv(write(CLEAN)).to_excel(tmp_path / "farm.xlsx", startrow=3)
    with relative_to(tmp_path):
        assert read_positions("farm.xlsx")["positions"].tolist() == [[0, -20], [1400.5, 600.25]]
    assert read_positions(write("0 1\n2 3\n"))["positions"].tolist() == [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\ufeff \n", "empty"),
        (bytes(500), "binary"),
        (gzip.compress(CLEAN.encode())[:-12], "truncated or damaged"),
        (zipped(CLEAN)[:-30], "truncated or damaged"),
        (zipped(CLEAN, "other.csv"), "holds 2 files"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as .xlsx"),
        ("a,b\n1,2\n", "names the columns x and y"),
        ("x,y\n", "row 1: there are no numbers"),
        ("x,y\n0,0\n1,\n", "row 3: y is missing"),
        ("x,y\n0,0\nabout 1,2\n", "row 3: expected a number in column 'x'"),
        ('x,y\n0,0\n"1,400",600\n', "row 3: in '1,400'.*decimals or thousands"),
        ("x;y\n0;0\n1.400;600\n", "row 3: in '1.400'.*decimals or thousands"),
        ("x,y\n0,0\n1,5,2,5\n", "row 3: this row has 4 cells"),
        ("x,y\n" + "0,0\n" * 3000 + "1,5,2,5\n", "row 3002: a row has more cells"),
        ("x,y,type\n0,0,0.5\n", "row 2: a type should be"),
        ("1," * 60_000, "row 1: this line is too long"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "table",
)
def test_bad_tables_name_the_file_the_row_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_positions(write(content))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
def test_the_size_limit_counts_after_decompression(write, monkeypatch, pack):
    monkeypatch.setattr(text, "MOST_BYTES", 10_000)
    with pytest.raises(InputError, match="too large"):
        read_text(write(pack(b"0,0\n" * 3000)))
