from PySide6.QtWidgets import QLabel, QTabWidget

from pipecare_gui.analyses.catalogue import ANALYSES

WELLS = ANALYSES["wells"]


def show(desk):
    page = desk.window.tabs.questions["wells"]
    desk.window.tabs.show_page(page)
    desk.settle()
    return page


def type_and_wait(desk, key, text):
    desk.type(f"setting_{key}", text)
    desk.qtbot.waitUntil(
        lambda: desk.workspace.report(WELLS) is not None and not desk.workspace.is_out_of_date(WELLS), timeout=120_000
    )
    desk.settle()
    return desk.workspace.report(WELLS).figures["wells"]


def test_with_no_file_the_plan_follows_the_form(desk):
    show(desk)
    assert "type a well's present health" in desk.text()
    (cheap,) = type_and_wait(desk, "health", "70%")
    assert "Its health is 70%" in desk.text()
    (dear,) = type_and_wait(desk, "cost_failure", "60,000,000")
    assert dear["rule"][0]["clean_below"] > cheap["rule"][0]["clean_below"]
    assert f"below {dear['rule'][0]['clean_below']:.0%}" in desk.text()


def test_an_impossible_figure_is_explained_on_the_page_and_the_last_plan_stays(desk):
    show(desk)
    type_and_wait(desk, "health", "70")
    desk.type("setting_limit", "150")
    desk.qtbot.waitUntil(lambda: "cannot be “150%”. Give a share from 1% to 99%" in desk.text(), timeout=60_000)
    assert desk.message() is None
    assert "limit of 40%" in desk.text()
    type_and_wait(desk, "limit", "50")
    assert "cannot be" not in desk.text()
    assert "limit of 50%" in desk.text()


def test_the_chosen_well_chart_and_table_stay_in_view(desk):
    desk.open(WELLS.sample("en"))
    desk.run("wells")
    page = show(desk)
    assert "Well 2 comes first" in desk.text()
    assert "Health now" not in desk.text()
    desk.choose("well_choice", "Well 3")
    assert "Well 3: Only the static level has fallen" in desk.text()
    assert "Well 2" not in desk.text()
    desk.choose("chart_choice", "number of inspections")
    type_and_wait(desk, "horizon", "30")
    assert desk.find("chart_choice").currentText() == "Well 3: cost against the number of inspections"
    page.body.content.findChild(QTabWidget).setCurrentIndex(2)
    type_and_wait(desk, "inspections", "3")
    assert len(desk.find("grid_card").model.grid) == 8
    desk.choose("well_choice", "All wells")
    assert len(desk.find("grid_card").model.grid) == 40


def test_with_no_well_there_is_no_plan_but_a_way_to_get_one(desk):
    page = show(desk)
    desk.type("setting_cost_failure", "9000000")
    desk.qtbot.waitUntil(lambda: not page._pause.isActive())
    desk.settle()
    assert not desk.find("run_wells").isEnabled() and desk.workspace.report(WELLS) is None
    assert desk.find("setting_health").placeholderText() == "e.g. 70"
    desk.click("wells_sample")
    show(desk)
    assert desk.find("run_wells").isEnabled()


def test_a_cost_box_shows_its_currency_and_where_its_figure_comes_from(desk):
    desk.open(WELLS.sample("en"))
    desk.run("wells")
    failure, inspection = desk.find("setting_cost_failure"), desk.find("setting_cost_inspection")
    assert failure.placeholderText() == "15,000,000 (assumed)"
    assert inspection.placeholderText() == "120,000 (from the log)"
    assert failure.findChild(QLabel).text() == "yen"
    type_and_wait(desk, "currency", "USD")
    assert failure.findChild(QLabel).text() == "USD"
