"""The user's choices, kept on this computer so that next year's file opens with no questions.

Only the window uses them. A command gives the same output whatever was remembered.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.paths import user_folder
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.samples import is_sample, is_sample_file
from pipecare_gui.core.saving import save_file
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.layout.headers import MAX_HEADER_ROWS
from pipecare_gui.tables.saved_layouts import SavedLayout, saved_layout_of
from pipecare_gui.tables.storage import datasets
from pipecare_gui.tables.table import Table

MAX_SAVED_LAYOUTS = 200


def _file() -> Path:
    return user_folder("settings") / "layouts.json"


def _recall() -> tuple[list[SavedLayout], dict[str, str]]:
    """A file that cannot be read is as good as none."""
    try:
        kept = json.loads(_file().read_text(encoding="utf-8"))
        return [_saved_layout(entry) for entry in kept["layouts"]], datasets.unpack_materials(kept["materials"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return [], {}


def _saved_layout(entry: Any) -> SavedLayout:
    headers = datasets.texts(entry["headers"])
    if not headers or entry["header_rows"] not in range(1, MAX_HEADER_ROWS + 1):
        raise ValueError(entry)
    return SavedLayout(
        headers,
        datasets.of_type(int, entry["header_rows"]),
        entry["kind"],
        datasets.unpack_roles(entry["roles"], entry["kind"], len(headers)),
        datasets.unpack_answers(entry["answers"], len(headers)),
        datasets.of_type(bool, entry["chosen"]),
        datasets.of_type(str, entry["sheet"]),
    )


def _keep(saved_layouts: Sequence[SavedLayout], materials: Mapping[str, str]) -> None:
    layouts = [
        {
            "headers": each.headers, "header_rows": each.depth, "kind": each.kind, "chosen": each.chosen,
            "roles": datasets.pack_roles(each.roles), "answers": datasets.pack_answers(each.answers),
            "sheet": each.sheet,
        }
        for each in saved_layouts[-MAX_SAVED_LAYOUTS:]
    ]  # fmt: skip
    # On a full disk the choice still holds for the open files.
    with suppress(UserError):
        save_file(_file(), json.dumps({"layouts": layouts, "materials": dict(materials)}).encode())


def remember(before: Table, after: Table) -> None:
    """The choices for `after`, in place of any for its headers and for those that it had `before`."""
    if is_sample(after.sheet.source.content):
        return
    saved_layouts, materials = _recall()
    saved_layout = saved_layout_of(after)
    headers = {tuple(map(plain, table.headers)) for table in (before, after)}
    # Not using one sheet says nothing of the others that have its headers.
    names = {after.sheet.name} if saved_layout and not saved_layout.kind else {"", after.sheet.name}
    others = [each for each in saved_layouts if each.headers not in headers or each.sheet not in names]
    _keep([*others, *([saved_layout] if saved_layout else [])], materials)


def remember_materials(dataset: Dataset) -> None:
    if not any(is_sample(table.sheet.source.content) for table in dataset.tables):
        saved_layouts, materials = _recall()
        seen = {plain(name) for counts in dataset.spellings.values() for name in counts}
        _keep(saved_layouts, {**{key: name for key, name in materials.items() if key not in seen}, **dataset.materials})


def open_file(dataset: Dataset, path: Path, progress: Progress = silent) -> Dataset:
    if is_sample_file(path):
        return dataset.with_file(path, progress)
    saved_layouts, materials = _recall()
    return _with_merges(dataset, dataset.with_file(path, progress, saved_layouts), materials)


def paste(dataset: Dataset, text: str, name: str) -> Dataset:
    saved_layouts, materials = _recall()
    return _with_merges(dataset, dataset.with_pasted(text, name, saved_layouts=saved_layouts), materials)


def _with_merges(before: Dataset, after: Dataset, materials: Mapping[str, str]) -> Dataset:
    """Only for the spellings that are new, so that a project keeps the groups that it was saved with."""
    old, new = ({plain(name) for counts in each.spellings.values() for name in counts} for each in (before, after))
    merges = {key: name for key, name in materials.items() if key in new - old}
    return after.with_materials({**merges, **after.materials}) if merges else after
