"""Random schemas of three tables, and the small databases that keep to them."""

import random
from collections import Counter
from dataclasses import dataclass
from typing import Optional

Row = tuple[Optional[int], ...]
Database = dict[str, list[Row]]

COLUMNS = ("k", "g", "v")  # An identifier, a reference or group, and a value.
IDENTIFIERS = [(0, 1), (0, 3), (0, 3), (-2, 8)]
MOST_ROWS = 14


@dataclass
class Table:
    name: str
    key: tuple[int, ...]  # Positions; empty for none.
    nullable: set[int]
    ranges: dict[int, tuple[int, int]]
    uses_checks: bool  # Otherwise its ranges are in the constraint file.
    cap: int = 0  # On g.
    parent: str = ""  # g refers to its k.

    def sql(self) -> str:
        parts = [f"{name} integer" + ("" if i in self.nullable else " NOT NULL")
                 for i, name in enumerate(COLUMNS)]
        if self.key:
            parts.append(f"UNIQUE ({', '.join(COLUMNS[i] for i in self.key)})")
        if self.parent:
            parts.append(f"FOREIGN KEY (g) REFERENCES {self.parent} (k)")
        if self.uses_checks:
            parts += [f"CHECK ({COLUMNS[i]} BETWEEN {low} AND {high})"
                      for i, (low, high) in self.ranges.items()]
        return f"CREATE TABLE {self.name} ({', '.join(parts)});"

    def constraints(self) -> str:
        lines = [] if self.uses_checks else [f"{self.name}.{COLUMNS[i]} range {low} {high};\n"
                                             for i, (low, high) in self.ranges.items()]
        return "".join(lines) + (f"{self.name}.g cap {self.cap};\n" if self.cap else "")

    def value(self, draw: random.Random, column: int) -> Optional[int]:
        if column in self.nullable and draw.random() < 0.15:
            return None
        if column not in self.ranges:
            return draw.choice([-40, -3, 0, 1, 2, 5, 90]) if column == 2 \
                else draw.randint(*draw.choice(IDENTIFIERS))
        low, high = self.ranges[column]
        return draw.choice([low, high, draw.randint(low, high)])

    def row(self, draw: random.Random) -> Row:
        return tuple(self.value(draw, column) for column in range(len(COLUMNS)))

    def admits(self, rows: list[Row]) -> bool:
        for columns, most in [(self.key, 1), ((1,), self.cap)]:
            shared = Counter(tuple(row[i] for i in columns) for row in rows)
            if columns and most and any(n > most and None not in at for at, n in shared.items()):
                return False
        return len(rows) <= MOST_ROWS and all(
            row[i] is None or low <= row[i] <= high
            for row in rows for i, (low, high) in self.ranges.items()) and all(
            value is not None or i in self.nullable for row in rows for i, value in enumerate(row))


class Catalogue:
    """With `has_persons`, b refers to a and c may refer to b, and a is the unit."""

    def __init__(self, draw: random.Random) -> None:
        self.has_persons = draw.random() < 0.2
        self.tables: dict[str, Table] = {}
        for name in "abc":
            key = (0,) if name != "c" else draw.choice([(), (), (0,), (0, 1)])
            table = Table(name, key, {i for i in (1, 2) if draw.random() < 0.3}, {},
                          draw.random() < 0.5, draw.choice([0, 2, 2, 3]))
            if name == "c" and draw.random() < 0.3:
                table.nullable.add(0)
            if key == (0, 1):
                table.ranges[0] = (0, draw.randint(1, 2))
            if draw.random() < 0.9:
                low = draw.choice([0, 0, 0, 2, -5])
                table.ranges[2] = (low, low + draw.randint(3, 9))
            self.tables[name] = table
        if self.has_persons:
            self.tables["b"].parent = "a"
            self.tables["c"].parent = draw.choice(["", "a", "b"])

    def constraints(self) -> str:
        return "".join(table.constraints() for table in self.tables.values())

    def admits(self, database: Database) -> bool:
        return all(table.admits(database[name]) and not self.orphans(database, name)
                   for name, table in self.tables.items())

    def orphans(self, database: Database, name: str) -> list[Row]:
        parent = self.tables[name].parent
        known = {row[0] for row in database.get(parent, [])} | {None}
        return [row for row in database[name] if parent and row[1] not in known]

    def without(self, database: Database, name: str) -> Database:
        """The neighbour that lacks the table's first row or, for the unit, that person."""
        smaller = {**database, name: database[name][1:]}
        if self.has_persons and name == "a":
            for child in "bc":
                orphans = self.orphans(smaller, child)
                smaller[child] = [row for row in smaller[child] if row not in orphans]
        return smaller

    def database(self, draw: random.Random) -> Database:
        database: Database = {name: [] for name in self.tables}
        for name, table in self.tables.items():
            for _ in range(draw.choice([1, 2, 3, 5, 9, 14])):
                database[name].append(self.lookalike(draw, database, table))
                if not table.admits(database[name]) or self.orphans(database, name):
                    database[name].pop()
        return database

    @staticmethod
    def lookalike(draw: random.Random, database: Database, table: Table) -> Row:
        """A row that tends to match a row that is there."""
        rows = sum(database.values(), [])
        fresh = table.row(draw)
        if not rows or draw.random() < 0.2:
            return fresh
        k, g, v = draw.choice(rows)
        return draw.choice([(k, g, v), (k, g, fresh[2]), (fresh[0], g, v), (fresh[0], g, fresh[2]),
                            (fresh[0], k, fresh[2]), (g, fresh[1], fresh[2]), (k, *fresh[1:])])

    def mutated(self, draw: random.Random, database: Database, names: list[str]) -> Database:
        """A database a few edits of those tables away, or the same one."""
        for _ in range(5):
            other = {name: list(rows) for name, rows in database.items()}
            for _ in range(draw.choice([1, 1, 2, 3, 5])):
                self.edit(draw, other, self.tables[draw.choice(names)])
            if self.admits(other):
                return other
        return database

    def edit(self, draw: random.Random, database: Database, table: Table) -> None:
        rows, kind = database[table.name], draw.random()
        if not rows or kind < 0.35:
            rows.append(self.lookalike(draw, database, table))
            if not table.admits(rows):
                rows.pop()
        elif kind < 0.5:
            del rows[draw.randint(1, len(rows)):draw.choice([None, 2, 3, 4])]
        elif kind < 0.62:
            value = table.value(draw, 2)
            start = draw.randrange(2)
            rows[start:] = [(*row[:2], value) for row in rows[start:]]
        else:
            index, column = draw.randrange(len(rows)), draw.choice([0, 1, 2, 2])
            rows[index] = (*rows[index][:column], table.value(draw, column),
                           *rows[index][column + 1:])
