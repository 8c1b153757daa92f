"""Reading 40 years of hourly records, and ten times as many: CPU time and peak memory.

Each file is read in a process of its own, whose imports are left out of both figures.
"""

from timing import check, cpu_seconds, finish  # isort: skip

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

RECORDS = 40 * 8766
FORMATS = {
    "CSV with ISO dates": ("time,hs,tp,direction_from", "{0}-{1}-{2} {3}:{4},{5},{6},{7}"),
    "CSV with day-first dates and decimal commas": (
        "Date;Hs (m);Tp (s);Direction from",
        "{2}.{1}.{0} {3}:{4};{5};{6};{7}",
    ),
    "NDBC": (
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  ATMP  WTMP  DEWP  VIS  TIDE",
        "{0} {1} {2} {3} {4} 231  1.6 99.0 {5} {6} 99.00 {7} 1017.3  15.7  13.5 999.0 99.0 99.00",
    ),
}


def write(path, header, row, per_hour):
    """Forty years, at `per_hour` records an hour."""
    rng = np.random.default_rng(0)
    time = pd.date_range("1980", periods=RECORDS * per_hour, freq=f"{60 // per_hour}min")
    two_digits = np.array([f"{n:02}" for n in range(60)], dtype=object)
    with path.open("w") as file:
        print(header, file=file)
        for start in range(0, len(time), RECORDS):
            part = time[start : start + RECORDS]
            clock = (two_digits[n] for n in (part.month, part.day, part.hour, part.minute))
            hs = rng.lognormal(0.5, 0.4, RECORDS)
            tp, bearing = 4 * hs**0.5 + rng.uniform(0, 8, RECORDS), rng.normal(280, 30, RECORDS)
            waves = hs.round(2), tp.round(2), bearing.astype(int) % 360
            columns = (column.tolist() for column in (part.year, *clock, *waves))
            text = "\n".join(map(row.format, *columns))
            print(with_commas(text) if ";" in row else text, file=file)


def with_commas(text):
    return re.sub(r"(;\d+)\.", r"\1,", text)


def measure(path):
    """Print the CPU seconds and the megabytes that reading takes in this process."""
    from wecopt_seas import Climate

    Climate(data=pd.DataFrame({"hs": [1, 2], "tp": [8, 9]}, pd.date_range("2000", periods=2)))
    before = peak_megabytes()
    seconds, climate = cpu_seconds(Climate, file=path)
    assert not climate.warnings, climate.warnings
    print(json.dumps([seconds, peak_megabytes() - before]))


def peak_megabytes():
    """Linux's own figure, since the one in getrusage is inherited from the parent."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def main():
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.txt"), Path(folder, "long.txt")
        for name, (header, row) in FORMATS.items():
            write(short, header, row, per_hour=1)
            write(long, header, row, per_hour=10)
            figures = [  # the short file before and after, as a machine's pace drifts
                json.loads(subprocess.check_output([sys.executable, __file__, path]))
                for path in (short, short, long, short, short)
            ]
            longer, larger = figures.pop(2)
            seconds, megabytes = np.mean(figures, axis=0)
            check(f"{name}, 40 years ({megabytes:.0f} MB), CPU s", seconds, at_most=5)
            check("  ten times the records, time ratio", longer / seconds, at_most=12)
            check("  ten times the records, memory ratio", larger / megabytes, at_most=12)
    finish()


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
