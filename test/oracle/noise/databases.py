"""Random norms, constraints and databases, their neighbours, and the distance between two."""

import copy
import math
import re
from dataclasses import dataclass
from random import Random
from typing import Any, Optional

Row = dict[str, Any]
Database = dict[str, list[Row]]

# The names of a copy of these tables end in its number.
TYPES = {
    "a": {
        "id": "int",
        "k": "int",
        "x": "float8",
        "z": "float8",
        "n": "int",
        "t": "text",
        "p": "float8",
    },
    "b": {"id": "int", "k": "int", "y": "float8", "m": "int", "f": "boolean"},
    "c": {"id": "int", "k": "int", "w": "float8"},
}
RANGES = {
    "k": (1, 3),
    "x": (-4, 6),
    "z": (0.5, 4),
    "n": (0, 4),
    "p": (-3, 2),
    "y": (-2, 5),
    "m": (-1, 2),
    "w": (1, 3),
}
TEXTS = ["red", "green", "blue"]
MOVABLE = {"a": ["x", "z", "n", "t"], "b": ["y", "m", "f"]}
NULLABLE = {"x", "n", "t", "p", "y", "f"}


def lp(p: float, parts: list[float]) -> float:
    return max(parts, default=0) if p == math.inf else sum(part**p for part in parts) ** (1 / p)


def spell(p: float) -> str:
    return "linf" if p == math.inf else f"lp {p}"


@dataclass
class Node:
    kind: str  # "lp", "diff", "l0" or "LN".
    scale: float
    column: str = ""
    p: float = 1
    parts: tuple["Node", ...] = ()

    def leaves(self) -> list["Node"]:
        return [self] if self.column else [leaf for part in self.parts for leaf in part.leaves()]

    def distance(self, one: Row, other: Row) -> float:
        if not self.column:
            return self.scale * lp(self.p, [part.distance(one, other) for part in self.parts])
        u, v = one[self.column], other[self.column]
        if u == v or self.kind == "l0":
            return self.scale * (u != v)
        return self.scale * abs(math.log(u / v) if self.kind == "LN" else u - v)

    def write(self, lines: list[str]) -> str:
        """Adds its assignments, and returns its name."""
        if self.column:
            form = f"{'lp 1.0' if self.kind == 'diff' else self.kind} {self.column}"
        else:
            form = " ".join([spell(self.p), *(part.write(lines) for part in self.parts)])
        name = f"v{len(lines)}"
        lines.append(f"{name}u = {form}; {name} = scaleNorm {self.scale} {name}u;")
        return name


@dataclass
class Norm:
    row: Node
    across: float
    rows: Optional[list[int]]
    price: float

    def text(self) -> str:
        rows = "all" if self.rows is None else " ".join(map(str, self.rows))
        columns = " ".join(leaf.column for leaf in self.row.leaves())
        lines = [f"rows: {rows}; cols: {columns or 'none'};"]
        if self.price < math.inf:
            lines.append(f"G: {self.price};")
        if columns:
            lines.append(f"return {spell(self.across)} {self.row.write(lines)};")
        return "\n".join(lines) + "\n"


def random_node(random: Random, table: str, columns: list[str]) -> Node:
    scale = random.choice([1, 1, 1, 0.4, 2.5])
    if len(columns) == 1:
        kinds = ["diff"] * 5 + ["l0"] + ["LN"] * (2 * (columns[0] == "z"))
        is_number = TYPES[table][columns[0]] in ("int", "float8")
        return Node(random.choice(kinds) if is_number else "l0", scale, columns[0])
    cut = random.randint(1, len(columns) - 1) if columns else 0
    parts = tuple(
        random_node(random, table, side) for side in (columns[:cut], columns[cut:]) if side
    )
    return Node("lp", scale, p=random.choice([1, 1, 2, 3, math.inf]), parts=parts)


def random_norms(random: Random) -> dict[str, Norm]:
    norms = {}
    has_prices = random.random() < 0.4
    for table, movable in MOVABLE.items():
        columns = random.sample(movable, random.choice([0, 2] + [len(movable)] * 6))
        norms[table] = Norm(
            random_node(random, table, columns),
            random.choice([1, 1, 1, 2, math.inf]) if columns else 1,
            random.choice([None] * 4 + [[0], [0, 1]]),
            random.choice([1, 0.5, 3, math.inf]) if has_prices else math.inf,
        )
    return norms


def random_constraints(random: Random) -> dict[tuple[str, str], str]:
    forms = {("a", "t"): "set " + " ".join(f"'{text}'" for text in TEXTS)}
    for table, columns in TYPES.items():
        forms |= {
            (table, name): "range {} {}".format(*RANGES[name]) for name in columns if name in RANGES
        }
    share = random.choice([1, 1, 1, 0.6])
    return {column: form for column, form in forms.items() if random.random() < share}


def random_value(random: Random, table: str, column: str, nulls: bool) -> Any:
    kind = TYPES[table][column]
    if nulls and column in NULLABLE and random.random() < 0.1:
        return None
    if kind in ("text", "boolean"):
        return random.choice(TEXTS if kind == "text" else [True, False])
    low, high = RANGES[column]
    if kind == "int":
        return random.randint(int(low), int(high))
    # Slopes are steepest at the ends of a range, and at the numbers that queries compare with.
    return float(
        random.choice(
            [
                low,
                high,
                random.randint(math.ceil(low), int(high)),
                round(random.uniform(low, high), 2),
            ]
        )
    )


def random_row(random: Random, table: str, number: int, nulls: bool) -> Row:
    return {
        column: number if column == "id" else random_value(random, table, column, nulls)
        for column in TYPES[table]
    }


def random_database(random: Random, nulls: bool) -> Database:
    return {
        table: [random_row(random, table, i, nulls) for i in range(random.randint(2, 5))]
        for table in TYPES
    }


def move(random: Random, table: str, row: Row, leaf: Node, step: float, nulls: bool) -> None:
    old = row[leaf.column]
    if leaf.kind == "l0":
        row[leaf.column] = random_value(random, table, leaf.column, nulls)
    elif old is not None:
        low, high = RANGES[leaf.column]
        size = math.ceil(step) if TYPES[table][leaf.column] == "int" else step
        row[leaf.column] = min(high, max(low, old + random.choice([-size, size])))


def neighbour(
    random: Random, database: Database, norms: dict[str, Norm], nulls: bool, query: str
) -> tuple[Database, float]:
    """Another database, which differs in what the query reads, and the length of a way to it."""
    other = copy.deepcopy(database)
    table = random.choice([name for name in norms if f"{{{name}}}" in query])
    norm, rows = norms[table], other[table]
    leaves = [leaf for leaf in norm.row.leaves() if re.search(rf"\.{leaf.column}\b", query)]
    if norm.price < math.inf and (not leaves or random.random() < 0.6):
        if random.random() < 0.5 and len(rows) > (0 if norm.rows is None else 2):
            rows.pop(random.randrange(0 if norm.rows is None else 2, len(rows)))
        else:
            rows.append(
                random_row(random, table, max([row["id"] for row in rows], default=0) + 1, nulls)
            )
        return other, norm.price
    step = random.choice([0.001, 0.001, 0.2, 1, 3])
    numbers = list(range(len(rows))) if norm.rows is None else norm.rows
    for number in random.sample(numbers, min(len(numbers), random.choice([1, 1, 9, 9]))):
        for leaf in random.sample(leaves, min(len(leaves), random.choice([1, 1, 2, 9]))):
            move(random, table, rows[number], leaf, step, nulls)
    return other, lp(norm.across, [norm.row.distance(*pair) for pair in zip(database[table], rows)])
