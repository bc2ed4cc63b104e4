"""The rules of 緊急度 as settings, for each analysis that derives it."""

from pipecare_gui.analyses.framework.settings import (
    Settings,
    number,
    share,
    whole,
    word_list,
)
from pipecare_gui.models.defects.urgency import Rules

_USUAL = Rules()


class UrgencySettings(Settings, scope="urgency"):
    urgency_share_a = share(_USUAL.share_a, most=1, section="rules")
    urgency_share_ab = share(_USUAL.share_ab, most=1, section="rules")
    urgency_share_abc = share(_USUAL.share_abc, most=1, section="rules")
    urgency_decisive = word_list(("破損", "継手ズレ"), choices=("none",), section="rules")
    urgency_uncounted = word_list(None, section="rules")
    urgency_ranks_a = whole(_USUAL.a_for_first, least=1, most=3, section="rules")
    urgency_ranks_b = whole(_USUAL.b_for_second, least=1, most=3, section="rules")
    urgency_pipe_m = number(2.0, least=0.3, most=20, section="rules")
