"""From the UTC in which geowind calculates to the clock on the wall."""

from datetime import tzinfo

import pandas as pd


def local_time(utc: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """What a clock in `zone` shows at these stamps. Neither carries a zone."""
    return utc.tz_localize("UTC").tz_convert(zone).tz_localize(None)
