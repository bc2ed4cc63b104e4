"""A Report's explanation: all its answers, how far to trust them, and what they rest on."""

from collections.abc import Iterator

from PySide6.QtCore import QTimer

from pipecare_gui.report.model import TOPICS, Report
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Slot, add_shown, box, card, label, link, page, scrolling


def explain(report: Report, workspace: Workspace, slot: Slot) -> Iterator[None]:
    """The warnings are left to the caution strip, and the statistics are one more click away."""
    findings = [each for topic in TOPICS for each in report.about(topic) if each.level != "warning"]
    text = box("column")
    text.setContentsMargins(0, 0, 6, 0)
    area = scrolling(page(box("column", text, None)))
    area.setMinimumWidth(220)
    slot.fill(card("", area))
    for topic in TOPICS:
        if own := [each for each in findings if each.topic == topic and each.place != "detail"]:
            add_shown(text, label(workspace.word(f"topic.{topic}"), "heading"))
        for finding in own:
            yield
            add_shown(text, label(workspace.say(finding.advised)))
    if technical := [each for each in findings if each.place == "detail"]:

        def unfold() -> None:
            more.hide()
            add_shown(text, heading := label(workspace.word("window.technical"), "heading"))
            for finding in technical:
                add_shown(text, label(workspace.say(finding.advised)))
            QTimer.singleShot(50, area, lambda: area.verticalScrollBar().setValue(heading.y()))

        text.addWidget(more := link(workspace.word("window.show_technical"), "technical", unfold))
