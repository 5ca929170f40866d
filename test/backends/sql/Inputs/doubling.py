"""Prints chains of steps that each reuse the one before, and runs them."""

import subprocess

import postgres

STEPS = 30
INPUTS = [0, 3, 7]
SCHEMA = "CREATE TABLE t0 (x int);"


def expected(x):
    for _ in range(STEPS):
        x = (x * x + x + 1) % 101
    return x


def nested_queries():
    query = "SELECT x FROM t0"
    for _ in range(STEPS):
        query = f"SELECT (x * x + x + 1) % 101 AS x FROM ({query}) s"
    return query


def joined_tables():
    return "".join(f"CREATE TABLE t{i + 1} AS SELECT DISTINCT (a.x * b.x + a.x + 1) % 101 AS x "
                   f"FROM t{i} a JOIN t{i} b USING (x);" for i in range(STEPS))


def nested_calls(guard):
    """Behind a guard the value may fail, so it must be computed on demand."""
    return ("CREATE FUNCTION f(x int) RETURNS int LANGUAGE sql RETURN (x * x + x + 1) % 101;"
            f"SELECT {guard.format('f(' * STEPS + 'x' + ')' * STEPS)} FROM t0")


with postgres.Server() as server:
    server.psql(f"{SCHEMA} INSERT INTO t0 SELECT unnest(ARRAY{INPUTS})")
    for script in [nested_queries(), joined_tables(), nested_calls("{}"),
                   nested_calls("CASE WHEN x >= 0 THEN {} END")]:
        printed = subprocess.check_output(["pleakc", "opt", "--format", "sql", "-"],
                                          input=SCHEMA + script, text=True)
        query = printed.split("\n\n")[-1]
        assert len(query) < 400 * STEPS, query
        assert set(map(int, server.psql(query).split())) == set(map(expected, INPUTS)), query
