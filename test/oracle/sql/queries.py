"""Random queries. Where the order of rows matters, rows that tie cannot be told apart."""

from collections import Counter
from dataclasses import dataclass, field, replace

from expressions import COMPARISONS, ExpressionGenerator, Scope, Value, fill, fits
from schemas import MARK, SQL_TYPES, Column, Table

DIRECTIONS = ["", "", " DESC", " ASC NULLS FIRST", " DESC NULLS LAST", " USING >"]
JOINS = ["JOIN", "JOIN", "INNER JOIN", "LEFT JOIN", "LEFT JOIN", "LEFT OUTER JOIN", "RIGHT JOIN",
         "FULL JOIN", "CROSS JOIN"]
SET_OPERATORS = ["UNION", "UNION ALL", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT",
                 "EXCEPT ALL"]
LIMITS = ["LIMIT 1", "LIMIT 2", "LIMIT 3 OFFSET 1", "OFFSET 2", "LIMIT 0", "LIMIT ALL", "",
          "FETCH FIRST ROW ONLY", "OFFSET 1 ROW FETCH NEXT 2 ROWS ONLY", "LIMIT 1 + 1",
          "LIMIT NULL", f"LIMIT (SELECT count(a) / 2 FROM public.{MARK}r)"]
# Each with the kinds of its columns.
ROW_SOURCES = [
    ("generate_series(1, {int} % 4)", ["int"]), ("unnest({ints})", ["int"]),
    ("unnest({ints}) WITH ORDINALITY", ["int", "num"]), ("jsonb_object_keys({json})", ["text"]),
    ("unnest({ints}, ARRAY[{text}])", ["int", "text"]), ("abs({int})", ["int"]),
    ("jsonb_each_text({json})", ["text", "text"]), ("string_to_table({text}, 'a')", ["text"]),
    ("jsonb_array_elements_text({json} -> 'l')", ["text"]),
    ("generate_series({time}, '2020-02-02', interval '1 day')", ["time"]),
    ("ROWS FROM (generate_series({int} % 3, 2), unnest({ints}))", ["int", "int"]),
    ("ROWS FROM (jsonb_to_record({json}) AS (k int, m text))", ["int", "text"])]
SETS_IN_SELECT = ["generate_series(1, {int} % 3)", "unnest({ints})", "unnest(ARRAY[{int}, 1]) + 1"]
PEER_FRAMES = ["", "", " RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING",
               " GROUPS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE GROUP",
               " RANGE UNBOUNDED PRECEDING EXCLUDE TIES", " GROUPS 1 PRECEDING EXCLUDE CURRENT ROW"]
ROW_FRAMES = ["", " ROWS 1 PRECEDING", " ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING",
              " ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW"]
PEER_FUNCTIONS = [("rank()", "num"), ("dense_rank()", "num"), ("cume_dist()::numeric", "num")]
ROW_FUNCTIONS = [("row_number()", "num"), ("ntile(2)", "int"), ("lag({T})", None),
                 ("lead({T}, 2, {T})", None), ("first_value({T})", None),
                 ("last_value({T})", None), ("nth_value({T}, 2)", None)]


@dataclass
class Query:
    text: str
    columns: list
    is_whole: bool = True  # Whether `columns` lists them all.
    is_simple: bool = True  # It has no WITH, ORDER BY or set operator at its top.
    into_at: int = 0  # Where INTO would go, if it can.

    def operand(self):
        return self.text if self.is_simple else f"({self.text})"


@dataclass
class Range:
    """A FROM item."""
    text: str
    alias: str
    table: Table
    is_lateral: bool = False

    def values(self):
        return [Value(f"{self.alias}.{c.name}", c.kind) for c in self.table.columns]


@dataclass
class Select:
    """The clauses of a SELECT as it is put together."""
    scope: Scope
    ranges: list
    star: list  # The columns of `*`.
    clauses: list = field(default_factory=list)
    distinct: str = ""
    is_plain: bool = True  # Its scope is still that of its FROM.
    # Where WHERE fixes a key of a grouping set, PostgreSQL 15 forgets that the key may turn NULL,
    # and leaves it out of a sort for DISTINCT, a window or ORDER BY. So these go elsewhere.
    has_grouping_sets: bool = False


def texts(values):
    return ", ".join(value.text for value in values)


def ordering(draws, keys):
    return "ORDER BY " + ", ".join(key + draws.pick(DIRECTIONS) for key in keys)


class QueryGenerator(ExpressionGenerator):
    def __init__(self, tables):
        super().__init__()
        self.tables = list(tables)  # In scope, the newest last.
        self.row_functions = []  # Like ROW_SOURCES.
        self.names = 0

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def new_columns(self, kinds):
        return [Column(self.fresh("c"), kind) for kind in kinds]

    def pick_table(self, draws):
        tables = [table for table in self.tables if table.columns]
        return tables[-1] if draws.chance(35) else draws.pick(tables)

    def subquery(self, draws, kind, scope, depth):
        outer = scope.inherited()
        if kind == "ints" and draws.chance(70):
            query = self.query(draws, ["int"], outer, depth)
            return f"ARRAY(SELECT v::int FROM ({query.text}) AS {self.fresh('x')} (v) ORDER BY 1)"
        form = draws.below(10) if kind == "bool" else 9
        if form < 4:
            negation = draws.pick(["", "NOT "])
            return f"{negation}EXISTS ({self.query(draws, None, outer, depth).text})"
        if form < 9:
            kinds = [self.kind_in(draws, scope) for _ in range(1 + draws.chance(15))]
            left = ", ".join(self.expression(draws, of, scope, depth) for of in kinds)
            test = draws.pick(["IN", "NOT IN"]) if draws.chance(60) else (
                draws.pick(COMPARISONS) + draws.pick([" ANY", " ALL", " SOME"]))
            return f"({left}) {test} ({self.query(draws, kinds, outer, depth).text})"
        if draws.chance(30):
            query = self.query(draws, [kind], outer, depth)
            return f"SELECT * FROM ({query.text}) {self.fresh('x')} {ordering(draws, '1')} LIMIT 1"
        select = self.from_where(draws, outer, depth)
        keys = select.ranges[0].table.keys
        if len(select.ranges) == 1 and [0] in keys and draws.chance(50):
            key = self.leaf(draws, "int", Scope(outer))
            value = self.expression(draws, kind, select.scope, depth)
            return (f"SELECT {value} {select.clauses[0]} "
                    f"WHERE {select.scope.values[0].text} = {key}")
        value = self.aggregate(draws, kind, select.scope, depth)
        return f"SELECT {value.text} {' '.join(select.clauses)}"

    def range(self, draws, before, outer, depth):
        alias = self.fresh("x")
        table = before[0].table if before and before[0].table.name and draws.chance(30) else (
            self.pick_table(draws))
        inner = draws.branch(30 if depth > 0 else 8)
        if not inner:
            form = draws.pick(["{} {}", "{} AS {}"] * 10 + ["ONLY {} {}", "(TABLE {}) {}"])
            if form.startswith("("):
                table = replace(table, has_primary_key=False)
            return Range(form.format(table.name, alias), alias, table)
        lateral = bool(before) and inner.chance(50)
        visible = [value for item in before if lateral for value in item.values()] + list(outer)
        scope, form = Scope(visible), inner.below(10)
        if depth > 0 and form == 0:
            return self.bracketed_join(inner, alias, outer)
        if depth > 0 and form < 7:
            query = self.query(inner, None, visible, depth - 1)
            columns, text = query.columns, f"{'LATERAL ' * lateral}({query.text}) {alias}"
        else:
            if form % 2:
                own = self.row_functions and inner.chance(70)
                template, kinds = inner.pick(self.row_functions if own else ROW_SOURCES)
                text = fill(inner, template, None, lambda of: self.expression(inner, of, scope, 0))
            else:
                kinds = ["int", self.kind_in(inner, scope)]
                text = f"{'LATERAL ' * lateral}({self.values(inner, kinds, scope)})"
            columns = self.new_columns(kinds)
            text += f" AS {alias} ({', '.join(column.name for column in columns)})"
        return Range(text, alias, Table("", columns), lateral)

    def bracketed_join(self, draws, alias, outer):
        """It nests to the right where it follows another FROM item."""
        first = self.range(draws, [], outer, 0)
        select = Select(None, [first], list(first.table.columns), [first.text])
        self.join(draws, select, outer, 0)
        if not all(item.table.is_whole for item in select.ranges):
            return first
        columns = self.new_columns(column.kind for column in select.star)
        return Range(f"({select.clauses[0]}) AS {alias} ({', '.join(c.name for c in columns)})",
                     alias, Table("", columns))

    def values(self, draws, kinds, scope):
        return "VALUES " + ", ".join(
            f"({', '.join(self.expression(draws, kind, scope, 1) for kind in kinds)})"
            for _ in range(draws.between(1, 3)))

    def equality(self, draws, left, right):
        """An equality between the two lists of values, often of columns with one name."""
        pairs = [(a, b) for a in left for b in right if fits(a, b.kind)]
        alike = [(a, b) for a, b in pairs if a.text.split(".")[-1] == b.text.split(".")[-1]]
        if not pairs:
            return "true"
        a, b = draws.pick(pairs) if not alike or draws.chance(40) else (
            alike[0] if draws.chance(60) else draws.pick(alike))
        return f"{a.text} = {b.text}"

    def join(self, draws, select, outer, depth):
        item = self.range(draws, select.ranges, outer, depth)
        kind = draws.pick(JOINS[:6] + JOINS[8:] if item.is_lateral else JOINS)
        left, right = [v for other in select.ranges for v in other.values()], item.values()
        names = Counter(column.name for column in select.star)
        common = [column for column in item.table.columns if column.name in names]
        usable = all(names[c.name] == 1 and (c.name, c.kind) in [
            (other.name, other.kind) for other in select.star] for c in common)
        whole = all(other.table.is_whole for other in [*select.ranges, item])
        merged = []
        if kind == "CROSS JOIN":
            text = f"{kind} {item.text}"
        elif common and usable and whole and draws.chance(25):
            if draws.chance(25):
                merged, text = common, f"NATURAL {kind} {item.text}"
            else:
                merged = draws.sample(common, draws.pick([1, 1, 2]))
                text = f"{kind} {item.text} USING ({', '.join(c.name for c in merged)})"
        else:
            # PostgreSQL can run a full join only by an equality.
            is_equijoin = kind == "FULL JOIN" or draws.chance(85)
            tests = [self.equality(draws, left, right)] if is_equijoin else []
            if (inner := draws.branch(30 if tests else 100)) and tests != ["true"]:
                tests.append(self.condition(inner, Scope(left + right, outer), depth - 1))
            text = f"{kind} {item.text} ON {' AND '.join(tests) or 'true'}"
        gone = {column.name for column in merged}
        order = [c for c in select.star if c.name in gone] if text[:3] == "NAT" else merged
        select.star = order + [c for c in select.star + item.table.columns if c.name not in gone]
        select.ranges.append(item)
        select.clauses[0] += " " + text

    def from_where(self, draws, outer, depth):
        first = self.range(draws, [], outer, depth)
        select = Select(None, [first], list(first.table.columns), [f"FROM {first.text}"])
        for percent in (35, 12):
            if inner := draws.branch(percent):
                self.join(inner, select, outer, depth)
        tests = []
        if inner := draws.branch(12):
            item = self.range(inner, select.ranges, outer, depth)
            tests.append(self.equality(inner, first.values(), item.values()))
            select.ranges.append(item)
            select.star += item.table.columns
            select.clauses[0] += ", " + item.text
        names = Counter(column.name for column in select.star)
        values, whole = [], all(item.table.is_whole for item in select.ranges)
        for item in select.ranges:
            for column, value in zip(item.table.columns, item.values()):
                value.bare = column.name if whole and names[column.name] == 1 else ""
                values.append(value)
        select.scope = Scope(values, outer, [item.alias for item in select.ranges
                                             if len(item.table.columns) > 1])
        if outer and (inner := draws.branch(65)):
            tests.append(self.equality(inner, values, outer))
        for percent in (50, 12):
            if inner := draws.branch(percent):
                tests.append(self.condition(inner, select.scope, depth))
        if tests:
            select.clauses.append("WHERE " + " AND ".join(tests))
        return select

    def group(self, draws, select, kinds, depth):
        scope = select.scope
        keys = [Value(value.text, value.kind)
                for value in draws.sample(scope.values, draws.pick([0, 1, 1, 1, 2, 2]))]
        if keys and (inner := draws.branch(25)):
            plain = Scope(scope.values, allows_subqueries=False)
            kind = self.kind_in(inner, plain)
            keys[0] = Value(self.local_operand(inner, kind, plain, 1), kind, "", False)
        values = keys + [self.aggregate(draws, kind, scope, depth)
                         for kind in (kinds or ["num", self.kind_in(draws, scope)])]
        if not keys:
            select.clauses.append("GROUP BY ()" if draws.chance(20) else "HAVING count(*) >= 0")
        elif inner := draws.branch(25):
            listed, select.has_grouping_sets = texts(keys), True
            select.clauses.append("GROUP BY " + inner.pick([
                f"ROLLUP ({listed})", f"CUBE ({listed})", f"{keys[0].text}, ROLLUP ({listed})",
                f"GROUPING SETS (({listed}), ({keys[-1].text}), ())",
                f"DISTINCT ROLLUP ({listed}), CUBE ({keys[0].text})"]))
            values.append(Value(f"grouping({listed})", "int", "", False))
        else:
            select.clauses.append("GROUP BY " + texts(keys))
            first = select.ranges[0]
            if first.table.has_primary_key and first.table.keys[0] == [0] and any(
                    key.text == scope.values[0].text for key in keys):
                values += first.values()  # They depend on the key.
        select.scope, select.is_plain = Scope(values, scope.outer), False
        if (inner := draws.branch(30)) and select.clauses[-1].startswith("GROUP"):
            select.clauses.append("HAVING " + self.condition(inner, select.scope, depth))

    def window(self, draws, select, depth):
        scope = Scope(select.scope.values, allows_subqueries=False)
        if " USING " in select.clauses[0] or " NATURAL " in select.clauses[0]:
            # A bare name may be the merged column, which could tell tied rows apart.
            scope.values = [replace(v, bare=v.bare and v.text) for v in scope.values]
        partition = draws.sample(scope.values, draws.below(2))
        order = draws.sample(scope.values, draws.pick([0, 1, 1, 2, 2]))
        by_rows = order and draws.chance(50)
        if by_rows:
            scope.values = partition + order
        spec = (f"PARTITION BY {texts(partition)} " if partition else "") + (
            ordering(draws, [value.text for value in order]) if order else "")
        frames = ROW_FRAMES if by_rows else PEER_FRAMES if order else [""]
        if not by_rows and len(order) == 1 and order[0].kind == "int":
            frames = frames + [" RANGE BETWEEN 1 PRECEDING AND 2 FOLLOWING"]
        if draws.chance(30):
            name = self.fresh("w")
            select.clauses.append(f"WINDOW {name} AS ({spec})")
            spec = name
        calls = []
        for _ in range(draws.between(1, 2)):
            kind = self.kind_in(draws, scope)
            if draws.chance(45):
                call = self.aggregate(draws, kind, scope, 1, as_window=True)
                text, kind = call.text, call.kind
            else:
                template, result = draws.pick(ROW_FUNCTIONS if by_rows else PEER_FUNCTIONS)
                text = fill(draws, template, kind,
                            lambda of: f"{self.leaf(draws, of, scope)}::{SQL_TYPES[of]}")
                kind = result or kind
            text, cast = (text[:-9], text[-9:]) if text.endswith("()::numeric") else (text, "")
            frame = draws.pick(frames)
            over = spec if spec.isalnum() and not frame else f"({spec}{frame})"
            calls.append(Value(f"{text} OVER {over}{cast}", kind, "", False))
        select.scope = Scope(scope.values + calls * 3, select.scope.outer)
        select.is_plain = False

    def select_list(self, draws, select, kinds, depth, named_freely):
        scope = select.scope
        if kinds is None and select.is_plain and (inner := draws.branch(12)):
            item = inner.pick(select.ranges)
            distinct = len({column.name for column in select.star}) == len(select.star)
            if all(other.table.is_whole for other in select.ranges):
                text, columns = ("*", select.star) if distinct and inner.chance(60) else (
                    f"{item.alias}.*", item.table.columns)
                return Query(text, [Column(column.name, column.kind) for column in columns])
        query, items = Query("", []), []
        for i, kind in enumerate(kinds or [None] * 3):
            inner = draws.fork() if kinds or i == 0 else draws.branch(60)
            if not inner:
                continue
            kind = kind or self.kind_in(inner, scope)
            if kind == "int" and select.is_plain and inner.chance(3):
                text = fill(inner, inner.pick(SETS_IN_SELECT), kind,
                            lambda of: self.leaf(inner, of, scope))
            else:
                text = self.expression(inner, kind, scope, depth if inner.chance(70) else 0)
            if named_freely and i > 0 and query.is_whole and inner.chance(25):
                query.is_whole = False  # PostgreSQL names it.
            else:
                query.columns += self.new_columns([kind])
                text += f" AS {query.columns[-1].name}"
            items.append(text)
        query.text = ", ".join(items)
        return query

    def select(self, draws, kinds, outer, depth, named_freely=False):
        select = self.from_where(draws, outer, depth)
        if inner := draws.branch(25):
            self.group(inner, select, kinds, depth)
        sorted_by = []
        if (inner := draws.branch(14)) and not select.has_grouping_sets:
            self.window(inner, select, depth)
        elif (inner := draws.branch(10)) and select.is_plain:
            # The select list sees only what the rows are sorted by.
            sorted_by = [Value(v.text, v.kind) for v in inner.sample(select.scope.values, 3)]
            select.scope, select.is_plain = Scope(sorted_by, outer), False
            select.clauses.append(ordering(inner, [value.text for value in sorted_by]))
            if inner.chance(60):
                select.distinct = f"DISTINCT ON ({sorted_by[0].text}) "
            else:
                select.clauses.append(inner.pick(LIMITS))
        if draws.branch(12) and not sorted_by and not select.has_grouping_sets:
            select.distinct = "DISTINCT "
        query = self.select_list(draws, select, kinds, depth, named_freely)
        query.text = f"SELECT {select.distinct}{query.text}"
        query.into_at = len(query.text)
        query.text += " " + " ".join(select.clauses)
        query.is_simple = not sorted_by and not select.has_grouping_sets
        return query

    def set_operation(self, draws, first, outer, depth):
        kinds, text = [column.kind for column in first.columns], first.operand()
        for inner in filter(None, [draws.fork(), draws.branch(25)]):
            other = self.values(inner, kinds, Scope(outer)) if inner.chance(10) else (
                self.query(inner, kinds, outer, depth - 1).operand())
            text += f" {inner.pick(SET_OPERATORS)} {other}"
        return Query(text, first.columns, is_simple=False)

    def grouped_by_outputs(self, draws, query):
        """GROUP BY names its keys by their positions and aliases in the select list."""
        alias, columns = self.fresh("x"), self.new_columns(c.kind for c in query.columns)
        items = [f"{alias}.{old.name} AS {new.name}" for old, new in zip(query.columns, columns)]
        keys = [draws.pick([str(i + 1), column.name]) for i, column in enumerate(columns)]
        return Query(f"SELECT {', '.join(items)} FROM ({query.text}) {alias} "
                     f"GROUP BY {', '.join(keys)} HAVING count(*) < 3", columns)

    def limited(self, draws, query):
        keys = [draws.pick([str(i + 1), column.name]) for i, column in enumerate(query.columns)]
        keys = draws.sample(keys, len(keys))
        if draws.chance(20):
            ending = f"{ordering(draws, keys[:1])} FETCH FIRST 2 ROWS WITH TIES"
        else:
            ending = f"{ordering(draws, keys)} {draws.pick(LIMITS)}"
        text = query.text if query.is_simple else f"SELECT * FROM ({query.text}) {self.fresh('x')}"
        return Query(f"{text} {ending}", query.columns, is_simple=False)

    def recursion(self, draws, name, outer, depth):
        """Its first column counts the rounds, so that it ends."""
        kind = draws.pick(["int", "int", "text", "bool", "num"])
        columns = self.new_columns(["int", kind, kind])
        previous = Range(name, name, Table(name, columns))
        select = self.from_where(draws, outer, 0)
        base = [self.expression(draws, kind, select.scope, 1) for _ in range(2)]
        values, source = previous.values(), name
        if inner := draws.branch(60):
            item = self.range(inner, [], outer, 0)
            source += f" JOIN {item.text} ON {self.equality(inner, values[1:], item.values())}"
            values += item.values()
        scope = Scope(values, outer)
        step = [self.expression(draws, kind, scope, depth) for _ in range(2)]
        test = f" AND {self.condition(inner, scope, depth)}" if (inner := draws.branch(40)) else ""
        base, step = (", ".join(f"{text}::{SQL_TYPES[kind]}" for text in row)
                      for row in (base, step))
        return Query(f"SELECT 0, {base} {' '.join(select.clauses)} UNION{draws.pick(['', ' ALL'])} "
                     f"SELECT {values[0].text} + 1, {step} FROM {source} "
                     f"WHERE {values[0].text} < 2{test}", columns)

    def with_query(self, draws, kinds, outer, depth):
        name, recursive = self.fresh("cte"), draws.chance(30)
        hidden = self.pick_table(draws)
        if not recursive and "." not in hidden.name and draws.chance(15):
            name = hidden.name
        body = self.recursion(draws, name, outer, depth - 1) if recursive else (
            self.query(draws, None, outer, depth - 1))
        tables = self.tables
        self.tables = [table for table in tables if table.name != name]
        names = f" ({', '.join(column.name for column in body.columns)})" * recursive
        cycle = f" CYCLE {body.columns[1].name} SET looped USING path" if (
            recursive and draws.chance(15)) else ""
        self.tables += [Table(name, body.columns, is_whole=not cycle)] * 3
        query = self.query(draws, kinds, outer, depth - 1)
        self.tables = tables
        hint = draws.pick(["", "", "", "MATERIALIZED ", "NOT MATERIALIZED "])
        main = f"SELECT * FROM ({query.text}) {self.fresh('x')}" if query.text.lstrip(
            "(").startswith("WITH") else query.text
        return Query(f"WITH {'RECURSIVE ' * recursive}{name}{names} AS {hint}({body.text}){cycle} "
                     + main, query.columns, is_simple=False)

    def query(self, draws, kinds, outer, depth, named_freely=False):
        """A query whose columns have these kinds, or any if None. `outer` lists outer columns."""
        if (inner := draws.branch(10)) and depth > 0:
            return self.with_query(inner, kinds, outer, depth)
        query = self.select(draws.fork(), kinds, outer, depth, named_freely)
        if (inner := draws.branch(14)) and depth > 0 and query.is_whole:
            query = self.set_operation(inner, query, outer, depth)
        if (inner := draws.branch(2)) and query.is_whole:
            query = self.grouped_by_outputs(inner, query)
        if (inner := draws.branch(8)) and query.is_whole:
            query = self.limited(inner, query)
        return query
