"""Times leaks-when on generated workflows of two lengths. Cost should follow length."""

import tempfile
from pathlib import Path
from typing import Callable

import sketch
import timing

SCHEMA = """CREATE TABLE t0 (id int PRIMARY KEY, region int, amount int);
CREATE TABLE rate (region int PRIMARY KEY, factor int);
"""
STEPS = [
    "SELECT id, region, amount + {i} AS amount FROM {last} WHERE amount <> {i}",
    "SELECT id, region, amount * factor AS amount FROM {last} JOIN rate USING (region)",
    "SELECT id, region, CASE WHEN amount > {i} THEN amount END AS amount FROM {last}",
    "SELECT id, region, sum(amount)::int AS amount FROM {last} GROUP BY id, region",
    "SELECT * FROM {last} WHERE region IN (SELECT region FROM rate WHERE factor < {i})",
]


def pipeline(length: int, depth: int = 0) -> str:
    """Each step reads the one before; with a depth, every so many start again from the input."""
    return SCHEMA + "".join(
        f"CREATE TABLE t{i + 1} AS " + STEPS[i % len(STEPS)].format(
            i=i, last="t0" if depth and i % depth == 0 else f"t{i}") + ";\n" for i in range(length))


def short_chains(length: int) -> str:
    return pipeline(length, depth=10)


def updates(length: int) -> str:
    return SCHEMA + "".join(f"UPDATE t0 SET amount = amount + {i} WHERE region = {i};\n"
                            for i in range(length))


def self_joins(length: int) -> str:
    return SCHEMA + "".join(
        f"CREATE TABLE t{i + 1} AS SELECT a.id, b.region, a.amount + b.amount AS amount "
        f"FROM t{i} a JOIN t{i} b ON a.region = b.id;\n" for i in range(length))


def choices(length: int) -> str:
    lines = ["pool Office", "data t0: " + SCHEMA.splitlines()[0], "start m0"]
    for i in range(length):
        lines += [f'xor g{i} "Choice {i}?"', f"xor m{i + 1}", f"m{i} -> g{i}"]
        for way, value in (("yes", "amount + 1"), ("no", "amount * region")):
            lines += [f"task {way}{i} in=t{i} out=t{i + 1}: "
                      f"SELECT id, region, {value} AS amount INTO t{i + 1} FROM t{i}",
                      f'g{i} -> {way}{i} "{way}"', f"{way}{i} -> m{i + 1}"]
    return sketch.to_bpmn("\n".join([*lines, "end done", f"m{length} -> done"]))


def compare(name: str, make: Callable[[int], str], lengths: tuple[int, int],
            form: str = "text", last_only: bool = False) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        measures = []
        for length in lengths:
            path = Path(folder, f"{length}.{'bpmn' if make is choices else 'sql'}")
            path.write_text(make(length))
            table = ["--table", f"t{length}"] if last_only else []
            measures.append(timing.pleakc("leaks-when", "--format", form, *table, path))
        short, long = timing.medians(measures, rounds=3)
    return [name, form, f"{lengths[0]:,} → {lengths[1]:,}",
            f"{short.cpu:.2f} → {long.cpu:.2f} s", f"{long.wall / short.wall:.1f}",
            f"{long.cpu / short.cpu:.1f}", f"{long.output / short.output:.1f}",
            f"{long.megabytes:.0f} MB"]


def main() -> None:
    statements = (1000, 10000)
    timing.print_table(
        ["Workflow", "Format", "Length", "CPU", "Wall ×", "CPU ×", "Output ×", "Peak memory"],
        [compare("One chain of tables", pipeline, statements),
         compare("One chain of tables", pipeline, statements, "json"),
         compare("Its last table", pipeline, statements, "json", last_only=True),
         compare("Chains of 10 tables", short_chains, statements),
         compare("Chains of 10 tables", short_chains, statements, "json"),
         compare("Updates of one table", updates, statements),
         compare("Updates of one table", updates, statements, "json"),
         compare("Two-way choices", choices, (10, 40)),
         compare("Self-joins", self_joins, (10, 30)),
         compare("Self-joins", self_joins, (10, 30), "json"),
         compare("Their last table", self_joins, (10, 30), "json", last_only=True)])


if __name__ == "__main__":
    main()
