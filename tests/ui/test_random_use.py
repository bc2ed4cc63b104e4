import os

from tests.desk import Desk
from tests.monkey import Monkey

# The full run: PIPECARE_ACTIONS=2000 pytest -s tests/ui/test_random_use.py
ACTIONS = int(os.environ.get("PIPECARE_ACTIONS", "60"))


def test_random_use_neither_crashes_nor_shows_a_stale_result(qtbot, monkeypatch, tmp_path):
    def new_desk():
        return Desk(qtbot, monkeypatch)

    monkey = Monkey(new_desk(), tmp_path, int(os.environ.get("PIPECARE_SEED", "1")), new_desk)
    try:
        monkey.desk.tool("sample")
        monkey.desk.run("breaks")
        for _ in range(ACTIONS):
            monkey.act()
    finally:
        monkey.desk.close()
    print(monkey.done, "with results in view for", monkey.results)
    assert monkey.done.total() == ACTIONS
