"""Reading series as loggers, programs and people save them. All files are synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geowind
from geowind.errors import InputError
from geowind.io._channels import recognise
from geowind.io._notation import Notation
from geowind.io._series import Clock, read_series
from tests.helpers import mentions
from tests.series import wind, write

TABLE = wind(20, "2021-03-05")


def opened(path, near=None, said=None, date_order=None, **clock):
    say = (said if said is not None else []).append
    return read_series(
        [path], Clock(**clock), say, say, near=near, notation=Notation(date_order=date_order)
    ).measured


def assert_table(measured, table=TABLE, **tolerance):
    assert list(measured.data.index) == list(table.index)
    for quantity in ("speed", "direction"):
        own = measured.data[measured.named(quantity)[0]]
        np.testing.assert_allclose(own, table[quantity], **tolerance)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.csv", {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}),
        ("a.txt", {"sep": "\t", "encoding": "utf-16", "date_format": "%m/%d/%Y %I:%M %p"}),
        ("a.csv.gz", {"encoding": "utf-8-sig", "date_format": "%d-%b-%y %H:%M:%S"}),
        ("a.csv", {"quoting": 1, "lineterminator": "\r\n", "date_format": "%Y-%m-%dT%H:%M:%SZ"}),
        ("a.dat", {"sep": " ", "date_format": "%Y%m%d%H%M"}),
    ],
)
def test_dialects(tmp_path, name, options):
    assert_table(opened(write(tmp_path / name, TABLE, **options)))


def test_the_time_may_stand_last_and_odd_numbers_are_not_lost_silently(tmp_path):
    table, said = TABLE.assign(pressure="1 013,5", temperature="3,5 C", stamp=TABLE.index), []
    table = table.rename(columns={"stamp": "time"})
    measured = opened(write(tmp_path / "a.csv", table, sep=";", index=False), said=said)
    assert_table(measured)
    assert (measured.data.pressure == 1013.5).all()
    assert mentions(said, "temperature are not numbers")


def test_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"note": ["Read me"]}).to_excel(book, sheet_name="About")
        TABLE.to_excel(book, sheet_name="Data", startrow=2)
    assert_table(opened(tmp_path / "a.xlsx"))


def test_dates_in_several_columns(tmp_path):
    time, before = TABLE.index, TABLE.index - pd.Timedelta(hours=1)
    parts = TABLE.assign(year=time.year, month=time.month, day=time.day, hour=time.hour)
    ordered = parts[["year", "month", "day", "hour", "speed", "direction"]]
    assert_table(opened(write(tmp_path / "a.csv", ordered, index=False)))
    split = TABLE.assign(
        Date=before.strftime("%d/%m/%Y"), Time=[f"{h + 1}:00" for h in before.hour]
    )
    ordered = split[["Date", "Time", "speed", "direction"]]  # with 24:00 for midnight
    assert_table(opened(write(tmp_path / "b.csv", ordered, index=False)))


def test_ambiguous_dates_are_asked_about(tmp_path):
    day = TABLE[:12]
    path = write(tmp_path / "a.csv", day, date_format="%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match=r"a\.csv, line 2.*date_order"):
        opened(path)
    assert_table(opened(path, date_order="day_first"), day)


def test_summer_time_and_end_stamps(tmp_path):
    year = wind()
    ends = (year.index + pd.Timedelta(hours=1)).tz_localize("UTC").tz_convert("Europe/Berlin")
    assert_table(opened(write(tmp_path / "a.csv", year.set_axis(ends)), stamp="end"), year)
    path, said = write(tmp_path / "b.csv", year.set_axis(ends.tz_localize(None))), []
    assert_table(opened(path, zone="Europe/Berlin", stamp="end"), year)
    opened(path, said=said)
    assert mentions(said, "twice with different values", "timezone")
    with pytest.raises(InputError, match="did not follow summer time"):
        opened(write(tmp_path / "c.csv", year), zone="Europe/Berlin")


def test_a_folder_of_overlapping_files_in_disorder(tmp_path):
    write(tmp_path / "1.csv", TABLE[200:][::-1])
    write(tmp_path / "2.csv", TABLE[:210])
    result = geowind.wind_data(tmp_path)
    assert result["records"] == len(TABLE)
    assert result["mean_speed"] == pytest.approx(TABLE.speed.mean())


def test_units_and_sentinels(tmp_path):
    table = pd.DataFrame(
        {"Wind speed [km/h]": 36.0, "Temp": 283.15, "Pressure": 99_900.0, "TI": 12.0}, TABLE.index
    )
    table.iloc[5] = -999
    data = opened(write(tmp_path / "a.csv", table)).data
    assert list(data.mean()) == pytest.approx([10, 10, 999, 0.12])
    assert data.iloc[5].isna().all()


@pytest.mark.parametrize(
    ("name", "quantity", "height"),
    [
        ("Spd80mN", "speed", 80),
        ("Spd80mNMax", "other", None),
        ("Spd80mNStd", "speed_std", 80),
        ("WS50m_m/s", "speed", 50),
        ("WS_1_Avg", "speed", None),
        ("Wind Direction 98.5 m (deg)", "direction", 98.5),
        ("Windgeschwindigkeit", "speed", None),
        ("Vertical speed 100m", "other", None),
        ("T2m", "temperature", 2),
        ("BattMin", "other", None),
    ],
)
def test_column_names(name, quantity, height):
    channel = recognise({name: ""})[name]
    assert (channel.quantity, channel.height) == (quantity, height)


def test_windpro_export_of_several_heights(tmp_path):
    head = [
        "Description:\tSynthetic",
        "Geographical Coordinates (WGS84):\tLongitude:\t9,5\tLatitude:\t54,25",
        "Date time format:\tdd-MM-yyyy hh:mm",
        "UTC offset [minutes]:\t60",
        "",
        "TimeStamp\tMeanWindSpeedUID_80.0m|Vindhastighed|\tDirectionUID_80.0m|Retning|"
        "\tDataStatus_MeanWindSpeedUID_80.0m",
        "\t[m/s]\t[Degrees]\t",
        "",
    ]
    table = TABLE.assign(status=(np.arange(len(TABLE)) == 7) * 2).shift(freq="1h")
    body = table.to_csv(sep="\t", decimal=",", header=False, date_format="%d-%m-%Y %H:%M")
    (tmp_path / "a.txt").write_text("\n".join(head) + body)
    measured = opened(tmp_path / "a.txt")
    assert_table(measured, TABLE.assign(speed=TABLE.speed.mask(table.status.to_numpy() > 0)))
    assert measured.lonlat == (9.5, 54.25)
    assert [channel.height for channel in measured.channels.values()] == [80, 80]


def test_windpro_export_of_one_height(tmp_path):
    head = [
        *("WindPRO time series export version 1", "Top", "102,5"),
        ";Time stamp;MeanWindSpeedUID;DirectionUID",
        "Disabled;Time stamp (UTC+08:00);Mean wind speed;Wind direction",
        ";dd.MM.yyyy hh:mm;m/s;Degrees",
    ]
    rows = [
        f"{int(n == 3)};{time:%d.%m.%Y %H:%M};" + f"{speed};{direction}".replace(".", ",")
        for n, (time, speed, direction) in enumerate(TABLE.shift(freq="8h").itertuples())
    ]
    (tmp_path / "a.csv").write_text("\n".join(head + rows))
    measured, table = opened(tmp_path / "a.csv"), TABLE.copy()
    table.iloc[3] = np.nan
    assert_table(measured, table)
    assert measured.channels[measured.named("speed")[0]].height == 102.5


def test_an_era5_grid(tmp_path):
    """Longitudes from 0 to 360, a renamed time axis, and an axis of versions."""
    angle = np.radians(TABLE.direction.to_numpy())
    axes = {"valid_time": TABLE.index.to_numpy(), "expver": [1, 5]}
    axes |= {"latitude": [55.0, 54.75], "longitude": [351.0, 351.25]}
    grid = np.full((len(TABLE), 2, 2, 2), np.nan)
    grid[:300, 0] = grid[300:, 1] = [[3, 2], [1, 4]]
    parts = {"u100": -np.sin(angle), "v100": -np.cos(angle)}
    xr.Dataset(
        {
            name: (list(axes), grid * (part * TABLE.speed.to_numpy())[:, None, None, None])
            for name, part in parts.items()
        },
        axes,
    ).to_netcdf(tmp_path / "a.nc")
    measured = opened(tmp_path / "a.nc", near=(-8.95, 54.8))
    assert_table(measured, atol=1e-9)
    assert (measured.lonlat, measured.channels["speed_100m"].height) == ((-9, 54.75), 100)
    with pytest.raises(InputError, match="--near"):
        opened(tmp_path / "a.nc")


@pytest.mark.parametrize(
    ("line", "message"),
    [("2021-03-32 00:00,5,100", "not a date"), ("2021-03-25 00:00,5", "cut off")],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    (tmp_path / "a.csv").write_text(TABLE.to_csv() + line)
    with pytest.raises(InputError, match=f"line {len(TABLE) + 2}: .*{message}"):
        opened(tmp_path / "a.csv")
