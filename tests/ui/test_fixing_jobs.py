from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.project.file import read_project
from pipecare_gui.project.update import add_records
from tests.support.files import write_csv
from tests.support.towns.streets import LAST_YEAR, simulate_village

RENEWAL = ANALYSES["renewal"]
VILLAGE = simulate_village(2, routes=60)


def years_of(report, job):
    return {each["year"] for each in report.figures["jobs"] if set(each["pipe_ids"]) & set(job["pipe_ids"])}


def planned(driver, files):
    driver.open(*files)
    driver.window.tabs.show_page(driver.window.tabs.questions["renewal"])
    driver.workspace.set(RENEWAL, "start", "2027")
    driver.type("setting_years", "6")
    driver.type("setting_budget", "40000")
    return driver.run("renewal").figures["jobs"]


def test_a_fixed_and_a_struck_out_job_are_saved_and_outlast_the_next_year_s_records(driver, tmp_path):
    known = replace(VILLAGE, booked=[each for each in VILLAGE.booked if each[1] < LAST_YEAR])
    first, second, *_ = planned(driver, known.write(tmp_path))
    assert not driver.find("strike_out").isEnabled()
    driver.find("grid_jobs").view.selectRow(1)
    driver.click("strike_out")
    driver.find("grid_jobs").view.selectRow(0)
    driver.choose("fix_year", "2030")
    report = driver.workspace.report(RENEWAL)
    assert (years_of(report, first), years_of(report, second)) == ({2030}, set())
    assert report.spending.items
    assert not driver.workspace.is_out_of_date(RENEWAL)

    driver.save_as(tmp_path / "村.pipecare")
    driver.tool("save")
    later = [("pipe_id", "date"), *(each for each in VILLAGE.booked if each[1] == LAST_YEAR)]
    project = read_project(tmp_path / "村.pipecare").project.with_town("start", "2028")
    report = add_records(project, [write_csv(tmp_path / "later.csv", later)])[0].results["renewal"].report
    assert report.spending.year == 2028
    assert (years_of(report, first), years_of(report, second)) == ({2030}, set())

    driver.choose("release", "struck out")
    driver.choose("release", "2030")
    assert "fixed_jobs" not in driver.workspace.typed["renewal"]
    assert years_of(driver.workspace.report(RENEWAL), second) == {second["year"]}


def test_a_part_of_a_route_keeps_its_name_when_it_is_moved(driver, tmp_path):
    planned(driver, VILLAGE.write(tmp_path))
    driver.workspace.set(RENEWAL, "max_job_m", "200")
    jobs, say = driver.run("renewal").figures["jobs"], driver.workspace.say
    names = [say(each["name"]) for each in jobs]
    route = next(name.removesuffix(", part 2") for name in names if name.endswith(", part 2"))
    parts = [at for at, name in enumerate(names) if name.startswith(route)]
    driver.find("grid_jobs").view.selectRow(min(parts, key=lambda at: int(jobs[at]["pipe_ids"][0][2:])))
    driver.choose("fix_year", "2031")
    moved = [each for each in driver.workspace.report(RENEWAL).figures["jobs"] if each["fixed"]]
    assert [(say(each["name"]), each["year"]) for each in moved] == [(f"{route}, part 1", 2031)]


def test_a_year_that_the_ledger_fixes_can_be_set_free(driver, tmp_path):
    is_marked = VILLAGE.columns["route"] == "Street 1"
    jobs = planned(driver, VILLAGE.write(tmp_path, works_year=np.where(is_marked, "2029", "")))
    assert {each["year"] for each in jobs if each["fixed"]} == {2029}
    driver.choose("release", "Street 1")
    assert not any(each["fixed"] for each in driver.workspace.report(RENEWAL).figures["jobs"])
    assert not driver.in_view("release")
