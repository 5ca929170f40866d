"""Checks pleakc's claims about a workflow against what PostgreSQL does with it."""

import json
import re
from collections import Counter
from dataclasses import dataclass, field

import psycopg2

from draws import Draws
from schemas import MARK, PRELUDE, quoted, unquoted

# One call runs the workflow on one database, and undoes it. PL/pgSQL keeps the plans.
HARNESS = """
CREATE FUNCTION trial(_first boolean, _printed boolean{parameters}) RETURNS text
LANGUAGE plpgsql AS $trial$
DECLARE _claims text[] := '{{}}'; _tables text[] := '{{}}'; _shape text; _fault text;
BEGIN
  {load}
  IF _printed THEN BEGIN {claims}
  EXCEPTION WHEN OTHERS THEN _fault := to_json(SQLERRM); END; END IF;
  {replay}
  {fetch}
  IF _first THEN _shape := (SELECT json_agg(shape(name)) FROM unnest({names}::text[]) name); END IF;
  RAISE SQLSTATE 'UNDO0';
EXCEPTION
  WHEN SQLSTATE 'UNDO0' THEN
    RETURN format('{{"claims": [%s], "tables": [%s], "shape": %s, "fault": %s}}',
                  array_to_string(_claims, ',', '[]'), array_to_string(_tables, ',', '[]'),
                  coalesce(_shape, 'null'), coalesce(_fault, 'null'));
  WHEN OTHERS THEN RETURN json_build_object('state', SQLSTATE, 'error', SQLERRM);
END $trial$;
"""
SHAPE = """
CREATE FUNCTION shape(name text) RETURNS json LANGUAGE plpgsql AS $$ BEGIN RETURN (
  SELECT json_agg(ARRAY[attname::text, format_type(
           (SELECT coalesce(nullif(typbasetype, 0), oid) FROM pg_type WHERE oid = atttypid), NULL)]
         ORDER BY attnum)
  FROM pg_attribute WHERE attrelid = name::regclass AND attnum > 0 AND NOT attisdropped);
END $$;
"""
SETTINGS = """
SET check_function_bodies = off;
SET statement_timeout = '30s';
SET client_min_messages = error;
"""
NO_QUERY = "SELECT"
DATA_ERRORS = ("22", "23")  # Classes of SQLSTATE: bad values, and broken constraints.


@dataclass
class Verdict:
    kind: str = ""  # Empty if all claims held.
    text: str = ""
    counts: Counter = field(default_factory=Counter)
    unproven: list = ()  # The reported sources that no change was seen to act through.


class Disagreement(Exception):
    """Its arguments are a Verdict's kind and text."""


def number(text):
    """1.0 and 1.00 are one value, and the last digits of a quotient depend on such scales."""
    value = float(f"{float(text):.10g}")
    return int(value) if value.is_integer() else value


DECODER = json.JSONDecoder(parse_float=number)


def bag(rows):
    return Counter(map(repr, rows))


def column_bag(rows, name):
    return bag(row[name] for row in rows)


def sql_name(name):
    return ".".join(f'"{part}"' for part in name.split("."))


def rows_literal(rows):
    def cell(value):
        return "" if value is None else '"%s"' % str(value).replace("\\", "\\\\").replace('"', '""')
    records = ("(" + ",".join(map(cell, row)) + ")" for row in rows)
    return quoted("{" + ",".join(json.dumps(r, ensure_ascii=False) for r in records) + "}")


def rows_of(query):
    return f"(SELECT json_agg(_row.*)::text FROM ({query}) _row)"


class Judge:
    def __init__(self, server, databases, changes):
        self.server, self.cursor = server, server.connect().cursor()
        self.databases, self.changes = databases, changes
        self.schema, self.cases = None, 0
        self.cursor.execute(SETTINGS + PRELUDE + SHAPE)

    def install(self, schema):
        """Also clears away the dead rows of undone runs, which every scan would have to skip."""
        self.cases += 1
        if self.cases % 25 == 0:
            # A session keeps the plans of undone functions, and walks them all at each CREATE.
            self.cursor.connection.close()
            self.cursor = self.server.connect().cursor()
            self.cursor.execute(SETTINGS)
        if self.cases % 200 == 0:
            self.cursor.execute("VACUUM")
        if self.schema and self.schema.seed == schema.seed:
            if self.cases % 5 == 0:
                self.cursor.execute("VACUUM " + ", ".join(table.name for table in schema.tables))
            return
        if self.schema:
            self.cursor.execute("DROP TABLE " + ", ".join(t.name for t in self.schema.tables))
        self.cursor.execute(schema.ddl.removeprefix(PRELUDE))
        self.schema = schema

    def check(self, workflow, claims, measures_precision=False):
        self.install(workflow.schema)
        case = Case(self.cursor, workflow, claims)
        try:
            case.begin()
            case.check(self.databases, self.changes)
            unproven = case.measure_precision() if measures_precision else []
        except Disagreement as disagreement:
            return Verdict(*disagreement.args, case.counts)
        except psycopg2.errors.QueryCanceled:  # Products of products of rows.
            return Verdict(counts=Counter(["workflows that PostgreSQL took too long on"]))
        except psycopg2.Error as error:
            return Verdict("invalid", str(error).strip())
        finally:
            self.cursor.execute("ROLLBACK")
        return Verdict(counts=case.counts, unproven=unproven)


class Case:
    def __init__(self, cursor, workflow, claims):
        self.cursor, self.workflow, self.claims = cursor, workflow, claims
        self.schema, self.counts = workflow.schema, Counter()
        self.draws = Draws(~workflow.seed)
        script = workflow.script()
        self.inputs = self.schema.with_relatives(
            i for i, table in enumerate(self.schema.tables)
            if table.name.removeprefix("side.") in script or workflow.has_procedures)
        self.outputs = {} if claims.complaint else claims.tables
        # What is not reported as written must stay as it was, whatever a foreign key cascades to.
        linked = [unquoted(self.schema.tables[i].name) for i in self.inputs
                  if self.schema.tables[i].reference]
        self.untouched = [name for name in linked if name not in self.outputs]
        self.queries = [sql for table in self.outputs.values()
                        for sql in [table.sql, *(column.sql for column in table.columns)]]
        self.queries += ["TABLE " + sql_name(name) for name in self.untouched]

    def begin(self):
        if self.workflow.has_procedures:
            self.queries = [sql or NO_QUERY for sql in self.queries]
        if not all(self.queries):
            raise Disagreement("no-query", "a table or a column has no SQL")
        steps, tables = self.workflow.steps, [self.schema.tables[i] for i in self.inputs]
        if all(step.setup is not None for step in steps):
            setup, replay = [step.setup for step in steps], [step.replay for step in steps]
        else:
            setup = [step.sql for step in steps if step.declares_input]
            replay = [step.replay if step.setup == "" else step.sql
                      for step in steps if not step.declares_input]
            # PL/pgSQL has its own meaning for SELECT INTO.
            replay = [f"EXECUTE {quoted('CREATE TABLE %s AS %s%s' % (into[2], into[1], into[3]))}"
                      if (into := re.match(rf"(SELECT .*?) INTO ({MARK}\w+)(.*)", sql, re.DOTALL))
                      else sql for sql in replay]
        names = [sql_name(name) for name in [*self.outputs, *self.untouched]]
        prelude = "".join(sql + ";\n" for sql in ["BEGIN", *setup] if sql)
        self.cursor.execute(prelude + HARNESS.format(
            parameters="".join(f", _{i} {table.name}[]" for i, table in enumerate(tables)),
            load="".join(f"INSERT INTO {table.name} SELECT * FROM unnest(_{i});\n"
                         for i, table in enumerate(tables)),
            claims="".join(f"_claims := _claims || {rows_of(sql)};\n" for sql in self.queries),
            replay="".join(sql + ";\n" for sql in replay if sql),
            fetch="".join(f"_tables := _tables || {rows_of('TABLE ' + name)};\n" for name in names),
            names=f"ARRAY[{', '.join(map(quoted, names))}]"))

    def run(self, databases, with_claims):
        """For each database its results, or None if the workflow itself fails on that data."""
        if not databases:
            return []
        flag = str(with_claims)
        self.cursor.execute("SELECT " + ", ".join(
            f"trial({', '.join([flag, flag, *(rows_literal(data[i]) for i in self.inputs)])})"
            for data in databases))
        results = [DECODER.decode(text) for text in self.cursor.fetchone()]
        for result in results:
            if "error" in result and not result["state"].startswith(DATA_ERRORS):
                raise Disagreement("invalid", result["error"])
        return [None if "error" in result else result for result in results]

    def show(self, database):
        return "".join(f"\n{self.schema.tables[i].name}: {database[i]}" for i in self.inputs)

    def sample(self, count, with_claims):
        databases = [self.schema.database(self.draws, self.inputs) for _ in range(count)]
        return [pair for pair in zip(databases, self.run(databases, with_claims)) if pair[1]]

    def check(self, databases, changes):
        samples = self.sample(databases, True) or self.sample(3 * databases, True)
        if self.claims.complaint:
            raise Disagreement(*self.claims.complaint)
        if missing := self.workflow.written - set(self.outputs):
            raise Disagreement("unreported-table", ", ".join(sorted(missing)))
        if not samples:
            self.counts["workflows that failed on all their data"] += 1
            return
        self.check_shape(samples[0][1]["shape"] or [])
        for database, result in samples:
            self.check_values(database, result)
        self.check_sources(samples, changes)
        self.counts.update({"databases": len(samples), "tables": len(self.outputs),
                            "columns": len(self.columns())})

    def columns(self):
        """(the table's position, its name, the column's claim) for all output columns."""
        return [(at, name, column) for at, (name, table) in enumerate(self.outputs.items())
                for column in table.columns]

    def check_shape(self, shapes):
        for (name, table), shape in zip(self.outputs.items(), shapes):
            names, types = zip(*shape)
            claimed = tuple(column.name for column in table.columns)
            if self.claims.has_leaks and claimed != names:
                raise Disagreement("names", f"{name}: {claimed}, not {names}")
            claimed = tuple(re.sub(r"\(.*?\)", "", t).replace("bpchar", "character")
                            for t in table.types)
            if table.sql and claimed != types:
                raise Disagreement("types", f"{name}: {claimed}, not {types}")

    def check_values(self, database, result):
        if result["fault"]:
            raise Disagreement("sql-fails", f"{result['fault']}\n"
                               f"{self.queries[len(result['claims'])]}{self.show(database)}")
        answers = iter(zip(self.queries, result["claims"]))

        def compare(kind, subject, expected, view):
            sql, rows = next(answers)
            if sql != NO_QUERY and (got := view(rows)) != expected:
                raise Disagreement(kind, f"{subject}: expected {dict(expected)}, got {dict(got)} "
                                         f"from\n{sql}{self.show(database)}")

        for (name, table), rows in zip(self.outputs.items(), result["tables"]):
            compare("table-rows", name, bag(rows), bag)
            self.counts["comparisons of tables"] += 1
            self.counts["comparisons of tables that have rows"] += bool(rows)
            for column in table.columns:
                compare("column-values", f"{name}.{column.name}",
                        Counter(set(column_bag(rows, column.name))),
                        lambda rows: bag(value for row in rows for value in row.values()))
        for name, rows in zip(self.untouched, result["tables"][len(self.outputs):]):
            compare("unreported-table", name, bag(rows), bag)

    def sources_of(self, index):
        """The reports' name for each column of an input table, and for its rows."""
        table = self.schema.tables[index]
        name = unquoted(table.name)
        return {f"{name}.{unquoted(c.name)}": (index, i) for i, c in enumerate(table.columns)} | {
            name + ".*": (index, None)}

    def free_changes(self, sources):
        """What may change without effect. The rows of a table matter if any part of it does."""
        changes = []
        for index in self.inputs:
            known = self.sources_of(index)
            is_read = not sources.isdisjoint(known)
            changes += [change for name, change in known.items()
                        if name not in sources and not (is_read and change[1] is None)]
        return tuple(changes)

    def check_sources(self, samples, count):
        groups = {}
        for column in self.columns():
            groups.setdefault(self.free_changes(column[2].sources), []).append(column)
        groups.pop((), None)
        if not groups:
            return
        # A database on which the tables have rows shows the most.
        samples = sorted(samples, key=lambda pair: -sum(map(bool, pair[1]["tables"])))
        free = self.draws.sample(groups, len(groups))
        trials = [(free[i % len(free)], *samples[i // len(free) % len(samples)])
                  for i in range(max(count, len(free)))]
        changed = [self.schema.changed(self.draws, data, changes) for changes, data, _ in trials]
        for (changes, old, before), new, after in zip(trials, changed, self.run(changed, False)):
            self.counts["changed databases"] += bool(after)
            for at, name, column in groups[changes] if after else []:
                was, now = (column_bag(r["tables"][at], column.name) for r in (before, after))
                if was != now:
                    raise Disagreement("understated", (
                        f"{name}.{column.name} has the sources {sorted(column.sources)}, but is "
                        f"{dict(was)} on{self.show(old)}\nand {dict(now)} on{self.show(new)}"))

    def measure_precision(self, rounds=12, databases=10):
        """Looks for a change of each reported source alone that changes the column."""
        known = {name: change for i in self.inputs for name, change in self.sources_of(i).items()}
        if self.workflow.has_procedures:
            return []
        unproven = {(at, column.name, source) for at, _, column in self.columns()
                    for source in column.sources if source in known}
        reported = len(unproven)
        for _ in range(rounds):
            sources = sorted({source for _, _, source in unproven})
            trials = [(source, *pair) for pair in self.sample(databases * bool(sources), False)
                      for source in sources]
            changed = [self.schema.changed(self.draws, data, [known[source]])
                       for source, data, _ in trials]
            for (source, _, before), after in zip(trials, self.run(changed, False)):
                unproven -= {(at, name, of) for at, name, of in unproven if of == source and after
                             and column_bag(before["tables"][at], name)
                             != column_bag(after["tables"][at], name)}
        self.counts.update({"sources tried": reported,
                            "sources shown to act": reported - len(unproven)})
        names = list(self.outputs)
        return [f"{names[at]}.{name} <- {source}" for at, name, source in sorted(unproven)]
