"""Running another analysis's forecast under a plan."""

from collections.abc import Collection, Sequence

from pipecare_gui.analyses.framework.settings import Setting, Settings


class Borrowed(Settings):
    """A plan's settings as the forecast under it declares them. Those in `own` mean something else to the plan."""

    def __init__(self, declared: Sequence[Setting], plan: Settings, own: Collection[str] = ()) -> None:
        given = [setting for setting in declared if setting.key not in own and plan.given(setting.key)]
        # Words are read again, since the plan takes those of both networks under one key.
        words = {each.key: plan[each.key] for each in given if isinstance(plan[each.key], str)}
        super().__init__(declared, words)
        self._given |= {each.key: plan[each.key] for each in given if each.key not in words}
