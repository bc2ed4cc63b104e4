from pipecare_gui.analyses.catalogue import ANALYSES
from tests.analyses.test_assets import HEADERS, mains
from tests.support.files import write_csv


def test_a_life_typed_into_the_form_moves_the_demand(driver, tmp_path):
    driver.open(write_csv(tmp_path / "mains.csv", [HEADERS, *mains(60)]))
    driver.workspace.set(ANALYSES["assets"], "plan", "no")
    usual = driver.run("assets").figures["demand"]
    assert "Past the standard life" in driver.text()
    driver.click("settings")
    driver.type("setting_life_vp", "150")
    longer = driver.run("assets").figures["demand"]
    assert longer[0] == usual[0] and longer[1]["yearly_cost"] < usual[1]["yearly_cost"]
