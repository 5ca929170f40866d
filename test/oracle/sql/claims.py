"""Runs pleakc on a batch of workflows, and collects what it claims about each."""

import json
import re
import subprocess
from bisect import bisect_right
from dataclasses import dataclass, field

from schemas import MARK

NUMBERED_MARK = re.compile(r"w(\d+)_")
LISTING = re.compile(r"^-- (.*)\n-- (?:returns (.*)\n((?:.+\n)*?.*);|No query.*)$", re.MULTILINE)
SECONDS = 600


@dataclass
class ColumnClaim:
    name: str
    sql: str
    sources: set


@dataclass
class TableClaim:
    sql: str = None
    types: list = ()
    columns: list = field(default_factory=list)


@dataclass
class Claims:
    has_leaks: bool = True  # Whether they cover columns, and not only whole tables.
    tables: dict = field(default_factory=dict)
    complaint: tuple = ()  # (kind, text), if pleakc gave no full answer.

    def table(self, name):
        return self.tables.setdefault(name, TableClaim())


def unnumbered(text):
    return text and NUMBERED_MARK.sub(MARK, text)


def run(pleakc, arguments, script):
    try:
        result = subprocess.run([pleakc, *arguments, "-"], input=script, capture_output=True,
                                encoding="utf-8", timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return None, "", "timed out"
    return result.returncode, result.stdout, result.stderr


def collect(pleakc, workflows, with_leaks=True):
    """A Claims for each workflow."""
    if len(workflows) > 1 and any(w.has_procedures for w in workflows):
        # A procedure could reach the tables of the whole batch.
        plain = iter(collect(pleakc, [w for w in workflows if not w.has_procedures], with_leaks))
        return [collect(pleakc, [w], with_leaks)[0] if w.has_procedures else next(plain)
                for w in workflows]
    scripts = [(w.schema.ddl + w.script()).replace(MARK, f"w{i}_") for i, w in enumerate(workflows)]
    starts = [1]
    for script in scripts:
        starts.append(starts[-1] + script.count("\n"))
    script = "".join(scripts)
    claims = [Claims(with_leaks) for _ in workflows]

    def owner(name):
        return claims[int(NUMBERED_MARK.search(name)[1])].table(unnumbered(name))

    command = ["leaks-when"] if with_leaks else ["opt", "--no-ir"]
    status, output, errors = run(pleakc, [*command, "--format", "json"], script)
    report = json.loads(output) if status in (0, 1) and output else {}
    for note in report.get("diagnostics", []):
        is_opaque = note["code"] == "opaque" and not workflows[0].has_procedures
        if note["line"] and (note["severity"] == "error" or is_opaque):
            index = min(bisect_right(starts, note["line"]), len(claims)) - 1
            line = script.split("\n")[note["line"] - 1][max((note["column"] or 1) - 1, 0):][:60]
            claims[index].complaint = claims[index].complaint or (
                "refused" if note["severity"] == "error" else "opaque",
                unnumbered(f"{note['message']}, at: {line}"))
    if status == 0:
        status, output, errors = run(pleakc, ["opt", "--format", "sql"], script)
    if status == 0:
        for name, types, sql in LISTING.findall(output):
            owner(name).sql, owner(name).types = unnumbered(sql), unnumbered(types).split(", ")
        for leak in report.get("leaks", []):
            sources = {unnumbered(s) for s in leak["value_sources"] + leak["condition_sources"]}
            owner(leak["table"]).columns.append(
                ColumnClaim(unnumbered(leak["column"]), unnumbered(leak["sql"]), sources))
        return claims

    # One bad workflow spoils the batch, so the others are run again.
    rest = [i for i, claim in enumerate(claims) if not claim.complaint]
    if len(rest) < len(claims):
        groups = [rest]
    elif len(rest) > 1:
        size = (len(rest) + 3) // 4
        groups = [rest[at:at + size] for at in range(0, len(rest), size)]
    else:
        notes = [note["message"] for note in report.get("diagnostics", [])]
        return [Claims(complaint=("crash", f"status {status}: {notes or errors[-400:]}"))]
    for group in filter(None, groups):
        for i, claim in zip(group, collect(pleakc, [workflows[i] for i in group], with_leaks)):
            claims[i] = claim
    return claims


def drop_source(table):
    for column in table.columns:
        column.sources = set(sorted(column.sources)[:-1])


def loosen_column_sql(table):
    for column in table.columns:
        column.sql = column.sql and column.sql.replace(" = ", " >= ")


def drop_outer_join(table):
    table.sql = table.sql and table.sql.replace("LEFT JOIN", "JOIN").replace("FULL JOIN", "JOIN")


def narrow_type(table):
    table.types = [name.replace("bigint", "integer") for name in table.types]


def misname_column(table):
    for column in table.columns:
        column.name = column.name.replace("id", "ID")


# Faults to plant in the claims, by the check that must catch each.
PLANTED_FAULTS = {"understated": drop_source, "column-values": loosen_column_sql,
                  "table-rows": drop_outer_join, "types": narrow_type, "names": misname_column}
