"""The first screen: the three steps to a budget request, and the ways to take the first."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.state.preferences import recent_projects
from pipecare_gui.ui.widgets import GAP, box, button, card, label, link, page, sheet, tip

_STEPS = ("open", "run", "save")
_RECENT = 3


def _centred(text: str, look: str = "") -> QLabel:
    made = label(text, look)
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return made


def start_page(commands: Commands, paste: Callable[[], object]) -> QWidget:
    word = commands.workspace.word
    steps = box("row")
    steps.setSpacing(GAP)
    for number, step in enumerate(_STEPS, 1):
        steps.addWidget(card(f"{number}  {word(f'start.{step}')}", label(word(f"start.{step}_how")), None), 1)
    ways = (
        button(word("data.open_files"), "open_files", commands.open_files, primary=True),
        button(word("data_tab.paste_cells"), "paste", paste),
        button(word("data.try_sample"), "open_sample", commands.open_sample),
    )
    others = box("row", None, link(word("data.save_template"), "save_template", commands.save_template))
    others.setSpacing(24)
    for path in recent_projects()[:_RECENT]:
        again = link(word("start.recent", name=path.stem.replace("&", "&&")), "recent", partial(commands.open, [path]))
        again.setToolTip(tip(str(path)))
        again.setMaximumWidth(260)
        others.addWidget(again)
    others.addStretch(1)
    inside = box("column", None, _centred(word("data.drop"), "title"), box("row", None, *ways, None), others, margin=16)
    inside.addWidget(_centred(word("start.private"), "note"))
    inside.addStretch(1)
    inside.setSpacing(16)
    drop = QFrame()
    drop.setObjectName("drop")
    drop.setLayout(inside)
    return page(sheet(label(word("start.title"), "figure"), steps, drop, grow=drop))
