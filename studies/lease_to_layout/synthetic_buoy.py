"""A made-up year of three-hourly records in NDBC's format, like a buoy's off Oregon."""

import numpy as np
import pandas as pd

HEADER = """\
#YY  MM DD hh mm WDIR WSPD  WVHT   DPD   APD MWD
#yr  mo dy hr mn degT m/s      m   sec   sec deg
"""


def write_buoy(path):
    """Higher, longer and more westerly seas in winter, and 3% of the records missing."""
    rng = np.random.default_rng(0)
    times = pd.date_range("2021-01-01", "2021-12-31 21:00", freq="3h")
    winter = np.cos(2 * np.pi * times.dayofyear.to_numpy() / 365)
    hs = 2.1 * np.exp(0.35 * winter + rng.normal(0, 0.3, len(times)))
    tp = 7.5 + 1.5 * hs + rng.normal(0, 1.5, len(times))
    bearing = rng.normal(285 - 15 * winter, 15) % 360
    missing = rng.random(len(times)) < 0.03
    hs[missing], tp[missing], bearing[missing] = 99, 99, 999
    rows = (
        f"{time:%Y %m %d %H %M}  999 99.0 {height:5.2f} {period:5.2f} 99.00 {direction:3.0f}\n"
        for time, height, period, direction in zip(times, hs, tp, bearing, strict=True)
    )
    path.write_text(HEADER + "".join(rows))
    return path
