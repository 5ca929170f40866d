"""Random schemas, databases that satisfy them, and changes that keep them satisfied."""

from dataclasses import dataclass, field

from draws import Draws

# Every name that a workflow declares holds this mark. Replaced by a number of the workflow's own,
# it lets many workflows share one run of pleakc.
MARK = "w0_"

# Few values of each kind, so that joins match, groups form and rows repeat.
VALUES = {
    "int": [0, 1, 1, 2, 2, 3, 4, -1, -3, 7],
    "num": [0, 1, 2, 3, -1],
    "float": [0, 0.5, 1, 2, -1.25, 3],
    "text": ["a", "a", "b", "ab", "B", "", "a ", "é'\\"],
    "char": ["a", "b", "ab"],
    "bool": [True, False],
    "date": ["2020-01-31", "2020-02-01", "2020-02-29", "2021-01-01"],
    "time": ["2020-01-31 00:00", "2020-01-31 12:30", "2020-02-01 00:00", "2021-06-01 23:59:59"],
    "ints": ["{}", "{1}", "{1,2}", "{2,1,2}", "{3,NULL}"],
    "json": ['{"k": 1}', '{"k": 2, "m": "a"}', '{"m": "b", "l": [1, 2]}', "{}"],
    "mood": ["sad", "ok", "glad"],
}
FRACTIONS = [0.5, 1.5, -0.5, 2.5]
SQL_TYPES = {"int": "int", "num": "numeric", "float": "float8", "text": "text", "char": "char(2)",
             "bool": "boolean", "date": "date", "time": "timestamp", "ints": "int[]",
             "json": "jsonb", "mood": MARK + "mood"}
POSITIVE = MARK + "positive"
PRELUDE = f"""CREATE SCHEMA IF NOT EXISTS side;
CREATE TYPE {MARK}mood AS ENUM ('sad', 'ok', 'glad');
CREATE DOMAIN {POSITIVE} AS int CHECK (VALUE > 0);
"""
# A name has one kind in all tables, so that USING and NATURAL joins are well typed.
INTEGER_COLUMNS = [(name, "int", ["int", "int", "integer", "smallint", POSITIVE]) for name in "ab"]
OTHER_COLUMNS = [
    ('"Odd ""Ü"', "int", ["int4"]), ('"order"', "int", ["int"]),
    ("n", "num", ["numeric", "numeric(6,2)"]), ("big", "num", ["bigint"]),
    ("f", "float", ["double precision", "real"]), ("s", "text", ["text", "varchar(40)"]),
    ("name", "text", ["text"]), ("code", "char", ["char(2)"]), ("flag", "bool", ["boolean"]),
    ("day", "date", ["date"]), ("at", "time", ["timestamp"]), ("list", "ints", ["int[]"]),
    ("doc", "json", ["jsonb"]), ("mood", "mood", [MARK + "mood"])]
# Each with its meaning on values that are not NULL.
CHECKS = [("{0} > 0", lambda x, y: x > 0), ("{0} >= 0", lambda x, y: x >= 0),
          ("{0} BETWEEN 1 AND 3", lambda x, y: 1 <= x <= 3), ("{0} <> 2", lambda x, y: x != 2),
          ("{0} IN (1, 2)", lambda x, y: x in (1, 2)), ("{0} = 1", lambda x, y: x == 1),
          ("{0} <= {1}", lambda x, y: y is None or x <= y),
          ("{0} = {1}", lambda x, y: y is None or x == y),
          ("{0} > 1 OR {1} IS NULL", lambda x, y: x > 1 or y is None)]


def unquoted(name):
    """As reports show a name."""
    return ".".join(part[1:-1].replace('""', '"') if part[0] == '"' else part
                    for part in name.split("."))


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


@dataclass
class Column:
    name: str
    kind: str
    type: str = ""
    not_null: bool = False
    default: str = ""

    def draw(self, draws):
        if not self.not_null and draws.chance(20):
            return None
        if self.type == POSITIVE:
            return draws.between(1, 4)
        fraction = self.type.startswith("numeric") and draws.chance(40)
        return draws.pick(FRACTIONS if fraction else VALUES[self.kind])


@dataclass
class Table:
    name: str
    columns: list
    keys: list = field(default_factory=list)  # Lists of positions; the primary key first, if any.
    has_primary_key: bool = False
    checks: list = field(default_factory=list)  # (SQL, meaning, position, position)
    reference: tuple = ()  # (position, the index of the table whose `id` it holds, actions)
    is_view: bool = False
    is_writable: bool = True
    is_whole: bool = True  # Whether `columns` lists them all.

    def key_names(self, key):
        return ", ".join(self.columns[i].name for i in key)

    def ddl(self, tables, keys_apart):
        parts = [f"{c.name} {c.type}" + " NOT NULL" * c.not_null
                 + (c.default and f" DEFAULT {c.default}") for c in self.columns]
        constraints = [("PRIMARY KEY" if i == 0 and self.has_primary_key else "UNIQUE")
                       + f" ({self.key_names(key)})" for i, key in enumerate(self.keys)]
        constraints += [f"CHECK ({check[0]})" for check in self.checks]
        if self.reference:
            at, target, actions = self.reference
            constraints.append(f"FOREIGN KEY ({self.columns[at].name}) "
                               f"REFERENCES {tables[target].name} (id){actions}")
        if not keys_apart:
            return f"CREATE TABLE {self.name} ({', '.join(parts + constraints)});\n"
        return f"CREATE TABLE {self.name} ({', '.join(parts)});\n" + "".join(
            f"ALTER TABLE ONLY {self.name} ADD {constraint};\n" for constraint in constraints)

    def admits(self, rows):
        for _, holds, i, j in self.checks:
            if not all(row[i] is None or holds(row[i], row[j]) for row in rows):
                return False
        for key in self.keys:
            values = [value for row in rows if None not in (value := tuple(row[i] for i in key))]
            if len(set(values)) < len(values):
                return False
        return True


def random_table(draws, name, earlier):
    specs = INTEGER_COLUMNS + draws.sample(OTHER_COLUMNS, draws.between(1, 3))
    table = Table(name, [Column("id", "int", "int")])
    for column, kind, types in specs:
        table.columns.append(Column(column, kind, draws.pick(types), draws.chance(30),
                                    "2" if kind == "int" and draws.chance(25) else ""))
    table.keys = draws.pick([[[0]]] * 4 + [[[0], [1]], [[0, 1]], [[0], [1, 2]], [], []])
    table.has_primary_key = bool(table.keys) and draws.chance(75)
    for i in table.keys[0] if table.has_primary_key else []:
        table.columns[i].not_null = True
    if draws.chance(50):
        (text, holds), (i, j) = draws.pick(CHECKS), draws.pick([(1, 2), (2, 1)])
        table.checks.append((text.format("ab"[i - 1], "ab"[j - 1]), holds, i, j))
    targets = [i for i, other in enumerate(earlier) if [0] in other.keys]
    if targets and draws.chance(25):
        actions = ["", " ON DELETE CASCADE", " ON DELETE SET NULL ON UPDATE CASCADE"]
        table.reference = (2, draws.pick(targets), draws.pick(actions))
    return table


class Schema:
    """A database is a list of tables, each a list of tuples."""

    def __init__(self, seed):
        draws = Draws(seed ^ 0x5C4E3A)
        self.seed = seed
        self.tables = []
        for name in [MARK + "r", draws.pick([MARK + "s", f'"{MARK}S s"']),
                     draws.pick([MARK + "t", f"side.{MARK}t"])]:
            self.tables.append(random_table(draws, name, self.tables))
        self.ddl = PRELUDE + "".join(t.ddl(self.tables, draws.chance(25)) for t in self.tables)

    def with_relatives(self, indices):
        """Those tables, and all that foreign keys link them with."""
        indices = set(indices)
        for _ in self.tables:
            for i, table in enumerate(self.tables):
                if table.reference and indices & {i, table.reference[1]}:
                    indices |= {i, table.reference[1]}
        return sorted(indices)

    def attempt(self, database, index, rows):
        """Gives a table these rows if the constraints allow it."""
        if not self.tables[index].admits(rows):
            return False
        before, database[index] = database[index], rows
        for child, table in zip(database, self.tables):
            if table.reference:
                at, target, _ = table.reference
                if not {row[at] for row in child} <= {None, *(row[0] for row in database[target])}:
                    database[index] = before
                    return False
        return True

    def add_rows(self, draws, database, index, count):
        for _ in range(3 * count):
            rows = database[index]
            row = draws.pick(rows) if rows and draws.chance(15) else tuple(
                column.draw(draws) for column in self.tables[index].columns)
            count -= self.attempt(database, index, rows + [row])
            if not count:
                break

    def database(self, draws, indices):
        database = [[] for _ in self.tables]
        for index in indices:
            self.add_rows(draws, database, index, draws.pick([0, 1, 2, 3, 4, 4, 5, 5, 6, 7]))
        return database

    def changed(self, draws, database, changes):
        """A copy in which each (table, column) is drawn anew; a column of None stands for rows."""
        database = list(database)
        for index, at in changes:
            if at is None:
                keep = draws.pick([0, 50, 80])
                self.attempt(database, index, [r for r in database[index] if draws.chance(keep)])
                self.add_rows(draws, database, index, draws.below(4))
                continue
            for i, row in enumerate(database[index]):
                rows = list(database[index])
                rows[i] = (*row[:at], self.tables[index].columns[at].draw(draws), *row[at + 1:])
                self.attempt(database, index, rows)
        return database
