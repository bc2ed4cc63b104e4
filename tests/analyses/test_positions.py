"""Leaks placed by their positions, and results saved on their geometry."""

import json

import numpy as np
import pytest
import shapely

from pipecare_gui.analyses.common.geometry import touching
from pipecare_gui.analyses.common.ledgers import read_breaks, read_ledger
from pipecare_gui.analyses.common.positions import locate
from pipecare_gui.project.file import read_project
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv
from tests.support.gis import (
    ORIGIN,
    ZONE_VII,
    leaks_on,
    line,
    point,
    projected,
    read_layer,
    rows_of,
    street_town,
    write_layer,
)

SHAPES, FIELDS = street_town()
PIPES, POINTS, DATES = leaks_on(SHAPES, 60)
TRUE_IDS = [FIELDS["管路番号"][at] for at in PIPES]


def located(*paths):
    dataset = load(paths)
    mains = read_ledger(dataset, "water")
    return locate(read_breaks(dataset), mains, dataset), mains


def book(path, xy, **more):
    return write_csv(path, rows_of({"修繕日": DATES[: len(xy)], "X座標": xy[:, 0], "Y座標": xy[:, 1], **more}))


def sexagesimal(degrees):
    return f"{degrees // 1:.0f}度{degrees * 60 % 60 // 1:.0f}分{degrees * 3600 % 60:.3f}秒"


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("of_mains", "of_leaks"),
    [
        (None, ZONE_VII),
        (None, "EPSG:4326"),
        ("EPSG:4326", ZONE_VII),
        ("EPSG:3857", "EPSG:4326"),
        (ZONE_VII, "EPSG:4301"),
    ],
)
def test_axes_and_systems_are_worked_out_from_where_the_points_fall(tmp_path, of_mains, of_leaks, swapped):
    xy = shapely.get_coordinates(projected(POINTS, of_leaks))[:, :: -1 if swapped else 1]
    found, _ = located(write_layer(tmp_path / "a.gpkg", SHAPES, FIELDS, of_mains), book(tmp_path / "b.csv", xy))
    assert found.pipe_ids.tolist() == TRUE_IDS and found.placed.all()
    assert found.frame.crs == (of_mains or (ZONE_VII if of_leaks != ZONE_VII else ""))


def test_pipes_that_have_north_first_still_get_their_leaks(tmp_path):
    mains = write_layer(tmp_path / "a.gpkg", shapely.transform(SHAPES, lambda xy: xy[:, ::-1]), FIELDS, None)
    found, _ = located(mains, book(tmp_path / "b.csv", shapely.get_coordinates(projected(POINTS, "EPSG:4326"))))
    assert found.pipe_ids.tolist() == TRUE_IDS and found.findings[0].code == "pipes_mirrored"


def test_typed_positions_are_read_row_by_row(tmp_path):
    xy = shapely.get_coordinates(POINTS).astype(object)
    xy[0], xy[1], xy[2], xy[3] = xy[0, ::-1].copy(), 0, "", [f"▲{-each:,.1f}" for each in xy[3]]
    xy[4] = f"({-xy[4, 0]:.1f})", f"{-xy[4, 1]:.1f}-"
    mains = write_layer(tmp_path / "a.gpkg", SHAPES, FIELDS)
    found, _ = located(mains, book(tmp_path / "b.csv", xy))
    assert found.pipe_ids.tolist() == [TRUE_IDS[0], "", "", *TRUE_IDS[3:]] and not found.set_aside.any()
    degrees = np.vectorize(sexagesimal)(shapely.get_coordinates(projected(POINTS, "EPSG:4326")))
    assert located(mains, book(tmp_path / "c.csv", degrees))[0].pipe_ids.tolist() == TRUE_IDS


@pytest.fixture(scope="module")
def corner(tmp_path_factory):
    """Two mains side by side, an old and a new one side by side, and pipes that are not mains."""
    pipes = {
        "iron": (line((0, 0), (100, 0)), "DIP", 1970, "配水管", ""),
        "vinyl": (line((0, 4), (100, 4)), "VP", 1970, "配水管", ""),
        "old": (line((0, 200), (100, 200)), "VP", 1970, "配水管", ""),
        "new": (line((0, 205), (300, 205)), "VP", 2015, "配水管", ""),
        "service": (line((50, 200), (50, 180)), "PE", 1970, "給水管", ""),
        "disused": (line((0, 400), (100, 400)), "ACP", 1960, "配水管", "廃止"),
        "other": (line((0, 406), (100, 406)), "DIP", 1990, "配水管", ""),
    }
    shapes, *columns = zip(*pipes.values(), strict=True)
    fields = {"管路番号": list(pipes), **dict(zip(("管種", "布設年度", "用途", "状態"), columns, strict=True))}
    return write_layer(tmp_path_factory.mktemp("corner") / "a.gpkg", shapes, fields)


@pytest.mark.parametrize(
    ("where", "year", "material", "shares", "set_aside", "nearest"),
    [
        ((50, 2), 2020, "", {"iron": 0.5, "vinyl": 0.5}, "", "iron"),
        ((50, 0.5), 2020, "", {"iron": 1}, "", "iron"),
        ((50, 1), 2020, "塩ビ管", {"vinyl": 1}, "", "vinyl"),
        ((20, 205), 2020, "", {"new": 1}, "", "new"),
        ((20, 205), 2010, "", {"old": 1}, "", "old"),
        ((250, 205), 2010, "", {}, "on_earlier_pipe", "new"),
        ((50, 195), 2010, "", {}, "on_service_pipe", "service"),
        ((50, 200), 2010, "", {"old": 1}, "", "old"),
        ((50, 400.5), 2010, "", {}, "on_disused_pipe", "disused"),
        ((50, 100), 2010, "", {}, "far_from_pipes", ""),
    ],
)
def test_a_leak_goes_to_the_nearest_main_that_fits(tmp_path, corner, where, year, material, shares, set_aside, nearest):
    xy = ORIGIN + np.array([where, (10, 0.5), (20, 0.5), (30, -0.5)])
    fields = {"修繕日": [f"{year}-06-0{day}" for day in range(1, 5)], "管種": [material, "", "", ""]}
    found, mains = located(corner, write_csv(tmp_path / "b.csv", rows_of({**fields, "x": xy[:, 0], "y": xy[:, 1]})))
    own = found.leak == 0
    assert dict(zip(mains["pipe_id"][found.main[own]], found.chance[own], strict=True)) == pytest.approx(shares)
    assert (found.set_aside[0], found.pipe_ids[0]) == (set_aside, nearest)


def test_pipes_touch_at_their_ends_but_not_where_they_cross(tmp_path):
    shapes = [line((0, 0), (90, 0)), line((90.3, 0), (150, 0)), line((40, 0), (40, 50)), line((60, -9), (60, 9))]
    ledger = read_ledger(load([write_layer(tmp_path / "a.gpkg", shapes, {"布設年度": [1980] * 4})]), "water")
    assert touching(ledger).tolist() == [[0, 1], [0, 2]]


def test_positions_that_fit_nowhere_are_not_used_and_the_leaks_still_count(tmp_path):
    xy = shapely.get_coordinates(POINTS) + 5000
    paths = write_layer(tmp_path / "a.gpkg", SHAPES, FIELDS), book(tmp_path / "b.csv", xy, 管種=["VP"] * 60)
    answer = result("breaks", *paths)
    assert answer["placed"]["by_description"] == 60 and findings(answer, "positions_unused")


def test_leaks_on_mains_that_have_no_line_are_not_lost(tmp_path):
    layer = write_layer(tmp_path / "a.gpkg", SHAPES[:80], {"管路番号": FIELDS["管路番号"][:80]})
    ledger, leaks = (
        write_csv(tmp_path / "b.csv", rows_of(FIELDS)),
        book(tmp_path / "c.csv", shapely.get_coordinates(POINTS)),
    )
    found, _ = located(layer, ledger, leaks)
    assert found.placed.tolist() == (PIPES < 80).tolist() and not found.set_aside.any()


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A shapefile that states no system, service pipes, roads in degrees, and two leaks that are on no main."""
    folder = tmp_path_factory.mktemp("town")
    xy = shapely.get_coordinates([*POINTS[:58], point(20, 25), point(900, 5000)])
    return [
        write_layer(folder / "配水管.shp", SHAPES, FIELDS, None, encoding="cp932"),
        write_layer(folder / "給水管.shp", [line((20, 0), (20, 30))], {"管路番号": ["K1"]}, None, encoding="cp932"),
        write_layer(
            folder / "道路.geojson", [line((0, 3), (900, 3)), line((0, 9e4), (9, 9e4))], {"n": [1, 2]}, "EPSG:4326"
        ),
        book(folder / "漏水.csv", xy[:, ::-1]),
    ]


def test_a_geopackage_has_the_results_in_the_ledgers_own_coordinates(town, tmp_path):
    answer = result("breaks", *town, "--gis", tmp_path / "out.gpkg", "--crs", "EPSG:6675")
    assert answer["placed"]["by_location"] == 58
    assert [each["cell"] for each in answer["left_out"]] == ["B60", "B61"]
    shapes, fields, crs = read_layer(tmp_path / "out.gpkg", "pipes")
    assert crs == ZONE_VII and shapes.tolist() == SHAPES
    for row in answer["pipes"]:
        at = FIELDS["管路番号"].index(row["pipe_id"])
        assert all(fields[key][at] == row[key] for key in ("rank", "past_breaks", "reason", "length_m"))
    points, fields, _ = read_layer(tmp_path / "out.gpkg", "breaks")
    assert points[:58].tolist() == POINTS[:58].tolist() and fields["date"].tolist() == DATES
    assert fields["pipe_id"].tolist() == [*TRUE_IDS[:58], "K1", None] and fields["used"].sum() == 58


def test_jobs_are_saved_with_the_lines_of_their_pipes(town, tmp_path):
    jobs = result("renewal", *town, "--gis", tmp_path / "out.gpkg", budget=30_000_000)["jobs"]
    shapes, fields, _ = read_layer(tmp_path / "out.gpkg", "jobs")
    assert jobs and fields["name"].tolist() == [each["name"] for each in jobs]
    assert shapely.length(shapes) == pytest.approx([each["length_m"] for each in jobs])


def test_only_geojson_needs_the_zone(town, tmp_path):
    out = tmp_path / "out.geojson"
    assert "--crs" in refusal("run", "breaks", *town, "--gis", out) and not out.exists()
    assert "not a coordinate system" in refusal("run", "breaks", *town, "--crs", "VII?")
    result("breaks", *town, "--gis", out, "--crs", "6675")
    shapes, fields, crs = read_layer(out)
    assert crs == "EPSG:4326" and fields["pipe_id"].tolist() == FIELDS["管路番号"]
    assert shapely.equals_exact(shapes, projected(SHAPES, crs), 1e-7).all()


def test_an_export_needs_lines_and_spares_its_source(tmp_path):
    ledger, layer = write_csv(tmp_path / "a.csv", rows_of(FIELDS)), write_layer(tmp_path / "a.gpkg", SHAPES, FIELDS)
    content = layer.read_bytes()
    assert "no lines" in refusal("run", "breaks", ledger, "--gis", tmp_path / "out.gpkg")
    assert ".gpkg or .geojson" in refusal("run", "breaks", layer, "--gis", tmp_path / "out.shp")
    assert refusal("run", "breaks", layer, "--gis", layer) and layer.read_bytes() == content


def test_a_project_keeps_its_map_without_its_files(town, tmp_path):
    for path in town[0].parent.iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    (tmp_path / "kept").mkdir()
    project = tmp_path / "kept" / "a.pipecare"
    before = result("breaks", *(tmp_path / each.name for each in town), "--save", project, "--crs", ZONE_VII)
    for path in tmp_path.glob("*.*"):
        path.unlink()
    saved = read_project(project).project.results["breaks"].report.map
    assert [each.key for each in saved.themes] == ["risk", "age", "material"] and len(saved.leaks.xy) == 60
    assert saved.backdrops[0].xy == pytest.approx(shapely.get_coordinates(line((0, 3), (900, 3))), abs=0.01)
    assert {each.key: each.values[0] for each in saved.record}["route"] == "町道0号線"
    assert result("breaks", project, "--gis", tmp_path / "out.geojson")["pipes"] == before["pipes"]
    assert len(json.loads((tmp_path / "out.geojson").read_bytes())["features"]) == len(SHAPES)
