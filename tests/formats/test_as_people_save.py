import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.json_text import MAX_DEPTH, read_json
from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from models.errors import InputError, TooLargeError
from tests.formats.samples import FILES, INSTANTS, by_id, notes, read, sample

NAMES = sorted(path.name for path in FILES.iterdir())
CLEAN = "id,lat_deg,lon_deg,track_deg,speed_kt,altitude_ft\nA,46.5,-7.25,90,450.5,35000\n"
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


def options_for(name):
    return {"at": INSTANTS.get(name)}


@pytest.mark.parametrize("name", NAMES)
def test_every_format_survives_every_way_of_saving(name):
    expected = read(sample(name), **options_for(name))["aircraft"]
    assert expected
    for way, save in SAVED.items():
        assert read(save(sample(name)), **options_for(name))["aircraft"] == expected, way


def test_a_code_page_is_reported_and_can_be_named():
    data = sample("scenario.json").replace("Zürich", "Цюрих").encode("cp1251")
    assert "--encoding" in notes(read(data))
    assert "Цюрих 1" in by_id(read(data, encoding="cp1251"))


def test_a_stray_byte_leaves_the_rest_as_utf_8():
    data = sample("typed.csv").encode().replace(b"007", b"\xe9")
    assert [*by_id(read(data))][:2] == ["Zürich 1", "é"]


@pytest.mark.parametrize(
    "table",
    [
        "ID;Lat_Deg;LON_DEG;Track_deg;Speed_KT;Altitude_FT\nA;46,5;-7,25;90;450,5;35.000",
        "sep=;\nid;lat;lon;track;speed_kt;alt_ft\nA;46,500;-7,250;90;450,500;35 000\n;;;;;",
        "Traffic, by track and speed\n\n" + CLEAN + "\nExported on Monday",
        "[Sector 7]\n" + CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("A", '"A"'),
        CLEAN.replace("35000", '"35,000"') + CLEAN.partition("\n")[0],
        CLEAN.replace("-", "\u2212").replace("35000", "FL350"),
        "|id|lat|lon|track|speed_kt|FL|\n|--|--|--|--|--|--|\n|A|46.5|-7.25|90|450.5|350|",
        "Name,Latitude (°),Longitude (°),Heading,Ground speed (km/h),Altitude [m]\n"
        "A,46°30'N,7°15'W,90°,834.326,10668",
        "id,lat,lon,track,speed,altitude\n,deg,deg,deg,kt,ft\nA,46.5,-7.25,90,450.5,35000",
        "id,lat,lon,track,speed,altitude\nA,N46.5,W7.25,90,450.5 kt,35000ft",
    ],
)
def test_a_table_gives_the_clean_result(table):
    assert read(table)["aircraft"] == read(CLEAN)["aircraft"]


@pytest.mark.parametrize(
    ("table", "options", "field", "value"),
    [
        (CLEAN.replace("speed_kt", "speed"), {"speed_unit": "m/s"}, "speed_kt", 875.702),
        (CLEAN.replace("altitude_ft", "alt"), {"altitude_unit": "m"}, "altitude_ft", 114829.396),
        ("x,y,track,speed_kt\n1.852,0,0,400", {"distance_unit": "km"}, "x_nm", 1),
        ("x_nm;y_nm;track;speed_kt\n1,234;0;0;400", {"decimal": "comma"}, "x_nm", 1.234),
        ("x_nm;y_nm;track;speed_kt\n1.234;0;0;400", {"decimal": "comma"}, "x_nm", 1234),
        (
            "x_nm,y_nm,track,speed_kt,fl,vs\n0,0,0,400,100,5.08",
            {"vertical_rate_unit": "m/s"},
            "vertical_rate_fpm",
            1000,
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(table, options, field, value):
    with pytest.raises(InputError, match="line 2.*--" + next(iter(options)).replace("_", "-")):
        read(table)
    assert read(table, **options)["aircraft"][0][field] == pytest.approx(value, abs=1e-3)


def timed(time):
    return f'time,lat,lon,track,speed_kt\n"{time}",1,1,0,400'


@pytest.mark.parametrize(
    "time",
    ["14/11/2023 22:13", "11/14/2023 10:13 PM", "14.11.23 22:13", "Nov 14, 2023 23:13 +01:00"],
)
def test_dates_in_any_style(time):
    assert read(timed(time))["source"]["time"] == "2023-11-14T22:13:00Z"


def test_day_and_month_in_doubt():
    with pytest.raises(InputError, match="--date-order"):
        read(timed("01/02/2024 10:00"))
    assert read(timed("01/02/2024 10:00"), date_order="dmy")["source"]["time"][:10] == "2024-02-01"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("450.5", "45O"), "line 2: cannot read speed_kt '45O'"),
        (CLEAN.replace("46.5", "96.5"), "line 2, aircraft 'A', lat_deg"),
        (CLEAN.replace(".", ","), "line 2 has 9 cells"),
        (CLEAN + 'B,1,1,0,400,"1\nC,2,2,0,400,1', "line 3: broken CSV"),
        (CLEAN + "B,1,1,0,400,", "line 3, altitude_ft: missing"),
        (CLEAN + "A,1,1,0,400,1", "duplicate"),
        (CLEAN.replace("speed_kt", "ias_kt"), "no column for speed_kt"),
        (CLEAN.replace("altitude_ft", "altitdue_ft"), "did you mean 'altitude_ft'"),
        (CLEAN.replace("track_deg", "Speed (kt)"), "hold the same thing"),
        (CLEAN.partition("\n")[0], "no aircraft"),
        (timed("1.7E+09"), "rounded the time"),
        (timed("45244.92"), "spreadsheet's date"),
        (timed("14 Nov 2023 22:13 CST"), "time zone 'CST'"),
        ("Dear reader", "not recognised"),
        (" \n", "empty"),
        (b"PK\x03\x04", "workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
        ('{"aircraft": [}', "line 1, column 15"),
    ],
)
def test_a_fault_is_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_typed_table_is_not_cleaned():
    scenario = read(sample("typed.csv"))
    assert "separation" not in scenario
    assert by_id(scenario)["007"]["vertical_rate_fpm"] == 100
    assert by_id(scenario)["007"]["fixed"] is True


def test_a_table_gives_destinations_and_limits_and_reports_other_columns():
    scenario = read("x_nm,y_nm,speed_kt,dest_x_nm,dest_y_nm,max_left_deg,pilot\n0,0,400,9,0,5,Ann")
    (plane,) = scenario["aircraft"]
    assert (plane["track_deg"], plane["limits"]) == (90, {"max_left_deg": 5})
    assert "not read: pilot" in notes(scenario)


def test_the_unzipped_size_is_limited():
    data = gzip.compress(b"[]".center(1000))
    assert read_json(data, max_bytes=1000) == []
    with pytest.raises(TooLargeError, match="999 bytes"):
        read_json(data, max_bytes=999)
    # The damage lies past the limit, so reaching it would be another error.
    with pytest.raises(TooLargeError):
        read_scenario_document(gzip.compress(b" " * 2**23)[:-9], ReadOptions(), max_bytes=999)


def test_nesting_is_limited_and_brackets_in_text_do_not_count():
    document = '\\"' + "[" * 99
    for _ in range(MAX_DEPTH):
        document = {"a\\": document, "b": 0}
    assert read_json(json.dumps(document).encode()) == document
    for text in (json.dumps([[], document]), "[" * 10**6, "[[]," * 40 + "0" + "]" * 40):
        with pytest.raises(TooLargeError, match="32 levels"):
            read_json(text.encode())


@settings(max_examples=150)
@given(st.sampled_from(NAMES), st.data())
def test_a_damaged_file_gives_a_scenario_or_a_message(name, data):
    text = sample(name)
    for _ in range(3):
        start = data.draw(st.integers(0, len(text)))
        patch = data.draw(st.text(",;\"'\n -.:e9[{#>°", max_size=3))
        text = text[:start] + patch + text[start + data.draw(st.integers(0, 5)) :]
    try:
        assert "aircraft" in read(text, **options_for(name))
    except InputError as error:
        assert error.detail


def test_a_row_of_totals_is_no_aircraft_whatever_its_sums():
    table = "id,x_nm,y_nm,track_deg,speed_kt\nA,-60,0,90,450\nB,0,-60,0,440\nTotal,-60,-60,90,"
    assert [*by_id(read(table + "890"))] == ["A", "B"]
    assert "row of totals: line 4" in notes(read(table + "890"))
    for speed in ("450", "9000", "", "#REF!"):
        assert [*by_id(read(table + speed))] == ["A", "B"]
    assert [*by_id(read(table + "450\nC,9,9,0,400"))] == ["A", "B", "Total", "C"]


def test_a_climb_under_another_name_is_never_taken_for_level():
    table = CLEAN.replace("_ft\n", "_ft,{}\n").replace("35000", "35000,1200")
    assert by_id(read(table.format("Climb rate (ft/min)")))["A"]["vertical_rate_fpm"] == 1200
    with pytest.raises(InputError, match=r"'ascent_fpm'.*vertical_rate_fpm"):
        read(table.format("ascent_fpm"))
