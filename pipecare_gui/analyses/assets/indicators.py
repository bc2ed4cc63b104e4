"""The usual indicators, beside the national figures."""

from dataclasses import dataclass

from pipecare_gui.analyses.assets.study import Study
from pipecare_gui.core.text import Text, Words

# By network and indicator: the figure, in the indicator's unit, and its 年度. They are from secondary sources.
NATIONAL = {
    ("mains", "over_life"): (25.3, 2023),
    ("sewers", "over_life"): (7.0, 2024),
    ("mains", "renewal_rate"): (0.64, 2021),
    ("mains", "conforming"): (42.3, 2022),
    ("mains", "accidents"): (2.7, 2022),
}


@dataclass(frozen=True)
class Indicator:
    key: str
    network: str
    value: float
    unit: Words
    decimals: int
    definition: Text
    unclassed_m: float = 0.0  # that might count too, if the ledger said more

    @property
    def label(self) -> Text:
        return Text(f"assets_{self.network}.{self.key}")

    @property
    def national(self) -> Words:
        if (found := NATIONAL.get((self.network, self.key))) is None:
            return ""
        key = "national_trunk" if self.key == "conforming" else "national"
        return Text(f"assets_say.{key}", value=found[0], unit="%" if self.unit == "%" else "", year=found[1])


def indicators(study: Study) -> dict[str, Indicator]:
    found, total, rate = {}, study.pipes.total_m, study.renewal_rate

    def add(key: str, value: float, unit: Words, decimals: int, unclassed_m: float = 0.0, **params: object) -> None:
        definition = Text(f"assets_definition.{params.pop('wording', key)}", **params)
        found[key] = Indicator(key, study.network, value, unit, decimals, definition, unclassed_m)

    add("length", total / 1000, "km", 1)
    over_life = 100 * float(study.over_life(study.health[0]))
    add("over_life", over_life, "%", 1, study.undated_m, life=study.life, year=study.start)
    wording = "renewal_rate" if rate.is_recorded else "laying_rate"
    add("renewal_rate", 100 * rate.share, "%", 2, wording=wording, first=rate.first, last=rate.last)
    if study.network == "mains":
        unknown = study.seismic_m("unknown")
        add("seismic", 100 * study.seismic_m("yes") / total, "%", 1, unknown)
        add("conforming", 100 * study.seismic_m("yes", "good_ground") / total, "%", 1, unknown)
        if study.accidents and study.accident_rate is not None:
            records = study.accidents
            unit = Text("assets_say.per_100_km")
            add("accidents", study.accident_rate, unit, 1, count=records.count, first=records.first, last=records.last)
        add("cast_iron", study.family_m("cip") / 1000, "km", 1)
        add("asbestos", study.family_m("acp") / 1000, "km", 1)
    elif study.surveyed:
        add("own_life", float(study.surveyed.life.value), Text("assets_say.years"), 0, grade=study.surveyed.grade)
    return found
