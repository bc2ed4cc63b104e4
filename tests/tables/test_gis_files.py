"""GIS files, written by GDAL, read through the same roles and problem list as a sheet."""

import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely

from pipecare_gui.analyses.common.geometry import geometry_of
from pipecare_gui.analyses.common.ledgers import read_ledger
from pipecare_gui.core.text import render
from pipecare_gui.geo import binary
from pipecare_gui.tables.dataset import Dataset, load
from pipecare_gui.tables.formats.gis import files, geopackage, layers
from pipecare_gui.tables.storage.datasets import pack, unpack
from tests.support.files import refusal, write_csv, write_xlsx
from tests.support.gis import ZONE_VII, line, point, projected, rows_of, street_town, write_layer

SHAPES, FIELDS = street_town(3, 6)
LENGTHS = FIELDS["延長"]
UNMEASURED = {name: column for name, column in FIELDS.items() if name != "延長"}


def shapefile(path, shapes=SHAPES, fields=UNMEASURED, crs=ZONE_VII, **options):
    return write_layer(path, shapes, fields, crs, encoding="cp932", **options)


def zipped(path, folder, pattern="*.*"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in sorted(set(folder.glob(pattern)) - {path}):
            archive.write(each, f"納品/{each.name}")
    return path


def bare_shapefile(folder):
    path = shapefile(folder / "配水管.shp", crs=None)
    for suffix in (".cpg", ".shx"):
        path.with_suffix(suffix).unlink()
    return path


def cp932_zip(folder):
    """As Japanese Windows writes it, with names that are not marked as UTF-8."""
    shapefile(folder / "abcdef.shp")
    with zipfile.ZipFile(path := folder / "a.zip", "w") as archive:
        for each in folder.glob("abcdef.*"):
            archive.write(each, each.name)
    path.write_bytes(path.read_bytes().replace(b"abcdef", "配水管".encode("cp932")))
    return path


def in_halves(shape):
    (start, end), middle = shape.coords, shape.centroid.coords[0]
    return shapely.force_3d(shapely.MultiLineString([[start, middle], [middle, end]]), 12.5)


FORMS = {
    "shapefile": lambda folder: shapefile(folder / "配水管.shp"),
    "bare shapefile": bare_shapefile,
    "its dbf": lambda folder: shapefile(folder / "a.shp").with_suffix(".dbf"),
    "zip": lambda folder: zipped(folder / "a.zip", shapefile(folder / "配水管.shp").parent),
    "cp932 zip": cp932_zip,
    "multipart with Z": lambda folder: shapefile(
        folder / "a.shp", list(map(in_halves, SHAPES)), geometry_type="MultiLineString Z"
    ),
    "degrees": lambda folder: shapefile(folder / "a.shp", crs="EPSG:6668"),
    "lengths in degrees": lambda folder: shapefile(
        folder / "a.shp", fields={**UNMEASURED, "Shape_Leng": np.array(LENGTHS) / 91_000}, crs="EPSG:6668"
    ),
    "millimetres": lambda folder: shapefile(
        folder / "a.shp", shapely.transform(SHAPES, lambda xy: xy * 1000), crs=None
    ),
    "unstated degrees": lambda folder: shapefile(folder / "a.shp", projected(SHAPES, "EPSG:4326"), crs=None),
    "unstated Mercator": lambda folder: shapefile(folder / "a.shp", projected(SHAPES, "EPSG:3857"), crs=None),
    "feet": lambda folder: shapefile(folder / "a.shp", crs="+proj=tmerc +lat_0=35 +lon_0=137 +ellps=GRS80 +units=ft"),
    "GeoPackage": lambda folder: write_layer(folder / "a.gpkg", SHAPES, UNMEASURED, "EPSG:3857"),
    "GeoPackage with Z": lambda folder: write_layer(
        folder / "a.gpkg", list(map(in_halves, SHAPES)), UNMEASURED, geometry_type="MultiLineString Z"
    ),
    "GeoJSON": lambda folder: write_layer(folder / "a.geojson", SHAPES, UNMEASURED, "EPSG:4326"),
    "GeoJSON in a zone": lambda folder: write_layer(folder / "a.json", SHAPES, UNMEASURED, driver="GeoJSON"),
    "GeoJSON by lines": lambda folder: write_layer(folder / "a.geojsonl", SHAPES, UNMEASURED, "EPSG:4326"),
    "WKT": lambda folder: write_csv(folder / "a.csv", rows_of({"WKT": [each.wkt for each in SHAPES], **UNMEASURED})),
    "WKT by any name": lambda folder: write_xlsx(
        folder / "a.xlsx", 台帳=rows_of({**UNMEASURED, "形状": [each.wkt for each in projected(SHAPES, "EPSG:4326")]})
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_ledger_with_true_lengths(tmp_path, form):
    dataset = load([FORMS[form](tmp_path)])
    ledger = read_ledger(dataset, "water")
    assert ledger["pipe_id"].tolist() == FIELDS["管路番号"] and ledger["route"].tolist() == FIELDS["路線名"]
    assert ledger["length_m"] == pytest.approx(LENGTHS, rel=1e-3) and not ledger.problems
    assert geometry_of(ledger).lines.lengths() == pytest.approx(LENGTHS, rel=1e-3)
    assert not dataset.tables[0].notices
    assert form != "cp932 zip" or dataset.tables[0].sheet.title == "a.zip [配水管]"


def test_all_the_files_of_a_shapefile_dragged_in_count_once(tmp_path):
    shapefile(tmp_path / "a.shp")
    dataset = Dataset()
    for path in tmp_path.iterdir():
        dataset = dataset.with_file(path)
    assert [each.rows for each in dataset.tables] == [each.rows for each in load(tmp_path.iterdir()).tables] == [18]


def test_the_layers_of_a_geopackage_are_told_apart(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", SHAPES, FIELDS, layer="配水管")
    write_layer(path, [point(5, 1)], {"発生日": ["2020-01-05"]}, layer="漏水")
    write_layer(path, SHAPES[:2], {"布設年度": [1990, 1991], "管種": ["PE", "PE"]}, layer="給水管")
    write_layer(path, SHAPES[:2], {"整備年度": [1990, 1991]}, layer="道路")
    write_layer(path, SHAPES[:2], {"name": ["a", "b"]}, layer="layer7")
    write_layer(path, [SHAPES[0].buffer(9)], {"建設年度": [1990], "Shape_Leng": [40.0]}, layer="plots")
    write_layer(path, [point(0, 0)], {"設置年度": [1990], "口径": [75]}, layer="仕切弁")
    write_layer(path, [], {"管路番号": []}, layer="空")
    assert {each.sheet.name: each.kind for each in load([path]).tables} == {
        "配水管": "pipes", "漏水": "breaks", "給水管": "other_pipes", "道路": "backdrop", "layer7": "backdrop",
        "plots": "backdrop", "仕切弁": None, "空": None,
    }  # fmt: skip


def test_a_table_in_a_zip_of_layers_is_not_passed_over_in_silence(tmp_path):
    write_csv(tmp_path / "漏水.csv", [["発生日"], ["2020-01-05"]])
    [table] = load([zipped(tmp_path / "a.zip", shapefile(tmp_path / "a.shp").parent)]).tables
    assert "To use 漏水.csv too" in render(table.notices[0], "en")


@pytest.mark.parametrize(
    ("encoding", "street"), [("cp1250", "Příčná"), ("cp1252", "Rue du Léman"), ("cp932", "髙田通り")]
)
def test_a_cpg_names_the_encoding(tmp_path, encoding, street):
    path = write_layer(tmp_path / "a.shp", SHAPES[:1], {"installed": [1980], "route": [street]}, encoding=encoding)
    [table] = load([path]).tables
    assert table.frame["route"].tolist() == [street] and not table.notices


def test_unknown_fields_are_given_their_roles_by_the_user(tmp_path):
    fields = {f"SAFIELD00{at}": column for at, column in enumerate(UNMEASURED.values())}
    path = shapefile(tmp_path / "a.shp", fields=fields)
    assert "installed" in refusal("run", "breaks", path)
    assert read_ledger(load([path], [("installed", "SAFIELD001")]), "water")["length_m"].tolist() == LENGTHS


@pytest.mark.parametrize(
    ("header", "scale", "crs", "taken"),
    [
        ("Shape_Leng", 1.22, None, "from_lines"),
        ("延長", 3.28, ZONE_VII, "from_lines"),
        ("延長", 1 + np.arange(18) % 3, ZONE_VII, "from_column"),
    ],
)
def test_a_length_column_that_disagrees_is_questioned(tmp_path, header, scale, crs, taken):
    given = np.array(LENGTHS) * scale
    dataset = load([shapefile(tmp_path / "a.shp", fields={**UNMEASURED, header: given}, crs=crs)])
    [table] = dataset.tables
    [(column, question)] = table.ambiguities
    assert (question.topic, question.taken) == ("length", taken) and header in render(table.notices[0], "ja")
    assert table.frame["length_m"].tolist() == pytest.approx(LENGTHS if taken == "from_lines" else given, rel=1e-3)
    answered = dataset.with_layout(table.source, lambda own: own.layout.with_answer(column, "length", "from_lines"))
    [table] = unpack(*pack(answered)).tables
    assert table.frame["length_m"].tolist() == pytest.approx(LENGTHS, rel=1e-3) and not table.notices


def test_surveyed_lengths_stand_and_blanks_are_measured(tmp_path):
    given = [np.nan, *(each + 1.0 for each in LENGTHS[1:-1]), LENGTHS[-1] + 45]
    [table] = load([shapefile(tmp_path / "a.shp", fields={**UNMEASURED, "延長": given})]).tables
    assert table.frame["length_m"].tolist() == [LENGTHS[0], *given[1:]] and not table.notices
    assert [each.key for each in table.remarks] == ["gis.lengths_differ", "gis.lengths_drawn"]


@pytest.mark.parametrize("layer_fields", [{"SAFIELD000": FIELDS["管路番号"]}, FIELDS])
@pytest.mark.parametrize("ledger_fields", [FIELDS, UNMEASURED])
def test_a_layer_lends_its_lines_to_a_ledger(tmp_path, layer_fields, ledger_fields):
    reversed_fields = {name: column[::-1] for name, column in layer_fields.items()}
    paths = [
        shapefile(tmp_path / "a.shp", SHAPES[::-1], reversed_fields),
        write_xlsx(tmp_path / "b.xlsx", 台帳=rows_of(ledger_fields)),
    ]
    opened = Dataset().with_file(paths[1]).with_file(paths[0])
    for dataset in (load(paths), opened, unpack(*pack(opened))):
        ledger = read_ledger(dataset, "water")
        assert ledger.title == ["b.xlsx [台帳]"] and ledger["length_m"].tolist() == LENGTHS and not ledger.problems
        assert geometry_of(ledger).lines.middles().tolist() == [list(each.centroid.coords[0]) for each in SHAPES]
    closed = opened.without_source(opened.tables[1].sheet.source)
    assert closed.tables[0].layer is None and bool(closed.tables[0].missing) == (ledger_fields is UNMEASURED)


def test_lines_are_not_lent_on_numbers_that_match_by_chance(tmp_path):
    numbers = list(range(1, 19))
    layer = shapefile(tmp_path / "a.shp", SHAPES[::-1], {"id": numbers})
    ledger = write_csv(tmp_path / "b.csv", rows_of({**FIELDS, "管路番号": numbers}))
    dataset = load([layer, ledger])
    assert dataset.tables[0].kind == "backdrop" and geometry_of(read_ledger(dataset, "water")) is None


def test_a_ledger_says_when_none_of_its_ids_is_in_the_layer(tmp_path):
    layer = shapefile(tmp_path / "配水管.shp", fields={"管路番号": [f"G-{at}" for at in range(18)]})
    dataset = load([layer, write_csv(tmp_path / "b.csv", rows_of(FIELDS))])
    assert "None of its pipes was found in 配水管.shp" in render(dataset.tables[1].remarks[0], "en")
    assert geometry_of(ledger := read_ledger(dataset, "water")) is None and len(ledger) == 18


def test_the_parts_of_one_id_are_one_pipe_with_all_its_lines(tmp_path):
    shapes = [line((0, 0), (30, 0)), line((30, 0), (60, 0)), line((0, 9), (7, 9)), line((0, 9), (7, 9))]
    fields = {"管路番号": ["A", "A", "B", "B"], "布設年度": [1980] * 4}
    ledger = read_ledger(load([shapefile(tmp_path / "a.shp", shapes, fields)]), "water")
    assert ledger["length_m"].tolist() == geometry_of(ledger).lines.lengths().tolist() == [60, 7]


def test_layers_in_different_systems_make_one_map(tmp_path):
    halves = [{name: column[at : at + 9] for name, column in FIELDS.items()} for at in (0, 9)]
    paths = [
        shapefile(tmp_path / "a.shp", SHAPES[:9], halves[0]),
        shapefile(tmp_path / "b.shp", SHAPES[9:], halves[1], "EPSG:4326"),
    ]
    middles = geometry_of(read_ledger(load(paths), "water")).lines.middles()
    assert middles == pytest.approx(shapely.get_coordinates(shapely.centroid(SHAPES)), abs=0.01)


def test_a_bad_shape_costs_only_its_row_and_can_be_corrected(tmp_path):
    path = shapefile(tmp_path / "a.shp", [*SHAPES[:-1], None])
    content = bytearray(path.read_bytes())
    content[148:152] = struct.pack("<i", 2**31 - 1)
    path.write_bytes(content)
    dataset = load([path])
    [table] = dataset.tables
    assert len(table.frame) == 16 and {(each.cell, each.left_out) for each in table.problems} == {
        ("F2", True), ("F19", True),
    }  # fmt: skip
    mended = dataset.with_edits(table.source, lambda edits: type(edits)({(1, 5): SHAPES[0].wkt}))
    assert mended.tables[0].frame["length_m"].tolist() == LENGTHS[:-1]


def test_bad_cells_of_a_geopackage_cost_only_themselves(tmp_path, monkeypatch):
    monkeypatch.setattr(geopackage, "_ROWS_AT_ONCE", 4)
    path = write_layer(tmp_path / "a.gpkg", SHAPES, FIELDS, layer_options={"SPATIAL_INDEX": "NO"})
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            """UPDATE a SET geom = x'4750' WHERE fid = 1; UPDATE a SET geom = 'text' WHERE fid = 2;
            UPDATE a SET geom = NULL WHERE fid = 3; UPDATE a SET 管種 = CAST(x'8AC7' AS TEXT) WHERE fid = 11"""
        )
    [table] = load([path]).tables
    assert table.frame["pipe_id"].tolist() == FIELDS["管路番号"]
    assert [each.cell for each in table.problems] == ["G2", "G3", "D12"]


def test_bad_features_of_geojson_cost_only_their_shapes(tmp_path):
    path = write_layer(tmp_path / "a.geojson", SHAPES, FIELDS)
    document = json.loads(path.read_text(encoding="utf-8"))
    for at, coordinates in enumerate([[[1, 2]], [[1], [2]], "x", [[1, "a"], [2, 3]], [[1e300, 1], [2, 3]], [None]]):
        document["features"][at]["geometry"]["coordinates"] = coordinates
    path.write_text(json.dumps(document), encoding="utf-8")
    [table] = load([path]).tables
    assert len(table.frame) == 18 and [each.cell for each in table.problems] == [f"G{row}" for row in range(2, 8)]


def cut(path, share=0.6):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size) + 3])
    return path


def without_dbf(folder):
    (path := shapefile(folder / "a.shp")).with_suffix(".dbf").unlink()
    return path


def out_of_step(folder):
    shapefile(folder / "b.shp", SHAPES[:2], {"n": [1, 2]})
    (folder / "b.dbf").replace((path := shapefile(folder / "a.shp")).with_suffix(".dbf"))
    return path


def endless_view(folder):
    with closing(sqlite3.connect(path := write_layer(folder / "a.gpkg", SHAPES, FIELDS))) as database:
        database.executescript(
            """CREATE VIEW v AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n;
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')"""
        )
    return path


def being_edited(folder):
    path = write_layer(folder / "a.gpkg", SHAPES, FIELDS)
    (folder / "a.gpkg-wal").write_bytes(b"pages")
    return path


def text(path, content):
    path.write_text(content, encoding="utf-8")
    return path


REFUSED = {
    "a.gpkg has changes": being_edited,
    "a.shp is damaged": lambda folder: cut(shapefile(folder / "a.shp")),
    "a.zip [b] is damaged": lambda folder: zipped(folder / "a.zip", cut(shapefile(folder / "b.shp")).parent),
    "a.gpkg is damaged": lambda folder: cut(write_layer(folder / "a.gpkg", SHAPES, FIELDS)),
    "a.gpkg [v] is damaged": endless_view,
    "a.geojson is damaged": lambda folder: cut(write_layer(folder / "a.geojson", SHAPES, FIELDS)),
    "b.geojson is damaged": lambda folder: text(folder / "b.geojson", '{"features":' + "[" * 100_000),
    "a.shp has no features": lambda folder: shapefile(folder / "a.shp", [], {"n": []}),
    "a.gpkg [a] has no features": lambda folder: write_layer(folder / "a.gpkg", [], {"n": []}),
    "a.geojson has no features": lambda folder: text(folder / "a.geojson", '{"type": "x", "features": []}'),
    "a.json is JSON, but not GeoJSON": lambda folder: text(folder / "a.json", '{"pipes": [1, 2]}'),
    "Its table, a.dbf, must be": without_dbf,
    "18 shapes, but its .dbf has 2 rows": out_of_step,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_damaged_or_empty_layer_is_refused_by_name(tmp_path, message):
    assert message in refusal("inspect", REFUSED[message](tmp_path))


@pytest.mark.parametrize("form", ["zip", "GeoPackage", "GeoJSON"])
@pytest.mark.parametrize("limit", ["MAX_FEATURES", "MAX_VERTICES", "MAX_LAYER_BYTES"])
def test_an_oversized_layer_is_refused_with_the_limits(tmp_path, monkeypatch, form, limit):
    path = FORMS[form](tmp_path)
    for module in (layers, files, binary):
        monkeypatch.setattr(module, limit, 3000 if "BYTES" in limit else 10, raising=False)
    assert f"{path.name}" in (message := refusal("inspect", path)) and "is too large" in message
