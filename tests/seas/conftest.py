import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def write(tmp_path):
    def save(content, name="waves.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def record():
    """Forty days of three-hourly records, whose directions straddle north."""
    rng = np.random.default_rng(1)
    time = pd.date_range("2020-01-01", periods=320, freq="3h", name="time")
    hs = rng.uniform(0.5, 4, 320)
    columns = {"hs": hs, "tp": 5 + hs + rng.uniform(0, 6, 320), "from": rng.normal(350, 25, 320)}
    return (pd.DataFrame(columns, time).round(2) % 360).rename(columns={"from": "direction_from"})
