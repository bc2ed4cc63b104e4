import os

from tests.support.random_actions import Monkey
from tests.support.window_driver import WindowDriver

# The full run: PIPECARE_ACTIONS=2000 pytest -s tests/ui/test_random_use.py
ACTIONS = int(os.environ.get("PIPECARE_ACTIONS", "60"))


def test_random_use_neither_crashes_nor_shows_a_stale_result(qtbot, monkeypatch, tmp_path):
    def new_driver():
        return WindowDriver(qtbot, monkeypatch)

    monkey = Monkey(new_driver(), tmp_path, int(os.environ.get("PIPECARE_SEED", "1")), new_driver)
    try:
        monkey.driver.open(*monkey.drawn_town)
        monkey.driver.click("run_all")
        for _ in range(ACTIONS):
            monkey.act()
    finally:
        monkey.driver.close()
    print(monkey.done, "with results in view for", monkey.results)
    assert monkey.done.total() == ACTIONS
