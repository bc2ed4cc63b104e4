"""The first years' jobs, each with its number, its name, what is there now and the reason for it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.analyses.common.plans.prices import Costs
from pipecare_gui.analyses.renewal.inputs import NetworkForecast
from pipecare_gui.analyses.renewal.stocktaking import Grouping
from pipecare_gui.analyses.renewal.weights import serious
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.jobs import Job

# A second material, diameter or route is mentioned once it has this share of a job's length.
_NOTABLE_SHARE = 0.15
# A job's rate of breaks is given as a reason from this many times the network's.
_NOTABLE_RATE = 1.3


@dataclass(frozen=True)
class ListedJob:
    job: Job
    number: int  # from 1, through all the listed years
    year: int
    name: Words
    existing: Words
    past_breaks: float  # whole; NaN where the records do not say
    reason: Words
    is_lined: bool


def list_jobs(jobs: Sequence[Job], forecast: NetworkForecast, grouping: Grouping, costs: Costs) -> list[ListedJob]:
    describer = Describer(forecast, grouping)
    listed = [
        ListedJob(
            job, number, int(forecast.years[job.time]), describer.name(job.pipes), describer.existing(job.pipes),
            describer.past_breaks(job), describer.reason(job),
            bool(np.average(costs.lined[costs.size[job.pipes]], weights=forecast.length_m[job.pipes]) > 0.5),
        )
        for number, job in enumerate(jobs, 1)
    ]  # fmt: skip
    alike = defaultdict(list)
    for at, each in enumerate(listed):
        alike[repr(each.name)].append(at)
    for places in (each for each in alike.values() if len(each) > 1):
        # The parts keep the ledger's order once one is fixed, so that moving it does not hand its name to another.
        if is_fixed := any(listed[at].job.is_fixed for at in places):
            places.sort(key=lambda at: listed[at].job.pipes.min())
        stands_alone = not is_fixed and listed[places[0]].year != listed[places[1]].year
        for part, at in list(enumerate(places, 1))[stands_alone:]:
            listed[at] = replace(listed[at], name=Text("renewal_job.part", name=listed[at].name, part=part))
    return listed


class Describer:
    """Words for any set of a network's pipes."""

    def __init__(self, forecast: NetworkForecast, grouping: Grouping) -> None:
        self._forecast, self._sites, self._layout = forecast, forecast.sites, grouping.layout
        self._is_single = grouping.by in ("nothing", "choice")
        self._harm = forecast.old.at(0)
        self._usual_rate = self._harm.sum() / forecast.length_m[forecast.installed <= forecast.years[0]].sum(
            initial=1e-9
        )
        self._is_serious = serious(forecast.weight)

    def _leading(self, pipes: Array, values: Array) -> tuple[int, bool]:
        """A pipe with the value that has the most length, and whether the other values are worth a mention."""
        if len(pipes) == 1:
            return int(pipes[0]), False
        lengths, metres = self._forecast.length_m[pipes], dict[object, float]()
        own = values[pipes].tolist()
        for value, length in zip(own, lengths.tolist(), strict=True):
            metres[value] = metres.get(value, 0.0) + length
        most = max(metres, key=metres.__getitem__)
        return int(pipes[own.index(most)]), metres[most] < (1 - _NOTABLE_SHARE) * sum(metres.values())

    def name(self, pipes: Array) -> Words:
        """The route and the district. Where there is no route, a pipe's id stands for it."""
        sites, layout, ids = self._sites, self._layout, self._forecast.pipe_id
        place: Words
        if len(routed := pipes[layout.route[pipes] >= 0]):
            lead, has_others = self._leading(routed, layout.route)
            place, street = sites.route[lead], sites.street[lead]
            if not any(map(str.isalpha, sites.route[lead])):
                place = Text(f"renewal_job.{'street' if street else 'route'}", route=place, street=street)
            if self._is_single:
                place = Text("renewal_job.joined", parts=[place, ids[lead]])
        else:
            place = Text("renewal_job.pipe", id=ids[pipes[self._forecast.length_m[pipes].argmax()]])
            has_others = len(pipes) > 1
        if has_others:
            place = Text("renewal_job.and_others", name=place)
        if not len(known := pipes[layout.district[pipes] >= 0]):
            return place
        district = sites.district[self._leading(known, layout.district)[0]]
        if not any(map(str.isalpha, district)) or (district.isascii() and len(district) <= 2):
            return Text("renewal_job.in_district", name=place, district=district)
        return (
            place
            if isinstance(place, str) and district in place
            else Text("renewal_job.joined", parts=[place, district])
        )

    def existing(self, pipes: Array) -> Words:
        """The material, the diameter and the year of most of the length, and a sewer's worst grade."""
        forecast, sites = self._forecast, self._sites
        lead, is_mixed = self._leading(pipes, self._layout.make)
        sized, has_sizes = self._leading(pipes, np.nan_to_num(forecast.diameter_mm))
        size = forecast.diameter_mm[sized]
        pipe = " ".join(filter(None, [sites.material[lead], f"φ{size:.0f}" if size > 0 else ""]))
        laid, is_assumed = int(forecast.installed[lead]), sites.year_assumed[lead]
        facts: list[Words] = [pipe] if pipe else []
        # Where no year at all is known, the forecast has stood in the present one.
        if not is_assumed or laid < forecast.years[0] - 1:
            facts.append(Text(f"renewal_job.{'about_year' if is_assumed else 'year'}", year=laid))
        if facts and (is_mixed or has_sizes):
            facts[-1] = Text("renewal_job.and_others", name=facts[-1])
        if (grade := sites.grade[pipes].max()) >= 0:
            facts.append(sites.grades[grade])
        if forecast.network == "sewers" and len(pipes) > 1:
            facts.append(Text("renewal_job.spans", count=len(pipes)))
        return Text("renewal_job.facts", parts=facts)

    def past_breaks(self, job: Job) -> float:
        return float(np.rint(self._sites.past_breaks[job.pipes].sum() * job.share))

    def reason(self, job: Job) -> Words:
        forecast, pipes = self._forecast, job.pipes
        parts: list[Words] = [Text("renewal_job.fixed")] if job.is_fixed else []
        if len(pipes) == 1 or forecast.network == "sewers":
            lead = pipes[np.lexsort((self._harm[pipes], self._sites.grade[pipes]))[-1]]
            parts.append(forecast.reason(int(lead), job.time))
        else:
            parts += self._breaks_reasons(job)
        if job.share < 1:
            parts.append(Text("renewal_job.stage", stages=round(1 / job.share)))
        return Text("reason.all", parts=parts)

    def _breaks_reasons(self, job: Job) -> list[Words]:
        sites, pipes, lengths = self._sites, job.pipes, self._forecast.length_m[job.pipes]
        parts: list[Words] = []
        if (count := np.rint(sites.past_breaks[pipes].sum())) > 0:
            is_certain = count == sites.certain_breaks[pipes].sum()
            parts.append(Text(f"renewal_job.{'breaks' if is_certain else 'shared_breaks'}", count=int(count)))
        times = self._harm[pipes].sum() / lengths.sum() / max(self._usual_rate, 1e-300)
        parts.append(Text(f"renewal_job.{'high_rate' if times >= _NOTABLE_RATE else 'rate'}", times=float(times)))
        if np.average(sites.trunk[pipes], weights=lengths) > 0.5:
            parts.append(Text("renewal_job.trunk"))
        elif np.average(self._is_serious[pipes], weights=lengths) > 0.5:
            parts.append(Text("reason.serious"))
        return parts
