"""Text tables and workbooks, as people save them."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from proc import InputError, read_points
from proc.io import delimited

EXPECTED = [[1200.5, 3400, 12.25], [1210, 3390.75, -3], [1250, 3420, 1015.5]]
ROWS = "1200.5,3400,12.25\n1210,3390.75,-3\n1250,3420,1015.5\n"
SPACED = ROWS.replace(",", "  ")
with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def table(path, **options):
    points = read_points(path, **options)
    return np.column_stack([points.positions, points.values]).tolist()


def each_row(form):
    return "".join(form.format(*row.split(","), n=n) + "\n" for n, row in enumerate(ROWS.split(), 1))


@pytest.fixture(params=["plain", "compiled"])
def either_reader(request, monkeypatch):
    if request.param == "compiled":
        monkeypatch.setattr(delimited, "_COMPILE_FROM_BYTES", 0)


@pytest.fixture(autouse=True)
def _short_footer(monkeypatch):
    """Else these small tables would be all footer, which the compiled reader leaves alone."""
    monkeypatch.setattr(delimited, "_FOOTER_LINES", 1)


FORMS = {
    "no header": ROWS,
    "unknown header": "a,b,c\n" + ROWS,
    "old Mac line ends": ("x,y,z\n" + ROWS).replace("\n", "\r"),
    "no last line end": "x,y,z\n" + ROWS.strip(),
    "decimal comma": "x;y;z\n" + ROWS.replace(",", ";").replace(".", ","),
    "decimal comma and spaces": SPACED.replace(".", ","),
    "quoted decimal comma": "x,y,z\n" + each_row('"{}","{}","{}"').replace(".", ","),
    "thousands": 'x,y,z\n"1,200.5","3,400",12.25\n"1,210","3,390.75",\u22123\n"1,250","3,420","1,015.5"\n',
    "thousands points": "x;y;z\n1.200,5;3.400;12,25\n1.210;3.390,75;-3\n1.250;3.420;1.015,5\n",
    "thousands spaces": "x;y;z\n1 200,5;3 400;12,25\n1\xa0210;3 390,75;-3\n1 250;3 420;1 015,5\n",
    "Fortran exponents": "1.2005D+03 3.4D+03 12.25\n1210 3390.75 -3\n1250 3420 1015.5\n",
    "bars": "x|y|z\n" + ROWS.replace(",", " | "),
    "declared separator": "sep=:\nx:y:z\n" + ROWS.replace(",", ":"),
    "tabs that line up": "1200.5\t3400\t12.25\n1210\t\t3390.75\t-3\n1250\t\t3420\t\t1015.5\n",
    "titles": "Survey 2024, sheet 2\nExported,2024,12\n\nx,y,z\n" + ROWS,
    "title and no header": "Survey of the north field\n" + SPACED,
    "count line": "3\n" + SPACED,
    "comments and blanks": "# made today\nx,y,z\n\n" + ROWS.replace("\n", "\n , ,\n% 1,2,3\n"),
    "any order and case": "ELEV,id,Northing,EASTING\n" + each_row("{2},{n},{1},{0}"),
    "other language": "Punkt;Hochwert;Rechtswert;Höhe\n" + each_row("{n};{1};{0};{2}"),
    "errors beside values": "x_err,z_err,X_coord,Y_coord,ground_elev_m\n" + each_row("{n},7,{},{},{}"),
    "units row": "y,x,z\nm,m,m\n" + each_row("{1},{0},{2}"),
    "spaced header with units": "y (m) x (m) z (m)\n" + each_row("{1} {0} {2}"),
    "spaced header with phrases": "Point ID   Grid North   Grid East   Z\n" + each_row("{n} {1} {0} {2}"),
    "spaced remarks": "y x z remark\n" + each_row("{1} {0} {2} top of wall {n}"),
    "header in a comment": "# Columns: y x z\n" + each_row("{1} {0} {2}"),
    "CloudCompare": "//Y,X,Z\n" + each_row("{1},{0},{2}"),
    "pandas index": ",x,y,rain\n" + each_row("{n},{},{},{}"),
    "R row names": '"y" "x" "z"\n' + each_row('"{n}" {1} {0} {2}'),
    "repeated header": "x,y,z\n" + ROWS.replace("\n", "\nx,y,z\n", 1),
    "trailing separator": "x,y,z,\n" + each_row("{},{},{},"),
    "cells of several lines": "note,x,y,z\n" + each_row('"one, ""two""\nthree",{},{},{}'),
    "ditto marks": "x,y,z,note\n" + each_row('{},{},{},"'),
    "PNEZD": each_row("{n},{1},{0},{2},TOP, WALL"),
    "PNEZD with named points": each_row("BM{n},{1},{0},{2},TOP"),
    "PNEZD with few descriptions": each_row("{n},{1},{0},{2}").replace("\n", ",TOP\n", 1),
    "PNEZD with far numbers and codes": each_row("{n}00,{1},{0},{2},17"),
    "numbered rows": each_row("{n},{},{},{}"),
    "GSLIB": "Title, with 2 commas, 3\n3\nYlocation\nXlocation\nGold grade\n" + each_row("{1} {0} {2}"),
    "GMT segments": "> 1 -Z5\n" + SPACED.replace("\n", "\n> 2 3 4\n", 1),
    "row of totals": "name,x,y,z\n" + each_row("P{n},{},{},{}") + "Total,3660.5,10210.75,1024.75\n",
    "metres in cells": "x,y,z\n" + each_row("{},{},{} m"),
    "stray NUL": "x,y,z,note\n" + each_row("{},{},{},a").replace("a", "\0", 1),
    "DOS end mark": ROWS + "\x1a",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(saved, form, either_reader):
    assert table(saved(FORMS[form])) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    text = "y,x,Qualité,Höhe\n" + each_row("{1},{0},9,{2}")
    assert table(saved(text, encoding=encoding)) == EXPECTED


def test_cyrillic_code_page(saved):
    text = "x;y;Температура воздуха;Высота;Примечание\n" + each_row("{};{};9;{};вершина холма")
    assert table(saved(text, encoding="cp1251")) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("x,y,z\n", "no points"),
        ("x,y\n1,2\n3,4\n", "no column of values"),
        ("x,z,w\n1,2,3\n", "cannot tell x and y"),
        ("x,y,z\n1,2,\n3,4,\n", '"z" has no numbers'),
        ("x,y,z\n1,2,about 3\n4,5,6\n7,8,9\n", 'line 2: "about 3" is not a number .column "z"'),
        ("1,2,about 3\n4,5,6\n7,8,9\n", 'line 1: "about 3"'),
        ("x,y,z\n1,2,3\n4,5,1_000\n7,8,9\n", 'line 3: "1_000"'),
        ("x;y;z\n1,5;2,5;3\n4;5;12,5,3\n7;8;9\n", 'line 3: "12,5,3"'),
        ("x;y;z\n1,5;2,5;3\n4;5;12.5\n", "line 3: .*decimal comma"),
        ("x,y,z\n1,2,3\n4,5,6,5\n7,8,9\n", "line 3: it has 4 cells"),
        ("x,y,z\n1,2,3,5\n4,5,6,5\n7,8,9,25\n", "line 2: it has 4 cells"),
        ('x,y,z\n"1,200","3,400",5\n', "--decimal"),
        ("x,y,z\n1,2,3\n4,5,6\n7,8", "line 4: .*cut short"),
        ("Point ID y x z\n1 2 3 4\n", "--columns by number"),
        ("x,y,z\n1,2,3\n4x,5x,6x\n7,8,9\n", 'line 3: "4x"'),
        ("100 101 " * 10, "matrix"),
        ("x (m),y (ft),z\n1,2,3\n", "differ in unit"),
        ("lon,lat,z\n46,130,3\n", "swapped"),
    ],
)
def test_refusals_name_the_place_and_cause(saved, text, message, either_reader):
    with pytest.raises(InputError, match=f"survey.csv.*{message}"):
        read_points(saved(text))


def test_gaps_are_dropped_and_counted(saved, caplog, either_reader):
    gaps = "".join(f"1,2,{gap}\n" for gap in ["", "NaN", "n/a", "-inf", "#DIV/0!", "-9999", "1.70141e38"])
    points = read_points(saved("x,y,z\n" + ROWS + gaps + "#N/A,2,3\nEnd of survey\n"))
    assert points.values.tolist() == [12.25, -3, 1015.5]
    assert points.summary()["dropped"] == 9
    assert "3 points from x, y, z; dropped 1 for text or totals, 8 for missing data" in caplog.text


def test_a_gap_between_blanks_shifts_no_column(saved, either_reader):
    assert table(saved("x y z w\n1 2 3 4\n5 6   8\n9 8 7 6\n")) == [[1, 2, 3], [9, 8, 7]]


def test_a_code_among_the_values_is_a_value(saved):
    path = saved("x,y,depth\n0,0,-10\n1,0,-999\n0,1,-950\n")
    assert len(read_points(path)) == 3
    assert read_points(path, nodata=-10).values.tolist() == [-999, -950]
    assert read_points(saved("x,y,z\n0,0,1\n1,0,-9999\n"), nodata="none").values.tolist() == [1, -9999]


def test_the_decimal_option_settles_a_doubt(saved):
    path = saved('x,y,z\n"1,200","3,400",5\n')
    assert table(path, decimal="comma") == [[1.2, 3.4, 5]]
    assert table(path, decimal="point") == [[1200, 3400, 5]]


def test_choosing_columns(saved, caplog):
    path = saved("A,B,Depth (m),zinc,lead\n1,2,3,4,5\n")
    assert table(path, columns="b,a,LEAD") == table(path, columns=[2, 1, 5]) == [[2, 1, 5]]
    assert read_points(path, columns="a,b,depth,zinc").positions.tolist() == [[1, 2, 3]]
    assert read_points(path, columns="a,b", values=["lead", "zinc"]).values.tolist() == [[5, 4]]
    assert table(saved("7,1,2,3,TOP\n"), columns="PENZD") == [[1, 2, 3]]
    read_points(saved("x,y,zinc,lead\n1,2,3,4\n"))
    assert '--values can name "lead"' in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "x,y,elve"}, 'Did you mean "elev"'),
        ({"columns": "0,1,2"}, "count from 1 to 3"),
        ({"columns": "x,x,elev"}, "same column"),
        ({"columns": "x"}, "X,Y,VALUE"),
        ({"columns": [1.5, 2, 3]}, "names or numbers"),
        ({"units": "yards"}, "not a unit"),
        ({"crs": "EPSG:0"}, "not a coordinate system"),
        ({"encoding": "base64"}, "not a text encoding"),
        ({"classes": 2}, "does not apply"),
    ],
)
def test_bad_options(saved, options, message):
    with pytest.raises(InputError, match=message):
        read_points(saved("x,y,elev\n" + ROWS), **options)


def test_lines_keep_their_numbers_across_blocks(saved, monkeypatch, either_reader):
    monkeypatch.setattr(delimited, "_BLOCK", 200)
    rows = "".join(f'"a\nb",{k},{2 * k},{3 * k}\n' for k in range(300))
    assert table(saved("note,x,y,z\n" + rows)) == [[k, 2 * k, 3 * k] for k in range(300)]
    with pytest.raises(InputError, match="line 602:"):
        read_points(saved("note,x,y,z\n" + rows + "c,1,2,oops\n"))


@pytest.mark.parametrize("form", ["%r", "%.18e", "%.3f", "%.25f"])
def test_the_compiled_reader_rounds_as_python_does(saved, monkeypatch, form):
    monkeypatch.setattr(delimited, "_COMPILE_FROM_BYTES", 0)
    rng = np.random.default_rng(1)
    numbers = (rng.normal(size=(5000, 3)) * 10.0 ** rng.integers(-70, 19, (5000, 3))).tolist()
    cells = [[form % value for value in row] for row in numbers] + [["9007199254740993", "1e23", "-.5E+1"]]
    path = saved("x,y,z\n" + "".join(",".join(row) + "\n" for row in cells))
    assert table(path, nodata="none") == [list(map(float, row)) for row in cells]


@with_files
@given(
    rows=st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 3), min_size=1, max_size=8),
    order=st.permutations(range(4)),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    note=st.text('ab ,;"é\n', max_size=8),
)
def test_what_the_csv_module_writes_is_read_back(
    saved, rows, order, separator, mark, quoting, encoding, note
):
    text = io.StringIO()
    cells = [["X", "Y", "Z", "note"], *([*(repr(v).replace(".", mark) for v in row), note] for row in rows)]
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([row[k] for k in order] for row in cells)
    found = table(saved(text.getvalue(), encoding=encoding), decimal=mark, nodata="none")
    assert found == list(map(list, rows))


@with_files
@given(st.lists(st.text('0123456789,,,.-e "#\t;x', max_size=14), max_size=6), st.sampled_from(", "))
def test_both_readers_agree_on_any_lines(saved, monkeypatch, lines, separator):
    path = saved(("x,y,z\n" + ROWS * 5 + "\n".join(lines)).replace(",", separator))
    outcomes = []
    for threshold in 0, 10**9:
        monkeypatch.setattr(delimited, "_COMPILE_FROM_BYTES", threshold)
        try:
            outcomes.append(table(path))
        except InputError as error:
            outcomes.append(str(error))
    assert outcomes[0] == outcomes[1]


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    for title, lift in ("Day 1", 0), ("Day 2", 100):
        sheet = book.create_sheet(title)
        for row in [["North field"], [], [None, "Z", "Y", "X"]]:
            sheet.append(row)
        for x, y, z in EXPECTED:
            sheet.append([None, z + lift, str(y), x])
    book.save("book.xlsx")
    assert table("book.xlsx") == EXPECTED
    assert read_points("book.xlsx", layer="day 2").values[0] == 112.25
    book["Day 1"]["B5"] = "lost"
    book.save("book.xlsx")
    with pytest.raises(InputError, match='sheet "Day 1", row 5: "lost"'):
        read_points("book.xlsx")
