"""What the window remembers from one start to the next."""

import json
from pathlib import Path

from PySide6.QtCore import QSettings

from pipecare_gui.core.paths import user_folder

MAX_RECENT = 8


def _store() -> QSettings:
    return QSettings(str(user_folder("settings") / "pipecare.ini"), QSettings.Format.IniFormat)


def recall(key: str) -> str:
    return str(_store().value(key, ""))


def remember(key: str, value: str) -> None:
    store = _store()
    store.setValue(key, value)
    store.sync()


def recent_projects() -> list[Path]:
    try:
        return [Path(name) for name in json.loads(recall("recent"))]
    except (ValueError, TypeError):
        return []


def remember_project(path: Path) -> None:
    paths = list(dict.fromkeys([path.absolute(), *recent_projects()]))
    remember("recent", json.dumps([str(each) for each in paths[:MAX_RECENT]]))
