"""Find the table among rows of text, and make one record of each figure in it.

A record holds the figure's `text`, its `line`, its fields (age, sex, date and so on), and the
rest of its heading and row labels as `about`. Long and wide layouts give the same records.
"""

import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from .cells import Rows
from .spelling import ANY_UNIT, MISSING, NUMBER, words


class Field(NamedTuple):
    """Something that figures are listed by, down a column or across the headings."""

    name: str
    heading: str  # a pattern for the heading of its column
    value: str  # a pattern for a value that needs no heading, such as "50 år"


class Table(NamedTuple):
    records: pd.DataFrame
    title: str  # the text above the headings
    notes: str  # the text below the figures
    headings: dict[str, str]  # of each field that has a column


def find_table(splittings: Iterable[Rows], fields: Sequence[Field], example: str) -> Table:
    """The table under the first splitting that has one. It must have the first of the fields."""
    errors = []
    for rows in splittings:
        try:
            if table := _table(rows, fields):
                return table
        except _Ragged as error:
            errors.append(str(error))
    raise ValueError(
        errors[0]
        if errors
        else f"No {fields[0].name} column was found with figures beside it. The table needs a "
        f"row of headings such as {example}, with the figures below."
    )


class _Ragged(Exception):
    """A row of figures does not line up with the headings."""


def _is(pattern: str, cell: str) -> bool:
    return bool(re.fullmatch(pattern, words(cell).strip("#*: ")))


def _table(rows: Rows, fields: Sequence[Field]) -> Table | None:
    lines, cells = list(rows), list(rows.values())
    if (start := _first_figures(cells, fields)) is None:
        return None
    top, left = start - 1, min(_indent(row) for row in cells[start - 1 : start + 1])
    while top and lines[top - 1] == lines[top] - 1 and _stacked(*cells[top - 1 : top + 1], left):
        top -= 1
    width = max(map(len, cells[top:start]))
    head = pd.DataFrame(cells[top:start]).replace("", None)
    head = pd.concat([head[:-1].ffill(axis=1), head[-1:]]).fillna("")  # merged cells
    headings = [" ".join(filter(None, head[k])) for k in range(width)]
    body = pd.DataFrame([(row + [""] * width)[:width] for row in cells[start:]], lines[start:])

    down = {}  # the columns of each field
    for field in fields:
        named = [k for k in body if any(_is(field.heading, cell) for cell in head[k])]
        marked = [k for k in body if _is(field.value, body[k].iloc[0])]
        marked = [k for k in marked if not (headings[k] and NUMBER.fullmatch(body[k].iloc[0]))]
        if found := [k for k in named or marked if k not in sum(down.values(), [])]:
            down[field.name] = found
    others = [k for k in body if k not in sum(down.values(), [])]
    values = [k for k in others if _holds_figures(body[k])]
    values = [k for k in values if headings[k]] or values
    if not values:
        return None

    # Notes follow the last row that has a figure and, if the first field has a column, its value.
    filled = body[values].map(NUMBER.fullmatch).notna().any(axis=1)
    if key := down.get(fields[0].name):
        filled &= body[key[0]].str.match(r"\W*(\w+\W+)?\d|\w+\d|$")
    if not filled.any():
        return None
    end = filled[filled].index[-1]
    notes = " ".join(" ".join(rows[line]) for line in lines if line > end)
    body = body.loc[:end]
    body = body[((body != "").sum(axis=1) > 1) | filled.loc[:end]]
    body = body[(body != head.iloc[-1]).any(axis=1)]  # the headings, repeated on a new page
    for line in body.index:
        if any(rows[line][width:]) or len(rows[line]) <= values[-1] < len(cells[start]):
            raise _Ragged(
                f"Line {line} has {len(rows[line])} cells under {width} headings: {rows[line]}. "
                "Give each heading one cell. Semicolons between the cells are safest."
            )
    for k in reversed(range(values[0] - 1)):  # an outer label is written only where it changes
        inner = body[k + 1] != ""
        body[k] = body[k].mask(inner & (body[k] == "")).ffill().fillna("")

    labels = body[[k for k in others if not _holds_figures(body[k]) and any(body[k])]]
    about = [" | ".join(row) for row in labels.to_numpy()]
    parts = []
    for k in values:
        part = pd.DataFrame({name: body[columns[0]] for name, columns in down.items()}, body.index)
        heading = headings[k]
        for field in fields:
            pattern = rf"(?<![^\W_])(?:{field.value})(?![^\W_])"
            if field.name not in down:
                matches = list(re.finditer(pattern, heading, re.I))
                part[field.name] = matches[0][0] if len(matches) == 1 else ""
                heading = heading.replace(matches[0][0], "") if len(matches) == 1 else heading
        described = [f"{heading} | {row}".strip(" |_,") for row in about]
        parts.append(part.assign(heading=headings[k], about=described, text=body[k]))
    records = pd.concat(parts).rename_axis("line").reset_index()
    if fields[0].name not in down:
        records = records[records[fields[0].name] != ""]
    title = " ".join(" ".join(row) for row in cells[:top])
    named_by = {name: headings[columns[0]] for name, columns in down.items()}
    return Table(records, title, notes, named_by) if len(records) else None


def _first_figures(cells: list[list[str]], fields: Sequence[Field]) -> int | None:
    """The first row with a number that shows the first field, or lies under headings that do."""
    key = fields[0]
    for k in range(1, min(len(cells), 200)):
        row, above = cells[k], cells[k - 1]
        if sum(map(bool, row)) < 2 or len(above) < 2:
            continue
        if not any(NUMBER.fullmatch(cell) or cell in (".", "..") for cell in row):
            continue
        if any(_is(key.heading, cell) for cell in row):
            continue
        if _indent(above) > _indent(row) and k > 1:  # a row of units under the headings
            above = above + cells[k - 2]
        across = rf"(.*\W)?({key.value})(\W.*)?"
        if (
            any(_is(key.heading, cell) for cell in above)
            or any(_is(across, cell) for cell in above[1:])
            or any(_is(key.value, cell) for cell in row)
        ):
            while k > 1 and any(_is(key.value, cell) for cell in cells[k - 1][:1]):
                k -= 1  # the first figures are missing
            return k
    return None


def _indent(row: list[str]) -> int:
    return next(k for k, cell in enumerate(row) if cell)


def _stacked(upper: list[str], lower: list[str], left: int) -> bool:
    """Whether a row above the headings is a part of them, rather than a title."""
    return _indent(upper) > left or (_indent(lower) > left and sum(map(bool, upper)) > 1)


def _holds_figures(column: "pd.Series[str]") -> bool:
    cells = [cell for cell in column.unique() if not MISSING.fullmatch(cell)]
    return any(NUMBER.fullmatch(cell) for cell in cells[:20])


def listing(options: Iterable[Any]) -> str:
    """The options for a message, with the middle left out if they are many."""
    shown = [repr(option) for option in options]
    return ", ".join(shown if len(shown) <= 12 else [*shown[:3], "...", *shown[-3:]])


def choose(records: pd.DataFrame, name: str, wanted: Any) -> pd.DataFrame:
    """The records of one sex, year or date: the one wanted, or the only one there is."""
    options = sorted(set(records[name]) - {""}, key=str)
    if wanted is None and records[name].nunique() > 1:
        raise ValueError(
            f"The file holds more than one {name}: {listing(options)}. "
            f"Choose one, such as {name}={options[-1]!r}."
        )
    if wanted is not None and not options:
        warnings.warn(f"The file names no {name}, so {name}={wanted!r} is not used.", stacklevel=3)
    if wanted is None or not options:
        return records
    if wanted not in options:
        raise ValueError(f"The file has no {name} {wanted!r}. It has {listing(options)}.")
    return records[records[name] == wanted]


def choose_column(records: pd.DataFrame, column: str | None) -> pd.DataFrame:
    """The records with this heading or row label or, failing that, with these words in one."""
    if column is None:
        return records
    abouts, column = records["about"].unique(), str(column)
    if (exact := records["heading"] == column).any():
        return records[exact]
    for fits in (
        lambda about: f" | {words(column)} | " in f" | {words(about)} | ",
        lambda about: words(column) in words(about),
    ):
        if found := list(filter(fits, abouts)):
            return records[records["about"].isin(found)]
    raise ValueError(f"The file has no column {column!r}. It has {listing(abouts)}.")


def one_series(records: pd.DataFrame, key: str) -> pd.DataFrame:
    """The records in the order of the key, which none may share, marked as `missing` or not."""
    abouts = pd.Series(records["about"].unique())
    bare = abouts.map(lambda about: re.sub(rf"{ANY_UNIT}|[^\w|]", "", words(about)))
    if records.duplicated(key).any():  # the same figures in a second unit are not a second series
        records = records[records["about"].isin(abouts[~bare.duplicated()])]
    twice = records[records.duplicated(key, keep=False)]
    twice = twice[twice[key].isin(twice[key].head(1))]
    if twice["about"].nunique() > 1:
        options = twice["about"].unique()
        raise ValueError(
            f"The file holds more than one series: {listing(options)}. "
            f"Choose one by its name or a part of it, such as column={options[0]!r}."
        )
    if len(twice):
        raise ValueError(
            f"The {key} {twice['written'].iloc[0]} comes more than once, on lines "
            f"{listing(twice['line'].tolist())}. Keep one of them in the file"
            + (", or read only other ages, with ages=(first, last)." if key == "age" else ".")
        )
    records = records.sort_values(key)
    present = records["text"].map(MISSING.fullmatch).isna()
    if not present.any():
        raise ValueError("The file has no figures for this choice. Choose another.")
    inside = present.cummax() & present[::-1].cummax()[::-1]
    return records.assign(missing=~present)[inside]


def parsed(records: pd.DataFrame, key: str, values: Iterable[Any], example: str) -> pd.DataFrame:
    """The records with the key's text replaced by its values, none of which may be None."""
    records = records.assign(written=records[key], **{key: list(values)})
    bad = records[records[key].isna() & records["text"].map(NUMBER.fullmatch).notna()]
    if len(bad):
        raise ValueError(
            f"Line {bad['line'].iloc[0]}: cannot read the {key} {bad['written'].iloc[0]!r}. "
            f"Write it as {example}, or remove the row."
        )
    return records.dropna(subset=key)
