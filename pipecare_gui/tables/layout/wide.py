"""Finding what a sheet says across its columns, or around its table, rather than in its rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from pipecare_gui.tables.common.vocabulary import cell_text, header_key, mentions, plain, words
from pipecare_gui.tables.formats.grid import cells_where
from pipecare_gui.tables.layout import implied
from pipecare_gui.tables.layout.clues import made_header, roles_in, surely_named, surroundings, titles
from pipecare_gui.tables.layout.crosstab import find_lengths_across
from pipecare_gui.tables.layout.headers import Header, is_unit, ranks
from pipecare_gui.tables.layout.shapes import Added, Fold, Shape, View, folded, heading_years, marks_in, with_column
from pipecare_gui.tables.layout.well_columns import find_wells_across
from pipecare_gui.tables.values import grades
from pipecare_gui.tables.values.dates import YEAR_IN_TEXT, date_or_none, years_in

_ORDINAL = re.compile(
    r"第?\d{1,2}回目?|前々回|前回|今回|初回|最新|\b(?:first|second|third|1st|2nd|3rd|previous|latest|current)\b"
    r"|[ _]?\(?(?<![\d.])\d\)?$",
    re.IGNORECASE,
)
_WHEN = {"inspected", "date", "age"}
_MEASURED = {"grade", "defect_column", "specific_capacity", "rate", "breaks"}
_DATE_PARTS = {"元号": "", "年号": "", "和暦": "", "年": "年", "年度": "年", "月": "月", "日": "日"}
_DATE_PARTS |= {"year": "年", "month": "月", "day": "日"}


def find_shape(view: View, depth: int, spoken_for: Collection[int], named: Collection[str]) -> tuple[Shape, View]:
    """`view` is of the sheet as it is. The user has given the columns `spoken_for` the roles `named`."""
    fold = (None if spoken_for else find_wells_across(view) or find_lengths_across(view)) or _find_fold(
        view, spoken_for
    )
    if fold:
        view, spoken_for = folded(view, fold), ()
    added = []
    for find in (
        _marks, implied.written_once, _split_dates, _renewals, _well_name, _survey_year, implied.year_of_a_book,
        implied.days_in_a_year, implied.bore_and_kind, implied.groups_of_a_ledger, implied.marked_parts,
        implied.laid_by_age, _row_ids,
    ):  # fmt: skip
        for column in list(find(view, roles_in(view) | set(named))):
            if not set(column.columns) & set(spoken_for) or column.how == "renewed":
                added.append(column)
                view = with_column(view, column)
    return Shape(depth, fold, tuple(added)), view


def _split(header: Header, pattern: re.Pattern[str]) -> tuple[str, tuple[str, ...]]:
    """The year or the ordinal in a header, and the rest of it."""
    parts = [unicodedata.normalize("NFKC", part) for part in header.parts]
    for at, part in enumerate(parts):
        whole_date = pattern is YEAR_IN_TEXT and (date_or_none(part) or 0) % 100 > 0 and not part.isdigit()
        token = part if whole_date else found[0] if (found := pattern.search(part)) else ""
        if token and (pattern is not YEAR_IN_TEXT or date_or_none(token)):
            parts[at] = re.sub(r"\(\s*\)|^[\s_:・-]+|[\s_:・-]+$", "", part.replace(token, "", 1))
            return token.strip(), tuple(each for each in parts if each and plain(each) not in words("empty_stems"))
    return "", header.parts


def _find_fold(view: View, spoken_for: Collection[int]) -> Fold | None:
    if "interval" in roles_in(view) and "grade_before" in roles_in(view):
        return None
    seen = Counter[str]()
    twins = Counter(map(plain, view.headers))
    repeats = []
    for header in view.headers:
        seen[plain(header)] += 1
        repeats.append((str(seen[plain(header)]) if header and twins[plain(header)] > 1 else "", header.parts))
    for by_year, tokens in (
        (True, [_split(header, YEAR_IN_TEXT) for header in view.headers]),
        (False, [_split(header, _ORDINAL) for header in view.headers]),
        (False, repeats),
    ):
        sets: dict[str, dict[str, int]] = {}
        stems: dict[str, tuple[str, ...]] = {}
        for column, (token, stem) in enumerate(tokens):
            if token and column not in spoken_for:
                stems.setdefault(key := plain("".join(stem)), stem)
                sets.setdefault(token, {}).setdefault(key, column)
        if not by_year:
            # Where only the earlier survey is called so, as in 前回緊急度 beside 緊急度.
            bare = {plain("".join(stem)): at for at, (token, stem) in enumerate(tokens) if not token}
            sets |= {"": shared} if (shared := {key: bare[key] for key in stems if key in bare}) else {}
        # What only one set has, such as a remark on one year, is an ordinary column.
        stems = {key: stem for key, stem in stems.items() if sum(key in each for each in sets.values()) > 1}
        sets = {token: own for token, own in sets.items() if own.keys() & stems.keys()}
        if len(sets) > 1 and (fold := _fold_of(view, sets, stems, by_year)):
            return fold
    return None


def _fold_of(
    view: View, sets: dict[str, dict[str, int]], stems: dict[str, tuple[str, ...]], by_year: bool
) -> Fold | None:
    columns = tuple(tuple(own.get(key, -1) for key in stems) for own in sets.values())
    inside = {column for each in columns for column in each}
    fixed = {role for at, header in enumerate(view.headers) if at not in inside for role in surely_named(header.parts)}
    bare = [key for key, stem in stems.items() if all(map(is_unit, stem))]
    if bare and by_year:
        guess = _guess_measure(view, [own[bare[0]] for own in sets.values() if bare[0] in own], fixed)
        stems = {**stems, bare[0]: (guess, *stems[bare[0]])} if guess else stems
    roles = {role for stem in stems.values() for role in surely_named(stem)}
    roles |= {"grade"} if any(stem and grades.is_grade(stem[-1]) for stem in stems.values()) else set()
    blocks = bool(roles & {"pipe_id", "well_id"}) and not fixed & {"pipe_id", "well_id"} and len(roles) > 1
    if not (blocks or (roles & _MEASURED and (by_year or roles & _WHEN))):
        return None
    is_survey = bool(roles & {"grade", "defect_column"})
    if "breaks" in roles and not is_survey and not blocks:
        # Rows with nothing to tell them apart may be of different things, such as breaks and lengths.
        if not fixed & {"material", "age", "pipe_id"} and len(view.rows) > 1:
            return None
        if "pipe_id" in fixed and "installed" in fixed and "length_m" in fixed:
            return None
    has_years = by_year and not roles & {"inspected", "date"}
    when = "inspected" if is_survey else "date" if "well_id" in fixed or "specific_capacity" in roles else "year"
    header = made_header(view, when)
    return Fold(
        tuple("\n".join(stem) for stem in stems.values()),
        columns,
        ("年" if header == "年度" and not _by_fiscal_year(view, sets) else header) if has_years else "",
        tuple(sets) if has_years else (),
        keep_empty=is_survey and not blocks,
    )


def _by_fiscal_year(view: View, years: Collection[str]) -> bool:
    return any("年度" in text for text in (*years, *view.headers, *titles(view)))


def _guess_measure(view: View, columns: Sequence[int], fixed: set[str]) -> str | None:
    """What is under headers that are nothing but years."""
    texts = [
        text for cell in view.sample(columns).flat if plain(text := cell_text(cell)) not in words("unknown") if text
    ]
    around = surroundings(view)
    if not texts:
        return None
    scale = next((name for name in ("緊急度", "健全度") if name in around), made_header(view, "grade"))
    if sum(map(grades.is_grade, texts)) >= 0.6 * len(texts):
        return scale
    if "well_id" in fixed or "比湧出量" in around:
        return made_header(view, "specific_capacity")
    steps = sum(bool(re.fullmatch(r"[0-9A-Ea-e]", plain(text))) for text in texts) >= 0.9 * len(texts)
    names = " ".join(cell_text(cell) for cell in view.sample(range(columns[0]), 5).flat)
    if scale not in around and (mentions(around, "break_list") or "件数" in names or mentions(names, "break_list")):
        return made_header(view, "breaks")
    # Counts of breaks would be mostly noughts.
    of_spans = fixed & {"installed", "pipe_id"} and ("0" not in texts or mentions(around, "sewer") or scale in around)
    return scale if steps and of_spans and not mentions(around, "water") else None


def _marks(view: View, roles: set[str]) -> Iterator[Added]:
    """A column for each grade, of which one is marked on each row."""

    def split(header: Header) -> tuple[str, str] | None:
        text = unicodedata.normalize("NFKC", header)
        if header and grades.is_grade(last := header.parts[-1]) and not re.match("緊急度|健全度", last):
            stem, label = " ".join(header.parts[:-1]), last
        elif found := re.fullmatch(r"(.*?)[\s_:(]*(?<![A-Za-z\d])([IVXivx]{1,4}|\d|[A-Ea-e])\)?", text):
            stem, label = found[1], found[2]
        else:
            return None
        return (stem, grades.grade_label(label)) if not stem or surely_named([stem]) & {"grade", "rank"} else None

    splits = [split(header) for header in view.headers]
    for is_label, run in groupby(range(len(splits)), key=lambda at: splits[at] is not None):
        columns = tuple(run)
        pairs = [pair for at in columns if (pair := splits[at])]
        labels = tuple(label for _, label in pairs)
        if not is_label or len(set(labels)) < max(len(labels), 2):
            continue
        cells, stem = view.sample(columns), next((stem for stem, _ in pairs if stem), "")
        marks = marks_in(cells).sum(axis=1)
        if not (marks == 1).sum() > 3 * (marks > 1).sum():
            continue
        others = {
            role for at, each in enumerate(view.headers) if at not in columns for role in surely_named(each.parts)
        }
        if "defect" in others and all(grades.family(label) == "letter" for label in labels):
            yield Added("marks", made_header(view, "rank"), columns, labels)
        elif "grade" not in others and (stem or any(map(grades.is_grade, labels)) or others & {"inspected", "age"}):
            urgency = grades.SOUND in labels and "Ⅰ" in labels
            yield Added("marks", stem or ("緊急度" if urgency else made_header(view, "grade")), columns, labels)
            return


def _split_dates(view: View, roles: set[str]) -> Iterator[Added]:
    """A date in neighbouring columns: its era, year, month and day."""

    def split(header: Header) -> tuple[str, str] | None:
        key = header_key(header)
        part = max((each for each in _DATE_PARTS if key.endswith(each)), key=len, default=None)
        return None if part is None else (key.removesuffix(part), part)

    splits, at = [split(header) for header in view.headers], 0
    while at < len(splits):
        run: list[tuple[str, str]] = []
        for each in splits[at : at + 4]:
            order = ["", "年", "月", "日"]
            expected = [order.index(_DATE_PARTS[run[-1][1]]) + 1] if run else [0, 1]
            if each is None or order.index(_DATE_PARTS[each[1]]) not in expected:
                break
            run.append(each)
        columns = tuple(range(at, at + len(run)))
        texts = [cell_text(cell) for cell in view.sample(columns).flat]
        short = sum(len(text) <= 4 for text in texts) >= 0.95 * len(texts)
        stems = {stem for stem, part in run if stem and _DATE_PARTS[part]}
        if len(run) < 2 or not short or len(stems) > 1:
            at += 1
            continue
        stem, year = next(iter(stems), run[0][0]), next(part for _, part in run if _DATE_PARTS[part] == "年")
        names = [f"{stem}{ending}" for ending in ("", year, "年月日", "日", "date")]
        header = next(
            (name for name in names if surely_named([name]) & {"installed", "inspected", "date", "removed"}), None
        )
        labels = tuple("年度" if part == "年度" else _DATE_PARTS[part] for _, part in run)
        yield Added("date", header or f"{stem}{year}", columns, labels)
        at += len(run)


def _renewals(view: View, roles: set[str]) -> Iterator[Added]:
    """改築済 written in place of a grade."""
    for at, header in enumerate(view.headers):
        wanted = "renewed" not in roles and "grade" in surely_named(header.parts) and at not in view.used_up
        if wanted and cells_where(view.column(at)[:, None], lambda cell: plain(cell) in words("renewed")).any():
            yield Added("renewed", made_header(view, "renewed"), (at,))
            return


def _well_name(view: View, roles: set[str]) -> Iterator[Added]:
    """A sheet or a file for each well."""
    measured = "specific_capacity" in roles or ("rate" in roles and roles & {"drawdown", "pumping_level"})
    if measured and "well_id" not in roles:
        yield Added("label", made_header(view, "well_id"), labels=(sheet_label(view.sheet.name, view.sheet.path.stem),))


def sheet_label(name: str, file: str) -> str:
    return file if re.fullmatch(r"(sheet|シート|tabelle)?\d*", plain(name)) and not name.isdigit() else name


def _survey_year(view: View, roles: set[str]) -> Iterator[Added]:
    """A sheet or a file for each year, with the year in its name or its title rather than in a column."""
    dated = any(ranks(header.parts).keys() & {"date", "year"} for header in view.headers)
    is_survey = roles & {"grade", "defect_column", "defect"} and not roles & {"inspected", "age", "interval"}
    is_counts = "breaks" in roles and roles & {"age", "material"} and "pipe_id" not in roles
    if dated or not (is_survey or is_counts):
        return
    measured = [header for header in view.headers if "grade" in surely_named(header.parts)]
    undated = [text for text in titles(view) if not re.search(r"\d\s*[月/]|作成|印刷|出力", text)]
    # A list of defects can do without a year, so it takes one only from its sheet's name.
    vaguer = [] if "defect" in roles else [" ".join(undated), view.sheet.path.stem]
    for text in (" ".join(measured), view.sheet.name, *vaguer):
        if len(years := years_in(text)) == 1:
            break
    else:
        years = [""] if heading_years(view) else []
    if len(years) == 1:
        fiscal = "年度" in years[0] or view.headers[0].isascii() or _by_fiscal_year(view, ())
        header = made_header(view, "inspected") if is_survey else made_header(view, "year") if fiscal else "年"
        yield Added("year", header, labels=(years[0],))


def _row_ids(view: View, roles: set[str]) -> Iterator[Added]:
    """Once folded, only an id can say that two inspections are of one span."""
    if view.made and "grade" in roles and "pipe_id" not in roles:
        rows = view.sheet.true_rows(view.rows)
        if (rows[1:] == rows[:-1]).any():
            yield Added("row", made_header(view, "pipe_id"))
