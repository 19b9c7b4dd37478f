"""The Society of Actuaries' CSV layout, rewritten as a plain table of q by age."""

from .cells import Rows
from .layout import listing


def plain_rows(rows: Rows, issue_age: int | str | None) -> Rows:
    """One life's way through the select and the ultimate block. Other layouts pass unchanged."""
    if not any(row[0].lower() == "row\\column" for row in rows.values()):
        return rows
    blocks: list[Rows] = []
    name, heading, inside, periods = "", "q (fraction)", False, []
    for line, (label, *cells) in rows.items():
        label, text = label.lower(), " ".join(cells).strip().lower()
        if label == "row\\column":
            blocks.append({})
            periods.append(max((k + 1 for k, cell in enumerate(cells) if cell), default=1))
        elif inside and label[:1].isdigit():
            blocks[-1][line] = [label, *cells]
        elif label.startswith("table name"):
            name = text
        elif label.startswith("scaling factor") and text.strip("0.,"):
            heading = "q"  # scaled, so the unit has to be given
        elif (label.endswith("axisname:") and text not in ("age", "age duration")) or (
            label.startswith("content type") and "projection" in text
        ):
            raise ValueError(f"Line {line} says {text!r}, so this is not a table of q by age.")
        inside = label == "row\\column" or (inside and not label.startswith("table"))
    select = blocks.pop(0) if periods[0] > 1 else {}
    if len(blocks) > 1:
        raise ValueError(f"The file holds {len(periods)} tables. Keep only the one that you need.")
    ultimate = {line: row[:2] for block in blocks for line, row in block.items()}
    plain: Rows = {-2: [name], 0: ["age", heading]}  # a title, a gap and the headings
    if not select or issue_age == "ultimate":
        return plain | ultimate
    by_age = {int(row[0]): line for line, row in select.items() if row[0].isdigit()}
    if issue_age not in by_age:
        raise ValueError(
            f"This is a select table for the issue ages {listing(by_age)}. Choose one of them, "
            f"such as issue_age={min(by_age)}, or the ultimate rates, with issue_age='ultimate'."
        )
    age = int(issue_age)
    for k, q in enumerate(select[by_age[age]][1 : periods[0] + 1]):
        plain[by_age[age] + k / 1000] = [str(age + k), q]  # all from the one line
    later = age + periods[0]
    return plain | {n: r for n, r in ultimate.items() if not r[0].isdigit() or int(r[0]) >= later}
