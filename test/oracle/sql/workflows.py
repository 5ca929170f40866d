"""Random scripts of several statements."""

from dataclasses import dataclass, replace

from draws import Draws
from expressions import Scope, Value, literal
from queries import QueryGenerator, Range
from schemas import MARK, SQL_TYPES, Column, Table, unquoted

DEPTH = 2


@dataclass
class Step:
    """A statement. Making a table costs far more than filling it, so the oracle runs `setup` once
    and `replay` on each database. A workflow with a step that lacks them runs `sql` each time."""
    sql: str
    setup: str = None
    replay: str = None
    declares_input: bool = False  # Then it comes before the workflow in either case.


def data_step(sql):
    return Step(sql, "", sql)


def declaration(sql):
    return Step(sql, sql, "")


def names(columns):
    return ", ".join(column.name for column in columns)


class Workflow(QueryGenerator):
    def __init__(self, schema, seed, cuts=frozenset()):
        super().__init__(schema.tables)
        self.schema, self.seed, self.cuts = schema, seed, cuts
        self.steps = []
        self.written = set()  # The tables that reports must cover, as they name them.
        self.pinned = set()  # Those that a view or a function may depend on.
        self.has_procedures = False  # Then reports may lack queries and types, but no source.
        draws = Draws(seed, cuts)
        self.branches = draws.branches
        if inner := draws.branch(12):
            self.declare_function(inner)
        for percent in (100, 60, 35, 10):
            if inner := draws.branch(percent):
                self.statement(inner)
        if draws.branch(10) and "side." in self.script():
            self.use_search_path()

    def script(self):
        return "".join(step.sql + ";\n" for step in self.steps)

    def statement(self, draws):
        draws.weighted({
            self.create: 60, self.create_then_insert: 4, self.change: 24, self.returning: 4,
            self.transaction: 3, self.truncate: 1, self.alter: 3, self.drop: 1,
            self.alter_input: 2, self.copy_table: 1, self.change_through_view: 2,
            self.redefine_view: 2, self.procedure: 2})(draws)

    def use_search_path(self):
        def unqualified(text):
            return text and text.replace("side.", "")
        first, last = "SET search_path = public, side", "RESET search_path"
        self.steps = [Step(first, first, first), *(
            step if step.declares_input or step.sql.startswith("CREATE FUNCTION") else
            Step(unqualified(step.sql), unqualified(step.setup), unqualified(step.replay))
            for step in self.steps), Step(last, last, last)]

    def add_table(self, columns, **properties):
        table = Table(self.fresh(MARK + "out"), columns, **properties)
        self.tables.append(table)
        self.written.add(table.name)
        return table.name

    def pin_tables_in(self, text):
        self.pinned |= {table.name for table in self.tables if table.name in text}

    def declare_function(self, draws):
        name = self.fresh(MARK + "f")
        parameters = [Value(draws.pick(["$1", "p", f"{name}.p"]), "int"), Value("q", "text")]
        call = name + draws.pick(["({int}, {text})", "({int})", "(q => {text}, p => {int})"])
        if draws.chance(60):
            kind = draws.pick(["int", "int", "bool", "text"])
            returns, value = SQL_TYPES[kind], self.expression(draws, kind, Scope(parameters), DEPTH)
            body = draws.pick([f"AS $f$ SELECT {value} $f$", f"RETURN {value}"])
            self.functions.append((kind, call))
        else:
            returns = "TABLE (one int, two text)"
            body = f"AS $f$ {self.query(draws, ['int', 'text'], parameters, 1).text} $f$"
            self.row_functions.append((call, ["int", "text"]))
        self.pin_tables_in(body)
        self.steps.append(declaration(
            f"CREATE FUNCTION {name}(p int, q text DEFAULT 'a') RETURNS {returns} "
            f"LANGUAGE sql STABLE{' STRICT' * draws.chance(25)} {body}"))

    def create(self, draws):
        query = self.query(draws, None, [], DEPTH, named_freely=True)
        form = draws.pick(["TABLE"] * 5 + ["INTO", "VIEW", "VIEW", "MATERIALIZED VIEW"])
        if form.endswith("VIEW"):
            self.pin_tables_in(query.text)
        name = self.add_table(query.columns, is_whole=query.is_whole,
                              is_writable=not form.endswith("VIEW"))
        if form == "VIEW":
            self.steps.append(declaration(f"CREATE VIEW {name} AS {query.text}"))
            return
        sql = f"CREATE {'TABLE' if form == 'INTO' else form} {name} AS {query.text}"
        if form == "INTO" and query.into_at:
            sql = f"{query.text[:query.into_at]} INTO {name}{query.text[query.into_at:]}"
        self.steps.append(Step(sql, f"CREATE TABLE {name} AS {query.text} WITH NO DATA",
                               f"INSERT INTO {name} {query.text}"))

    def create_then_insert(self, draws):
        query = self.query(draws, None, [], DEPTH)
        columns = self.new_columns(column.kind for column in query.columns)
        # Assignment rounds a number to the column's type.
        types = [draws.pick(["bigint", "numeric(20,1)"]) if column.kind == "num" else
                 SQL_TYPES[column.kind] for column in columns]
        generated = ", twice int GENERATED ALWAYS AS (extra % 9 * 2) STORED" * draws.chance(30)
        name = self.add_table(columns + [Column("extra", "int")], is_whole=not generated)
        if generated:
            self.pinned.add(name)
        listed = ", ".join(f"{column.name} {of}" for column, of in zip(columns, types))
        ddl = f"CREATE TABLE {name} ({listed}, extra int DEFAULT 4{generated})"
        self.steps += [Step(ddl, ddl, "", declares_input=True),
                       data_step(f"INSERT INTO {name} {query.text}")]

    def target(self, draws):
        table = draws.pick([table for table in self.tables if table.is_writable and table.columns])
        self.written.add(unquoted(table.name))
        alias = self.fresh("x")
        return Range(f"{table.name} AS {alias}", alias, table)

    def stored(self, draws, column, scope, depth=1):
        """A value that the column's NOT NULL and type accept, and most often its CHECK."""
        text = self.expression(draws, column.kind, scope, depth)
        if column.type.endswith("positive"):
            text = f"abs({text}) + 1"
        while column.not_null and (fallback := literal(draws, column.kind)):
            if not fallback.startswith("NULL"):
                return f"coalesce({text}, {fallback})"
        return text

    def assignments(self, draws, table, scope):
        candidates = table.columns[1:] if table.keys and draws.chance(90) else table.columns
        columns = draws.sample(candidates or table.columns, draws.between(1, 2))
        values = ["DEFAULT" if column.default and draws.chance(30) else
                  self.stored(draws, column, scope, DEPTH) for column in columns]
        if draws.chance(15):
            if "DEFAULT" in values or draws.chance(60):
                return f"SET ({names(columns)}) = ROW({', '.join(values)})"
            typed = (f"{value}::{SQL_TYPES[c.kind]}" for c, value in zip(columns, values))
            return f"SET ({names(columns)}) = (SELECT {', '.join(typed)})"
        return "SET " + ", ".join(f"{c.name} = {value}" for c, value in zip(columns, values))

    def keyed_source(self, draws):
        """A FROM item whose first column is a unique integer."""
        query, alias = self.query(draws, ["int", "int", "text"], [], 1), self.fresh("x")
        columns = self.new_columns(["int", "int", "text"])
        return Range(f"(SELECT k, max(v), min(w) FROM ({query.text}) g (k, v, w) WHERE k > -9 "
                     f"GROUP BY k) AS {alias} ({names(columns)})", alias, Table("", columns))

    def new_row(self, draws, table, scope, key):
        columns = [column for column in table.columns if column.not_null or draws.chance(60)]
        columns = draws.sample(columns or table.columns, len(table.columns))
        return names(columns), ", ".join(
            key if table.keys and column.name == "id" else self.stored(draws, column, scope)
            for column in columns)

    def insert(self, draws, target):
        table = target.table
        head = f"INSERT INTO {target.text}"
        if draws.chance(25):
            conflict = " ON CONFLICT DO NOTHING" * draws.chance(30)
            columns, row = self.new_row(draws, table, Scope([]), "2" if conflict else "9")
            if not table.keys and draws.chance(30):
                row += "), (" + ", ".join(
                    self.stored(draws, column, Scope([])) for name in columns.split(", ")
                    for column in table.columns if column.name == name)
            elif not any(column.not_null for column in table.columns) and draws.chance(20):
                return f"{head} DEFAULT VALUES"
            return f"{head} ({columns}) VALUES ({row}){conflict}"
        if not table.keys:
            select = self.from_where(draws, [], 1)
            columns, row = self.new_row(draws, table, select.scope, None)
            return f"{head} ({columns}) SELECT {row} {' '.join(select.clauses)}"
        source, conflict = self.keyed_source(draws), ""
        if [0] in table.keys and (inner := draws.branch(70)):
            excluded = Range("", "excluded", table)
            scope = Scope(target.values() + excluded.values())
            others = replace(table, columns=table.columns[1:])
            conflict = " ON CONFLICT (id) DO " + ("NOTHING" if inner.chance(35) else (
                "UPDATE " + self.assignments(inner, others, scope)
                + self.where(inner, scope, [], 40)))
        key = source.values()[0].text + ("" if conflict else " + 20")
        columns, row = self.new_row(draws, table, Scope(source.values()), key)
        return f"{head} ({columns}) SELECT {row} FROM {source.text}{conflict}"

    def where(self, draws, scope, tests, percent=75):
        if inner := draws.branch(percent):
            tests = tests + [self.condition(inner, scope, DEPTH)]
        return " WHERE " + " AND ".join(tests) if tests else ""

    def match(self, draws, target, source):
        """A condition that at most one row of a keyed source meets."""
        return f"{source.values()[0].text} = {self.leaf(draws, 'int', Scope(target.values()))}"

    def update(self, draws, target):
        values, source, tests = target.values(), "", []
        if inner := draws.branch(40):
            item = self.keyed_source(inner)
            values, source = values + item.values(), f" FROM {item.text}"
            tests = [self.match(inner, target, item)]
        scope = Scope(values)
        return (f"UPDATE {target.text} {self.assignments(draws, target.table, scope)}{source}"
                + self.where(draws, scope, tests))

    def delete(self, draws, target):
        values, source, tests = target.values(), "", []
        if inner := draws.branch(35):
            item = self.range(inner, [], [], 1)
            tests = [self.equality(inner, values, item.values())]
            values, source = values + item.values(), f" USING {item.text}"
        return f"DELETE FROM {target.text}{source}" + self.where(draws, Scope(values), tests, 90)

    def merge(self, draws, target):
        source = self.keyed_source(draws)
        both, new = Scope(target.values() + source.values()), Scope(source.values())
        test = self.match(draws, target, source)
        text = f"MERGE INTO {target.text} USING {source.text} ON {test}"
        for inner in filter(None, [draws.fork(), draws.branch(70), draws.branch(40)]):
            if inner.chance(60):
                when, scope = "MATCHED", both
                action = inner.pick([f"UPDATE {self.assignments(inner, target.table, both)}"] * 2
                                    + ["DELETE", "DO NOTHING"])
            else:
                when, scope = "NOT MATCHED", new
                columns, row = self.new_row(inner, target.table, new, new.values[0].text + " + 20")
                action = f"INSERT ({columns}) VALUES ({row})"
            if f"WHEN {when} THEN" not in text:  # No clause may follow that one.
                test = f" AND {self.condition(inner, scope, 1)}" if inner.chance(55) else ""
                text += f" WHEN {when}{test} THEN {action}"
        return text

    def change(self, draws):
        form = draws.pick([self.insert, self.insert, self.update, self.update, self.delete,
                           self.merge])
        self.steps.append(data_step(form(draws, self.target(draws))))

    def change_through_view(self, draws):
        base = self.target(draws)
        if not base.table.is_whole:
            self.steps.append(data_step(self.delete(draws, base)))
            return
        test = self.condition(draws, Scope(base.values(), allows_subqueries=False), 1)
        self.pinned.add(base.table.name)
        name, alias = self.fresh(MARK + "out"), self.fresh("x")
        view = Range(f"{name} AS {alias}", alias, replace(base.table, name=name))
        self.written.add(name)
        form = draws.pick([self.update, self.delete] + [self.insert] * (not base.table.keys))
        self.steps += [declaration(f"CREATE VIEW {name} AS SELECT * FROM {base.text} WHERE {test}"),
                       data_step(form(draws, view))]

    def redefine_view(self, draws):
        query, alias = self.query(draws, None, [], 1), self.fresh("x")
        self.pin_tables_in(query.text)
        form = draws.pick(["VIEW", "MATERIALIZED VIEW"])
        columns = self.new_columns(column.kind for column in query.columns)
        name = self.fresh(MARK + "out")
        head = f"{form} {name} ({names(columns)}) AS"
        self.steps.append(Step(f"CREATE {head} {query.text}"))
        self.change(draws)
        scope = Scope([Value(f"{alias}.{c.name}", c.kind) for c in query.columns])
        body = f"SELECT * FROM ({query.text}) {alias} WHERE {self.condition(draws, scope, 1)}"
        self.pin_tables_in(body)
        if draws.chance(25):
            self.steps += [Step(f"DROP {form} {name}"), Step(f"CREATE {head} {body}")]
        else:
            self.steps.append(Step(f"CREATE OR REPLACE {head} {body}" if form == "VIEW" else
                                   f"REFRESH {form} {name}"))
        self.tables.append(Table(name, columns, is_writable=False))
        self.written.add(name)

    def copy_table(self, draws):
        table = draws.pick(self.schema.tables)
        name = self.add_table(table.columns)
        ddl = f"CREATE TABLE {name} (LIKE {table.name} INCLUDING DEFAULTS INCLUDING CONSTRAINTS)"
        self.pinned.add(name)
        self.steps += [Step(ddl, ddl, "", declares_input=True),
                       data_step(f"INSERT INTO {name} TABLE {table.name}")]

    def alter_input(self, draws):
        """A constraint or a default stops holding, and a change makes use of that."""
        table = draws.pick(self.schema.tables)
        column = draws.pick(table.columns[2:])
        action, value = draws.pick([
            ("DROP NOT NULL", "NULL"),
            (f"SET DEFAULT {literal(draws, column.kind)}", "DEFAULT")])
        self.written.add(unquoted(table.name))
        if draws.chance(50):
            self.create(draws)
        self.steps += [Step(f"ALTER TABLE {table.name} ALTER {column.name} {action}"),
                       data_step(f"UPDATE {table.name} SET {column.name} = {value} WHERE id > 1")]

    def procedure(self, draws):
        """PL/pgSQL that reads a table: a function, a trigger or a DO block."""
        self.has_procedures = True
        name, source = self.fresh(MARK + "f"), draws.pick(self.schema.tables).name
        value = f"(SELECT count({draws.pick('ab')}) FROM {source} WHERE id > 1)"
        form = draws.below(3)
        if form == 0:
            self.steps.append(declaration(
                f"CREATE FUNCTION {name}(p int) RETURNS int LANGUAGE plpgsql STABLE "
                f"AS $f$ BEGIN RETURN p + {value}; END $f$"))
            self.functions.append(("int", name + "({int})"))
            self.create(draws)
        elif form == 1:
            self.change(draws)
            self.steps[-1] = data_step(f"DO $do$ BEGIN {self.steps[-1].sql}; END $do$")
        else:
            table, alias = draws.pick(self.schema.tables), self.fresh("x")
            self.written.add(unquoted(table.name))
            self.steps += [
                declaration(f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql STABLE "
                            f"AS $f$ BEGIN RETURN CASE WHEN {value} < 2 THEN NEW ELSE OLD END; "
                            "END $f$"),
                Step(f"CREATE TRIGGER {name} BEFORE UPDATE ON {table.name} "
                     f"FOR EACH ROW EXECUTE FUNCTION {name}()"),
                data_step(self.update(draws, Range(f"{table.name} AS {alias}", alias, table)))]

    def returning(self, draws):
        target = self.target(draws)
        change = draws.pick([self.insert, self.update, self.delete])(draws, target)
        # A subquery here could see rows that the statement has already changed.
        scope = Scope(target.values(), allows_subqueries=False)
        columns = self.new_columns([self.kind_in(draws, scope), "int"])
        values = ", ".join(f"{self.expression(draws, c.kind, scope, 1)} AS {c.name}"
                           for c in columns)
        head = f"WITH changed AS ({change} RETURNING {values})"
        name, body = self.add_table(columns), "SELECT * FROM changed"
        self.steps.append(Step(f"CREATE TABLE {name} AS {head} {body}",
                               f"CREATE TABLE {name} AS {head} {body} WITH NO DATA",
                               f"{head} INSERT INTO {name} {body}"))

    def transaction(self, draws):
        def undone(opening, closing):
            written = set(self.written)
            self.steps.append(Step(opening, "", ""))
            self.change(draws)
            self.steps[-1].replay, self.written = "", written
            self.steps.append(Step(closing, "", ""))

        if draws.chance(30):
            undone("START TRANSACTION", "ROLLBACK")
            return
        self.steps.append(Step("BEGIN", "", ""))
        self.change(draws)
        if draws.chance(50):
            undone("SAVEPOINT here", "ROLLBACK TO SAVEPOINT here")
        self.steps.append(Step("COMMIT", "", ""))

    def truncate(self, draws):
        self.steps.append(data_step(f"TRUNCATE {self.target(draws).table.name} CASCADE"))

    def own_table(self, draws):
        """A table of the workflow's that nothing depends on, taken out of scope; or None."""
        tables = [table for table in self.tables if table not in self.schema.tables
                  and table.is_writable and table.name not in self.pinned]
        if not tables:
            self.create(draws)
            return None
        table = draws.pick(tables)
        self.tables.remove(table)
        return table

    def alter(self, draws):
        if not (table := self.own_table(draws)):
            return
        name, columns = table.name, list(table.columns)
        old, new, form = columns.pop(), Column(self.fresh("c"), "int"), draws.below(5)
        if form == 0:
            action, added = f"ADD COLUMN {new.name} int{draws.pick(['', ' DEFAULT 3'])}", [old, new]
        elif form == 1 and columns:
            action, added = f"DROP COLUMN {old.name}", []
        elif form == 2:
            action, added = f"RENAME {old.name} TO {new.name}", [Column(new.name, old.kind)]
        elif form == 3:
            scope = Scope([Value(c.name, c.kind) for c in table.columns], allows_subqueries=False)
            functions, self.functions = self.functions, []
            action = f"ALTER {old.name} TYPE int USING {self.expression(draws, 'int', scope, 1)}"
            added, self.functions = [Column(old.name, "int")], functions
        else:
            name = self.fresh(MARK + "out")
            action, added = f"RENAME TO {name}", [old]
            self.written ^= {table.name, name}
        self.tables.append(replace(table, name=name, columns=columns + added))
        self.steps.append(Step(f"ALTER TABLE {table.name} {action}"))

    def drop(self, draws):
        if table := self.own_table(draws):
            query = self.query(draws, None, [], 1)
            self.tables.append(Table(table.name, query.columns))
            self.steps += [Step(f"DROP TABLE {table.name}"),
                           Step(f"CREATE TABLE {table.name} AS {query.text}")]
