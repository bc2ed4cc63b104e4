from pipecare_gui.analyses.catalogue import ANALYSES

WELLS = ANALYSES["wells"]


def show(driver):
    page = driver.window.tabs.questions["wells"]
    driver.window.tabs.show_page(page)
    driver.settle()
    return page


def type_and_wait(driver, key, text):
    driver.type(f"setting_{key}", text)
    driver.qtbot.waitUntil(
        lambda: driver.workspace.report(WELLS) is not None and not driver.workspace.is_out_of_date(WELLS),
        timeout=120_000,
    )
    driver.settle()
    return driver.workspace.report(WELLS).figures["wells"]


def test_with_no_file_the_plan_follows_the_form(driver):
    show(driver)
    assert "type a well's present health" in driver.text()
    (cheap,) = type_and_wait(driver, "health", "70%")
    assert "Its health is 70%" in driver.text()
    driver.click("settings")
    (dear,) = type_and_wait(driver, "cost_failure", "60,000,000")
    assert dear["rule"][0]["clean_below"] > cheap["rule"][0]["clean_below"]
    assert f"below {dear['clean_below']:.0%}" in driver.text()


def test_an_impossible_figure_is_explained_on_the_page_and_the_last_plan_stays(driver):
    show(driver)
    type_and_wait(driver, "health", "70")
    driver.type("setting_limit", "150")
    driver.qtbot.waitUntil(lambda: "cannot be “150%”. Give a share from 1% to 99%" in driver.text(), timeout=60_000)
    assert driver.message() is None
    assert "limit of 40%" in driver.text()
    type_and_wait(driver, "limit", "50")
    assert "cannot be" not in driver.text()
    assert "limit of 50%" in driver.text()


def test_the_chosen_well_chart_and_table_stay_in_view(driver):
    driver.open(WELLS.sample("en"))
    driver.run("wells")
    show(driver)
    assert "Well 2 comes first" in driver.text()
    assert "Health now" not in driver.text()
    driver.choose("well_choice", "Well 3")
    assert "Well 3: Only the static level has fallen" in driver.text()
    assert "Well 2 comes first" not in driver.text() and "Well 2:" not in driver.text()
    driver.click("settings")
    driver.choose("chart_choice", "number of inspections")
    type_and_wait(driver, "horizon", "30")
    assert driver.find("chart_choice").currentText() == "Well 3: cost against the number of inspections"
    driver.show_table(driver.workspace.report(WELLS), "card")
    type_and_wait(driver, "inspections", "3")
    assert len(driver.find("grid_card").model.grid) == 8
    driver.choose("well_choice", "All wells")
    assert len(driver.find("grid_card").model.grid) == 40


def test_with_no_well_there_is_no_plan_but_a_way_to_get_one(driver):
    page = show(driver)
    driver.click("settings")
    driver.type("setting_cost_failure", "9000000")
    driver.qtbot.waitUntil(lambda: not page._pause.isActive())
    driver.settle()
    assert not driver.find("run_wells").isEnabled() and driver.workspace.report(WELLS) is None
    assert driver.find("setting_health").placeholderText() == "e.g. 70"
    driver.click("wells_sample")
    show(driver)
    assert driver.find("run_wells").isEnabled()


def test_a_cost_box_shows_where_its_figure_comes_from(driver):
    driver.open(WELLS.sample("en"))
    driver.run("wells")
    driver.click("settings")
    failure, inspection = driver.find("setting_cost_failure"), driver.find("setting_cost_inspection")
    assert failure.placeholderText() == "15,000,000 (assumed)"
    assert inspection.placeholderText() == "120,000 (from the log)"
