"""The geometry behind a drawn map."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from pipecare_gui.report.maps import Leaks, Map
from pipecare_gui.ui.map.selection import Selection, describe
from pipecare_gui.ui.pdf.map import scene as scene_module
from pipecare_gui.ui.pdf.map.badges import place_badges
from pipecare_gui.ui.pdf.map.painter import Layers, MapPainter, map_picture
from pipecare_gui.ui.pdf.map.scene import Scene, Segments
from pipecare_gui.ui.pdf.map.viewport import Viewport
from pipecare_gui.ui.pdf.pen import Pen
from tests.support.drawn_town import drawn_town

MAP, BOX = drawn_town(), QRectF(0, 0, 300, 300)


def test_the_pipes_near_a_point_are_those_that_shapely_finds():
    scene, lines = Scene(MAP), shapely.linestrings(MAP.xy.reshape(-1, 3, 2))
    for point in np.random.default_rng(1).uniform(MAP.xy.min(axis=0), MAP.xy.max(axis=0), (50, 2)):
        away = shapely.distance(lines, shapely.Point(point))
        assert away[scene.pipes_near(point, 40.0)] == pytest.approx(np.sort(away[away <= 40]))


def test_merging_fine_segments_moves_no_line_by_a_pixel(monkeypatch):
    monkeypatch.setattr(scene_module, "CROWDED", 10)
    scene = Scene(drawn_town(20, vertices=60))
    coarse = Segments(scene.ends).within(scene.bounds, grain_m=10.0)
    assert len(coarse) < len(scene.ends) / 2
    assert (
        shapely.hausdorff_distance(*(shapely.multilinestrings(each.reshape(-1, 2, 2)) for each in (coarse, scene.ends)))
        < 10
    )


def test_a_stray_line_does_not_shrink_the_town():
    xy = MAP.xy.copy()
    xy[150:153], xy[60] = [[0, 0], [1, 1], [2, 2]], np.nan
    assert Scene(replace(MAP, xy=xy)).bounds == pytest.approx(Scene(MAP).bounds)


def test_crowded_numbers_all_show_without_overlapping():
    jobs = [np.array([[5.0 + at, 150.0, 9.0 + at, 152.0]]) for at in range(10)]
    centres = np.array([each.centre for each in place_badges(jobs, BOX, 6.0)])
    apart = np.hypot(*(centres[:, None] - centres).T) + 99 * np.eye(len(centres))
    assert len(centres) == 10 and apart.min() > 12 and centres.min() >= 6


@pytest.mark.parametrize(("scale", "metres"), [(1.0, 100), (0.3, 200), (0.02, 5000), (40.0, 2)])
def test_the_scale_bar_has_a_round_length(scale, metres):
    assert Viewport(BOX, 0, 0, scale).round_length(100) == metres


def test_a_map_of_jobs_comes_close_to_them_in_a_large_town(qapp):
    town, image = drawn_town(20_000, jobs=2), QImage(300, 300, QImage.Format.Format_RGB32)
    with QPainter(image) as canvas:
        painter = MapPainter(Pen(canvas, "en"), Scene(town), BOX, Layers())
        painter.draw(view := painter.round_jobs())
    assert view.scale > 4 * painter.whole().scale
    assert [painter.works[each.job][0].name for each in painter.badges] == ["Job 0"]


@pytest.mark.parametrize("xy", [np.empty((0, 2)), np.zeros((2, 2))], ids=["no lines", "no length"])
def test_a_bare_map_is_still_drawn(qapp, xy):
    count = len(xy) // 2
    bare = Map(["a"], xy, 2 * np.arange(count + 1), np.zeros(count, dtype=int))
    picture = map_picture(Scene(bare), "ja", Layers(leaks=True))
    assert len(np.unique(np.frombuffer(picture.constBits(), np.uint32))) > 1


def test_a_pipes_certain_leaks_are_told_from_its_probable_ones():
    dates, notes = ["2015-01-02", "2019-06-04", "2021-03-04"], ["", "not certain", ""]
    leaks = Leaks(np.zeros((3, 2)), dates, np.zeros(3, int), np.ones(3, bool), notes)
    ((_, rows), *_) = describe(replace(drawn_town(), leaks=leaks), Selection([0]), None, "en")
    assert dict(rows)["Leaks"] == "2021-03-04, 2015-01-02. Probably also: 2019-06-04"
