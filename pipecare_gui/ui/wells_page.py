"""The Wells tab."""

from pipecare_gui.ui.pages import QuestionPage


class WellsPage(QuestionPage):
    pass
