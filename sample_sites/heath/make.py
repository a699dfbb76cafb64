"""Make the synthetic wind of the heath sample."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

time = pd.date_range("2023-01-01", "2024-12-31 23:00", freq="h", name="time")
noise = lfilter([1], [1, -0.96], np.random.default_rng(7).normal(size=(3, len(time))))
east, north, warmth = noise / noise.std()
winter = np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 20) / 365.25)
afternoon = np.cos(2 * np.pi * (time.hour.to_numpy() - 13) / 24)
vector = (2.5 + 1j + 5.5 * (east + 1j * north)) * (1 + 0.15 * winter)
columns = {
    "speed_100m": np.abs(vector).round(1),
    "speed_100m_std": (0.3 + (0.09 + 0.02 * afternoon) * np.abs(vector)).round(1),
    "direction": (np.degrees(np.arctan2(-vector.real, -vector.imag)) % 360).astype(int),
    "temperature_100m": (9 - 8 * winter + 2.5 * afternoon + 3 * warmth).round(1),
}
pd.DataFrame(columns, time).to_csv(
    Path(__file__).with_name("mast.csv.gz"), compression={"method": "gzip", "mtime": 0}
)
