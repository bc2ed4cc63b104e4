"""Columns that a ledger or a repair book implies without having them."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from pipecare_gui.tables.common.vocabulary import header_key, mentions, plain, words
from pipecare_gui.tables.layout.clues import made_header, surely_named, surroundings, titles
from pipecare_gui.tables.layout.contents import mostly, texts_of
from pipecare_gui.tables.layout.headers import rank, ranks
from pipecare_gui.tables.layout.shapes import Added, View, heading_years
from pipecare_gui.tables.values.columns import may_say_total
from pipecare_gui.tables.values.dates import YEAR_IN_TEXT, date_or_none, month_and_day, years_in
from pipecare_gui.tables.values.materials import read_material
from pipecare_gui.tables.values.numbers import split_bore

_GROUPING = {"material", "diameter_mm", "installed", "route", "area"}
_OF_A_SURVEY = {"grade", "defect_column", "defect", "inspected", "well_id"}
_LONGEST_GROUPED = 20_000


def written_once(view: View, roles: set[str]) -> Iterator[Added]:
    """The first columns of a table in groups, as in a pivot table: a name stands only on its first row."""
    if roles & _OF_A_SURVEY or len(view.rows) > _LONGEST_GROUPED:
        return
    is_outermost = True
    for at, header in enumerate(view.headers[:4]):
        if not header or header_key(header) in words("row_counters"):
            continue
        is_year = plain(header) in ("年度", "年", "year") or rank("installed", header) is not None
        if not (is_year or ("length_m" in roles and surely_named(header.parts) & _GROUPING)):
            return
        cells = view.column(at).tolist()
        names = [cell for cell in cells if cell != "" and not may_say_total(str(cell))]
        if len(names) < 2 or cells[0] == "" or cells.count("") < 0.3 * len(cells):
            return
        if is_outermost:
            years = [date_or_none(name) or 0 for name in names] if is_year else []
            in_groups = len(set(names)) == len(names) and years in (sorted(years), sorted(years, reverse=True))
        else:
            in_groups = all(
                cell != ""
                for cell, outer in zip(cells, view.column(at - 1), strict=True)
                if outer != "" and not may_say_total(str(outer))
            )
        if not in_groups:
            return
        is_outermost = False
        yield Added("down", header, (at,))


def _day_column(view: View) -> int | None:
    """One that is named as a date, and has months and days with no years."""
    for at, header in enumerate(view.headers):
        is_named = rank("date", header) is not None or header_key(header) == "月日"
        if is_named and at not in view.used_up and mostly(view, at, month_and_day, 0.6):
            return at
    return None


def _year_column(view: View) -> int | None:
    found = (
        at for at, header in enumerate(view.headers) if rank("year", header) is not None and at not in view.used_up
    )
    return next((at for at in found if mostly(view, at, date_or_none, 0.6)), None)


def year_of_a_book(view: View, roles: set[str]) -> Iterator[Added]:
    """A sheet or a heading for each year, over dates such as 5月12日."""
    if roles & _OF_A_SURVEY or _day_column(view) is None or _year_column(view) is not None:
        return
    named = (
        years for text in (view.sheet.name, *titles(view), view.sheet.path.stem) if len(years := years_in(text)) == 1
    )
    headings = list(heading_years(view).values())
    if (first := next(named, [""])[0]) or headings:
        months = [found[0] for cell in view.column(_day_column(view) or 0) if (found := month_and_day(cell))]
        # A year that goes on from December to January is a 年度, whatever it is called.
        wraps = any(one >= 10 and other <= 3 for one, other in pairwise(months)) and not headings
        fiscal = wraps or "年度" in " ".join([surroundings(view), *headings]) or (first[:1].isalpha() and months[0] > 3)
        yield Added("year", "年度" if fiscal else "年", labels=(first,))


def days_in_a_year(view: View, roles: set[str]) -> Iterator[Added]:
    """A month and day in one column, and their year in another."""
    if roles & _OF_A_SURVEY or (year := _year_column(view)) is None:
        return
    day = _day_column(view)
    if day is None:
        named = (at for at, header in enumerate(view.headers) if rank("date", header) is not None and at != year)
        day = next((at for at in named if _has_excels_year(view, at, year)), None)
    if day is not None:
        fiscal = any("年度" in text for text in (view.headers[year], *texts_of(view, year)))
        header = view.headers[day] if surely_named(view.headers[day].parts) else made_header(view, "date")
        yield Added("day", header, (day, year), ("", "年度" if fiscal else "年"))


def _has_excels_year(view: View, day: int, year: int) -> bool:
    """Typed as 3/5, a date is given the year in which it was typed."""
    pairs = [
        (one.year, (date_or_none(other) or 0) // 10_000)
        for one, other in view.sample([day, year], 300)
        if isinstance(one, date)
    ]
    few = len({typed for typed, _ in pairs}) <= 2 < len({stated for _, stated in pairs})
    return few and 2 * sum(typed > stated + 1 for typed, stated in pairs) > len(pairs)


def bore_and_kind(view: View, roles: set[str]) -> Iterator[Added]:
    """A diameter that is written with the material, or both in a repair's description."""
    if "diameter_mm" in roles and not any(
        {"diameter_mm", "material"} <= surely_named(each.parts) for each in view.headers
    ):
        return
    for at, header in enumerate(view.headers[:100]):
        is_material = "material" in surely_named(header.parts)
        describes = "material" not in roles and bool(roles & {"date", "installed"})
        if (
            at not in view.used_up
            and (is_material or describes)
            and mostly(view, at, _names_a_pipe if describes else _has_bore, 0.5)
        ):
            yield Added("bore", made_header(view, "diameter_mm"), (at,))
            yield Added("kind", made_header(view, "material"), (at,))
            return


def _has_bore(text: str) -> bool:
    return all(split_bore(text))


def _names_a_pipe(text: str) -> bool:
    return _has_bore(text) and read_material(split_bore(text)[1]).is_known


def groups_of_a_ledger(view: View, roles: set[str]) -> Iterator[Added]:
    """A heading for each year laid, or a sheet for each year laid or each material."""
    if "length_m" not in roles or roles & {"age", "date", "breaks", *_OF_A_SURVEY}:
        return
    if not any(rank("installed", header) is not None for header in view.headers):
        # A year in a name may be when the ledger was made, unless the name says otherwise.
        named = (
            years_in(view.sheet.name) if "installed" in surely_named((YEAR_IN_TEXT.sub("", view.sheet.name),)) else []
        )
        if len(named) == 1 or len(heading_years(view)) > 2:
            yield Added("year", made_header(view, "installed"), labels=(named[0] if named else "",))
    name = view.sheet.name
    if "material" not in roles and len(name) <= 12 and read_material(name).is_known:
        yield Added("label", made_header(view, "material"), labels=(name,))


def marked_parts(view: View, roles: set[str]) -> Iterator[Added]:
    """A repair book with a column to mark for a main, and another for a service pipe."""
    if "date" not in roles or "what_broke" in roles:
        return
    names = {at: header.parts[-1] for at, header in enumerate(view.headers) if header and not ranks(header.parts)}
    mains, others = ([at for at, name in names.items() if mentions(name, part)] for part in ("main", "not_main"))
    columns = tuple(sorted({*mains, *others}))
    if (
        mains
        and others
        and all(mostly(view, at, lambda text: plain(text) in words("yes")) for at in (mains[0], others[0]))
    ):
        yield Added("marks", made_header(view, "what_broke"), columns, tuple(names[at] for at in columns))


def laid_by_age(view: View, roles: set[str]) -> Iterator[Added]:
    """A ledger that gives ages, and says in its title or that header when they were counted."""
    if roles & {"installed", "breaks", *_OF_A_SURVEY} or not {"age", "length_m"} <= roles:
        return
    at = next(at for at, header in enumerate(view.headers) if "age" in surely_named(header.parts))
    for text in (view.headers[at], *titles(view), view.sheet.name, view.sheet.path.stem):
        if len(years := years_in(text)) == 1 and not mentions(surroundings(view), "survey"):
            yield Added("laid", made_header(view, "installed"), (at,), (years[0],))
            return
