"""Geometry as arrays, beside shapely."""

import struct

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pipecare_gui.geo.binary import from_shp, from_wkb, shp_records
from pipecare_gui.geo.nearest import LineIndex
from pipecare_gui.geo.shapes import BAD, LINE, NONE, POINT, POLYGON
from pipecare_gui.geo.wellknown import from_wkt, to_wkb
from tests.support.gis import write_layer

KINDS = {
    "POINT (1 2)": POINT,
    "POINT ZM (1 2 3 4)": POINT,
    "POINT EMPTY": NONE,
    "LINESTRING EMPTY": NONE,
    "LINESTRING Z (0 0 5, 3 4 9)": LINE,
    "LINESTRING M (0 0 5, 6 8 9)": LINE,
    "MULTILINESTRING ((0 0, 0 1), (5 5, 5 7, 6 7))": LINE,
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 6 1, 6 2, 5 1))": POLYGON,
    "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0)))": POLYGON,
    "GEOMETRYCOLLECTION (POINT (9 9), LINESTRING (0 0, 0 2))": LINE,
}


def random_lines(count, seed=0):
    rng = np.random.default_rng(seed)
    return shapely.linestrings(rng.integers(0, 300, (count, 1, 2)) + rng.integers(-20, 20, (count, 3, 2)).cumsum(1))


@pytest.mark.parametrize("options", [{"byte_order": 0}, {"flavor": "iso"}, {"include_srid": True}])
def test_binary_reads_as_text_does(options):
    shapes = shapely.set_srid(shapely.from_wkt(list(KINDS)), 6675)
    binary, text = from_wkb(list(shapely.to_wkb(shapes, **options))), from_wkt(np.array(list(KINDS), dtype=object))
    assert binary.kinds.tolist() == text.kinds.tolist() == list(KINDS.values())
    assert binary.xy.tolist() == text.xy.tolist() and binary.starts.tolist() == text.starts.tolist()
    assert binary.lengths()[binary.kinds == LINE].tolist() == [5, 10, 4, 2]


def test_a_curve_is_the_lines_through_its_points():
    arc, straight = struct.pack("<BII6d", 1, 8, 3, 0, 0, 3, 4, 6, 0), struct.pack("<BII4d", 1, 2, 2, 6, 0, 9, 0)
    text = "COMPOUNDCURVE (CIRCULARSTRING (0 0, 3 4, 6 0), (6 0, 9 0))"
    assert from_wkb([struct.pack("<BII", 1, 9, 2) + arc + straight]).lengths().tolist() == [13]
    assert from_wkt(np.array([text], dtype=object)).lengths().tolist() == [13]


def test_endless_nesting_is_only_a_bad_shape():
    good = shapely.LineString([(0, 0), (1, 0)])
    assert from_wkb([struct.pack("<BII", 1, 5, 1) * 200_000 + good.wkb, good.wkb]).kinds.tolist() == [BAD, LINE]
    texts = ["GEOMETRYCOLLECTION(" * 100_000 + good.wkt + ")" * 100_000, "LINESTRING (0 0, nan 1)", good.wkt]
    assert from_wkt(np.array(texts, dtype=object)).kinds.tolist() == [BAD, BAD, LINE]


@given(st.integers(0, 80), st.binary(min_size=1, max_size=4), st.integers(0, 90))
def test_damage_to_one_blob_spares_the_others(at, junk, kept):
    good = shapely.MultiLineString([[(0, 0), (3, 4)], [(0, 0), (0, 2)]]).wkb
    assert from_wkb([good, (good[:at] + junk + good[at + len(junk) :])[:kept], good]).lengths()[::2] == pytest.approx(7)


@pytest.fixture(scope="module")
def shapefile(tmp_path_factory):
    path = write_layer(tmp_path_factory.mktemp("shp") / "a.shp", random_lines(5), {"n": range(5)})
    return path.read_bytes(), path.with_suffix(".shx").read_bytes()


@given(at=st.integers(4, 100), junk=st.binary(min_size=4, max_size=4))
def test_damage_to_one_record_spares_the_others(shapefile, at, junk):
    shp, shx = shapefile
    at += shp_records(shp, shx, 9)[2]
    shp = shp[:at] + junk + shp[at + 4 :]
    lengths = from_shp(shp, shp_records(shp, shx, 9)).lengths()
    assert np.delete(lengths, 2) == pytest.approx(np.delete(shapely.length(random_lines(5)), 2))


def test_middles_and_gathering_agree_with_shapely():
    lines = random_lines(40)
    shapes, into = from_wkb(list(shapely.to_wkb(lines))), np.arange(40) % 7
    assert shapes.middles() == pytest.approx(
        shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    )
    gathered = shapely.from_wkb(to_wkb(shapes.gathered(into, 8), multipart=True))
    assert gathered.tolist() == [*(shapely.MultiLineString(list(lines[into == at])) for at in range(7)), None]


def test_the_index_finds_what_comparing_every_pair_finds():
    lines, xy = random_lines(150), np.random.default_rng(1).uniform(0, 300, (60, 2))
    index = LineIndex(from_wkb(list(shapely.to_wkb(lines))))
    distances, near = shapely.distance(shapely.points(xy)[:, None], lines), index.within(xy, 12)
    assert np.c_[near.point, near.feature].tolist() == np.argwhere(distances <= 12).tolist()
    assert index.distances(xy, 500) == pytest.approx(distances.min(axis=1))
    ends = np.minimum(*(shapely.distance(shapely.get_point(lines, at)[:, None], lines) for at in (0, -1)))
    assert index.touching(1.0).tolist() == np.argwhere(np.triu(np.minimum(ends, ends.T) <= 1, 1)).tolist()
