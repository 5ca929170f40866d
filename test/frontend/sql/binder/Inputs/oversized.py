"""Prints the named query, at the size given."""

import sys


def nest(size: int, before: str, core: str, after: str) -> str:
    return before * size + core + after * size


def listed(size: int, item: str, separator: str = ", ") -> str:
    return separator.join(item.format(i=i, previous=i - 1) for i in range(1, size + 1))


def functions(size: int, body: str) -> str:
    create = "CREATE FUNCTION f{i}(x int) RETURNS int LANGUAGE sql RETURN "
    return (create.format(i=0) + "x + 1;\n" + listed(size, create + body + ";\n", "")
            + f"SELECT f{size}(tip) FROM visit")


QUERIES = {
    "brackets": lambda n: f"SELECT {nest(n, '(', 'tip', ' + 1)')} FROM visit",
    "sum": lambda n: f"SELECT tip{' + pid' * n} FROM visit",
    "cases": lambda n: f"SELECT {nest(n, 'CASE tip WHEN 1 THEN 1 ELSE ', '2', ' END')} FROM visit",
    "subqueries": lambda n: nest(n, "SELECT tip + 1 AS tip FROM (", "TABLE visit", ") s"),
    "or": lambda n: "SELECT vid FROM visit WHERE " + listed(n, "tip = {i}", " OR "),
    "union": lambda n: listed(n, "SELECT tip + {i} FROM visit", " UNION ALL "),
    "joins": lambda n: "SELECT 1 FROM visit v0 " + listed(n, "JOIN visit v{i} USING (vid)", " "),
    "full-joins": lambda n: "SELECT vid FROM visit v0 "
    + listed(n, "FULL JOIN visit v{i} USING (vid)", " "),
    "stars": lambda n: nest(n, "SELECT *, * FROM (", "TABLE visit", ") s"),
    "rows": lambda n: nest(n, "SELECT s AS x, s AS y FROM (", "TABLE visit", ") s"),
    "cube": lambda n: f"SELECT count(*) FROM visit GROUP BY CUBE ({listed(n, 'tip + {i}')})",
    "repeated-calls": lambda n: functions(n, "f{previous}(x) + f{previous}(x)"),
    "branching-calls": lambda n: functions(n, "f{previous}(x + 1) + f{previous}(x + 2)"),
    "composed-calls": lambda n: functions(n, "f{previous}(f{previous}(x))"),
}

print(QUERIES[sys.argv[1]](int(sys.argv[2])))
