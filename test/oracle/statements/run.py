"""Runs scripts in PostgreSQL, and compares what they leave with what pleakc says of them.

    run.py CASES [--plant OLD NEW]

CASES holds parts that start with a line `--- schema`, `--- data` or `--- case NAME`. Each case runs
on the latest schema and data, and pleakc sees all but the data. Three things must hold:

- the IR of each output, printed as SQL and run before the script, gives the rows left after it;
- so does the `sql` of each column in the report, for that column's distinct values;
- a table whose rows the script changes is among the outputs.

`--plant` replaces text in the scripts that pleakc sees, to show that a fault would be found.
"""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import postgres
from timing import PLEAKC

Rows = list[tuple[str, ...]]


def cases(text: str) -> Iterator[tuple[str, str, str, str]]:
    """The name, schema, data and script of each."""
    latest = {"schema": "", "data": ""}
    parts = re.split(r"^--- (schema|data|case) ?(.*)\n", text, flags=re.MULTILINE)[1:]
    for kind, name, body in zip(parts[::3], parts[1::3], parts[2::3]):
        if kind == "case":
            yield name, latest["schema"], latest["data"], body
        else:
            latest[kind] = body


def pleakc(script: str, *arguments: str) -> str:
    done = subprocess.run([PLEAKC, *arguments, "-"], input=script, capture_output=True, text=True)
    if done.returncode:
        raise ValueError(f"status {done.returncode}\n{done.stderr}")
    return done.stdout


def fetched(cursor: Any) -> Rows:
    return sorted(tuple(map(repr, row)) for row in cursor.fetchall())


def rows(cursor: Any, query: str) -> Rows:
    cursor.execute(query)
    return fetched(cursor)


def contents(cursor: Any) -> dict[str, Rows]:
    """Each table's own rows, by the name that reports give it. Partitions are left out."""
    cursor.execute("""
        SELECT CASE WHEN nspname = 'public' OR nspname LIKE 'pg_temp%' THEN relname
                    ELSE nspname || '.' || relname END, c.oid::regclass::text, relkind
        FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
        WHERE c.oid >= 16384 AND relkind IN ('r', 'p', 'v', 'm') AND NOT relispartition""")
    return {name: rows(cursor, f"SELECT * FROM {'ONLY' * (kind == 'r')} {table}")
            for name, table, kind in cursor.fetchall()}


def run_script(cursor: Any, script: str) -> dict[str, Rows]:
    """Statements end at the end of a line. Returns what they show."""
    results: dict[str, Rows] = {}
    for statement in filter(str.strip, script.split(";\n")):
        cursor.execute(statement)
        if cursor.description:
            results[f"result_{len(results) + 1}" if results else "result"] = fetched(cursor)
    return results


def faults(cursor: Any, schema: str, data: str, script: str, analysed: str) -> Iterator[str]:
    listing = pleakc(schema + analysed, "opt", "--format", "sql")
    queries = dict(re.findall(r"^-- (.*)\n-- returns .*\n((?s:.*?));$", listing, re.MULTILINE))
    leaks = json.loads(pleakc(schema + analysed, "leaks-when", "--format", "json"))["leaks"]
    cursor.execute("DISCARD ALL")
    cursor.execute("DROP SCHEMA IF EXISTS public, side CASCADE; CREATE SCHEMA public")
    cursor.execute(schema + data)
    before = contents(cursor)
    predicted = {table: rows(cursor, query) for table, query in queries.items()}
    columns: dict[str, list[tuple[str, Rows]]] = {}
    for leak in leaks:
        if leak["sql"] is None:
            yield f"{leak['table']}.{leak['column']} has no query"
            return
        columns.setdefault(leak["table"], []).append((leak["column"], rows(cursor, leak["sql"])))

    results = run_script(cursor, script)
    left = contents(cursor) | results
    for table, found in left.items():
        if table not in predicted and found != before.get(table, []):
            yield f"{table} changes, but is no output"
    for table, expected in predicted.items():
        if expected != left.get(table):
            yield f"{table}: the IR gives {expected}, and PostgreSQL {left.get(table)}"
            continue
        for index, (column, values) in enumerate(columns[table]):
            if values != sorted({(row[index],) for row in expected}):
                yield f"{table}.{column}: the report gives {values}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--plant", nargs=2, metavar=("OLD", "NEW"))
    options = parser.parse_args()
    count = wrong = 0
    with postgres.Server() as server:
        connection = server.connect()
        connection.cursor().execute("CREATE ROLE clerk")
        for name, schema, data, script in cases(options.cases.read_text()):
            analysed = script.replace(*options.plant) if options.plant else script
            if options.plant and analysed == script:
                continue
            try:
                found = list(faults(connection.cursor(), schema, data, script, analysed))
            except (ValueError, connection.Error) as error:
                found = [str(error)]
                connection.cursor().execute("ROLLBACK")
            count, wrong = count + 1, wrong + bool(found)
            for fault in found:
                print(f"{name}: {fault}")
    print(f"{count} scripts, {wrong} wrong")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
