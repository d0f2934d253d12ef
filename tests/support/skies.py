"""Made-up hours of weather words, with radiation that follows them."""

import numpy as np
import polars as pl

from solarmet.models.radiation.clear_sky import sample_intervals

# Each word's tenths of cloud, and its share of a clear sky.
SKIES = {"Clear": (0, 1.0), "Mostly Cloudy": (0.8, 0.75), "Cloudy": (1, 0.45), "Rain": (1, 0.2)}


def made_up_hours(start="2020-07-01", days=365, latitude=50.0, dimming=1.0, seed=0, spell_h=12):
    """On the meridian of Greenwich, in UTC."""
    time = np.datetime64(start, "us") + np.arange(24 * days) * np.timedelta64(1, "h")
    weather = np.repeat(np.random.default_rng(seed).choice(list(SKIES), 24 // spell_h * days), spell_h)
    cloud, share = np.transpose([SKIES[word] for word in weather])
    ghi_w_m2 = dimming * share * sample_intervals(time, 3600, latitude, 0).mean_ghi_w_m2(0.014)
    return pl.DataFrame(
        {"time": time, "temp_c": 8.0, "weather": weather, "cloud_fraction": cloud, "ghi_w_m2": ghi_w_m2.round(1)}
    )


def add_hours(bench, station, hours, latitude=50.0):
    table = hours.write_csv(datetime_format="%Y-%m-%d %H:%M")
    bench.add(table, station=station, latitude=latitude, longitude=0.0, utc_offset=0.0)
