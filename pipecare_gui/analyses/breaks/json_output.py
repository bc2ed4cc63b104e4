"""The break forecast as JSON."""

from typing import Any

from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.models.breaks.curve import Curve


def figures(study: Study, settings: BreaksSettings) -> dict[str, Any]:
    inputs, test = study.inputs, study.back_test

    def groups(curves: tuple[Curve, ...]) -> list[dict[str, Any]]:
        return [
            {"name": group.name, "a": curve.a, "a_sd": curve.a_sd, "b": curve.b, "b_sd": curve.b_sd}
            for group, curve in zip(inputs.groups, curves, strict=True)
        ]

    return {
        "model": settings.model,
        "information": inputs.information,
        "used": {"pipes": 0 if inputs.mains is None else int((~inputs.replaced).sum()), "breaks": inputs.breaks},
        "placed": inputs.placed,
        "unusual_years": [each.year for each in inputs.unusual],
        "records": None if inputs.information == "pipes" else {
            "from": inputs.period.first, "to": inputs.period.last, "coverage": inputs.period.coverage.tolist(),
            "first_month": inputs.period.calendar.first_month,
        },
        "groups": groups(study.fit.curves),
        "forecast": [{"year": int(year), "breaks": study.totals.estimate(at)} for at, year in enumerate(study.years)],
        "updates": [{"year": update.year, "groups": groups(update.curves)} for update in study.updates],
        "back_test": test and {
            "from": int(test.years[0]), "to": int(test.years[-1]), "breaks": test.breaks,
            "caught": {
                name: {f"top_{percent}": band.estimate(percent) for percent in (5, 10)}
                for name, band in test.caught.items()
            },
        },
    }  # fmt: skip
