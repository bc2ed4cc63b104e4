"""A Report's sentences on the screen."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QPoint, QTimer
from PySide6.QtWidgets import QLabel, QScrollArea

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import TOPICS, Finding
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Slot, add_shown, box, label, link, page, scrolling

# Any more would push the cautions out of sight.
FIRST_ANSWERS = 3


def sentence(finding: Finding, workspace: Workspace) -> QLabel:
    if finding.level == "warning":
        return label(workspace.say(Text("common.warning", text=finding.advised)), "warning")
    return label(workspace.say(finding.advised), "answer" if finding.topic == "answer" else "")


def show_findings(findings: Sequence[Finding], workspace: Workspace, slot: Slot) -> Iterator[None]:
    technical = [each for each in findings if each.place == "detail" and each.level != "warning"]
    answers, trust, data = (
        [each for each in findings if each.topic == topic and not any(each is other for other in technical)]
        for topic in TOPICS
    )
    sections = {"answer": answers[:FIRST_ANSWERS], "trust": trust, "more": answers[FIRST_ANSWERS:], "data": data}
    top, text = box("row", None), box("column")
    slot.fill(area := scrolling(page(box("column", top, text, None, margin=6))))
    cautions = []
    for topic, own in sections.items():
        if own:
            heading = label(workspace.word(f"topic.{topic}"), "heading", wrap=False)
            if top.count() == 1:
                top.insertWidget(0, heading)
            else:
                add_shown(text, heading)
        for finding in own:
            yield
            add_shown(text, made := sentence(finding, workspace))
            cautions += [made] * (finding.level == "warning" and topic != "answer")
    if cautions:
        # On a small screen the answers fill the view, and a caution below them would go unread.
        words = workspace.word("window.cautions", count=len(cautions))
        top.addWidget(link(words, "to_cautions", lambda: _scroll_to(area, cautions[0])))
    if technical:

        def unfold() -> None:
            more.hide()
            add_shown(text, heading := label(workspace.word("window.technical"), "heading"))
            for finding in technical:
                add_shown(text, label(workspace.say(finding.advised)))
            QTimer.singleShot(50, area, lambda: _scroll_to(area, heading))

        text.addWidget(more := link(workspace.word("window.show_technical"), "technical", unfold))


def _scroll_to(area: QScrollArea, words: QLabel) -> None:
    area.verticalScrollBar().setValue(words.mapToParent(QPoint()).y() - 2 * words.fontMetrics().height())
