"""The cost of `sensitivity` against the plain query, on generated TPC-H-shaped data.

In PostgreSQL the plain query is run by psql, and times are the CPU seconds of client and server
together, without parallel workers. In SQLite both sides are pleakc, and both load the files.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import postgres
from timing import PLEAKC, Run, corpus, print_table, run_once

NATIONS = """ALGERIA ARGENTINA BRAZIL CANADA EGYPT ETHIOPIA FRANCE JAPAN INDIA INDONESIA IRAN IRAQ
GERMANY JORDAN KENYA MOROCCO MOZAMBIQUE PERU CHINA ROMANIA SAUDI_ARABIA VIETNAM RUSSIA
UNITED_KINGDOM UNITED_STATES"""
BACKGROUND_PROCESSES = 4  # The checkpointer, two writers and the replication launcher.
# Beyond the corpus's one range, for the query that takes a minimum under a private filter.
MORE_CONSTRAINTS = {"bench18": "lineitem.l_quantity range 1 50;"}


def one_of(words: str, index: str = "") -> str:
    choices = [word.replace("_", " ") for word in words.split()]
    return f"(ARRAY{choices})[{index or number(1, len(choices))}]"


def number(low: int, high: int) -> str:
    return f"({low} + floor(random() * {high - low + 1})::int)"


def generator(lines: int) -> str:
    """With TPC-H's proportions and selectivities. Dates are days from 1980."""
    orders, parts, customers, suppliers = lines // 4, lines // 30, lines // 40, lines // 600
    note = "left(md5(i::text), 26)"

    def supplier(part: str, which: str) -> str:
        return f"({part} + {which} * {suppliers // 4}) % {suppliers} + 1"

    return f"""
SELECT setseed(0.5);
INSERT INTO region SELECT i, {one_of("AFRICA AMERICA ASIA EUROPE MIDDLE_EAST", "i + 1")}, {note}
  FROM generate_series(0, 4) i;
INSERT INTO nations SELECT i, {one_of(NATIONS, "i + 1")}, i % 5, {note}
  FROM generate_series(0, 24) i;
INSERT INTO supplier SELECT i, 'Supplier#' || i, {note}, {number(0, 24)}, i,
  {number(-99999, 999999)} / 100.0, {note} FROM generate_series(1, {suppliers}) i;
INSERT INTO customer SELECT i, 'Customer#' || i, {note}, {number(0, 24)}, i,
  {number(-99999, 999999)} / 100.0, {one_of("AUTOMOBILE BUILDING FURNITURE MACHINERY HOUSEHOLD")},
  {note} FROM generate_series(1, {customers}) i;
INSERT INTO part SELECT i, {one_of("violet" + " plain" * 18)} || ' thing', 'Maker',
  'Brand#' || {number(1, 5)} || {number(1, 5)},
  concat_ws(' ', {one_of("STANDARD SMALL MEDIUM LARGE ECONOMY PROMO")},
            {one_of("ANODIZED BURNISHED PLATED POLISHED BRUSHED")},
            {one_of("TIN NICKEL BRASS STEEL COPPER")}), {number(1, 50)},
  {one_of("SM LG MED JUMBO WRAP")} || ' ' || {one_of("CASE BOX BAG JAR PKG PACK CAN DRUM")},
  {number(900, 2100)}, {note} FROM generate_series(1, {parts}) i;
INSERT INTO partsupp SELECT i, {supplier("i", "j")}, {number(1, 9999)},
  {number(100, 100000)} / 100.0, {note} FROM generate_series(1, {parts}) i, generate_series(0, 3) j;
INSERT INTO orders SELECT i, {number(1, customers)}, 'O', {number(1000, 500000)},
  {number(4383, 6788)}, {one_of("1-URGENT 2-HIGH 3-MEDIUM 4-NOT_SPECIFIED 5-LOW")},
  'Clerk#' || i % 1000, 0, {note} FROM generate_series(1, {orders}) i;
INSERT INTO lineitem SELECT i, part, {supplier("part", number(0, 3))}, j, units,
  units * {number(900, 2100)}, {number(0, 10)} / 100.0, {number(0, 8)} / 100.0,
  CASE WHEN shipped > 5630 THEN 'N' ELSE {one_of("R A")} END,
  CASE WHEN shipped > 5646 THEN 'O' ELSE 'F' END,
  shipped, ordered + {number(30, 90)}, shipped + {number(1, 30)},
  {one_of("DELIVER_IN_PERSON COLLECT_COD NONE TAKE_BACK_RETURN")},
  {one_of("REG_AIR AIR RAIL SHIP TRUCK MAIL FOB")}, {note}
  FROM (SELECT o_orderkey AS i, j, {number(1, parts)} AS part, {number(1, 50)} AS units,
               o_orderdatef AS ordered, o_orderdatef + {number(1, 121)} AS shipped
        FROM orders, LATERAL generate_series(1, 1 + o_orderkey % 7) j) drawn;
VACUUM ANALYZE;"""


def with_server_time(server: postgres.Server, command: list[Any]) -> Run:
    def seconds_of_ended_sessions() -> float:
        children = Path(f"/proc/{server.pid}/task/{server.pid}/children")
        while len(children.read_text().split()) > BACKGROUND_PROCESSES:
            time.sleep(0.01)
        fields = Path(f"/proc/{server.pid}/stat").read_text().split()
        return (int(fields[15]) + int(fields[16])) / os.sysconf("SC_CLK_TCK")

    before = seconds_of_ended_sessions()
    run = run_once(command, env=server.environment())
    run.cpu += seconds_of_ended_sessions() - before
    return run


def measure(
    server: postgres.Server, engine: str, query: Path, folder: Path, rounds: int
) -> list[Run]:
    """The plain query, the analysis at a fixed beta, and the analysis with the search."""
    inputs = [query.parent / "tcph_float_schema.sql", query]
    (folder / "all.att").write_text(
        (query.parent / "tcph_constraints.att").read_text() + MORE_CONSTRAINTS.get(query.stem, "")
    )
    source = ["--db", server.url()] if engine == "postgres" else ["--data", folder]
    analysis = [
        PLEAKC,
        "sensitivity",
        *inputs,
        *source,
        "--norms",
        query.parent,
        "--constraints",
        folder / "all.att",
        "--format",
        "json",
    ]
    plain = [
        PLEAKC,
        "opt",
        "--passes",
        "evaluate",
        "--table",
        "result",
        "--format",
        "json",
        *inputs,
        *source,
    ]
    if engine == "postgres":
        text = " ".join(query.read_text().split())
        if text.startswith("insert into temporary"):
            text = text.replace("insert into temporary", "WITH temporary AS (").replace(";", ")", 1)
        plain = [server.tools / "psql", "-XAt", "-v", "ON_ERROR_STOP=1", "-c", text]
    commands = [plain, [*analysis, "--beta", "0.1"], analysis]
    runs = [[with_server_time(server, command) for command in commands] for _ in range(rounds)]
    return [min(own, key=lambda run: run.cpu) for own in zip(*runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[600_000], help="of lineitem")
    parser.add_argument(
        "--engines", nargs="+", choices=["postgres", "sqlite"], default=["postgres", "sqlite"]
    )
    parser.add_argument("--queries", nargs="+", help="such as 1_1 (default: all)")
    parser.add_argument("--rounds", type=int, default=2, help="of which the fastest counts")
    options = parser.parse_args()
    tpch = corpus() / "sensitivity/tpch"
    queries = (
        [tpch / f"bench{name}.sql" for name in options.queries]
        if options.queries
        else sorted(tpch.glob("bench*.sql"))
    )
    summary = []
    for rows in options.rows:
        with postgres.Server(
            max_parallel_workers_per_gather="0", work_mem="64MB", shared_buffers="256MB"
        ) as server:
            folder = Path(tempfile.mkdtemp())
            try:
                server.psql((tpch / "tcph_float_schema.sql").read_text() + generator(rows))
                for norm in tpch.glob("*.nrm") if "sqlite" in options.engines else []:
                    server.psql(
                        f"\\copy {norm.stem} TO '{folder / norm.stem}.csv' (FORMAT csv, HEADER)"
                    )
                for engine in options.engines:
                    runs = {}
                    for query in queries:
                        runs[query] = measure(server, engine, query, folder, options.rounds)
                        print(
                            rows,
                            engine,
                            query.stem,
                            *(f"{run.cpu:.2f} s" for run in runs[query]),
                            file=sys.stderr,
                        )
                    ratios = [[own[i].cpu / own[0].cpu for own in runs.values()] for i in (1, 2)]
                    memory = max(run.megabytes for own in runs.values() for run in own[1:])
                    summary.append(
                        [
                            f"{rows:,}",
                            engine,
                            len(runs),
                            *(
                                f"{sum(own[i].cpu for own in runs.values()):.1f} s"
                                for i in range(3)
                            ),
                            *(f"{statistics.median(own):.1f}× ({max(own):.1f}×)" for own in ratios),
                            f"{memory:.0f} MB",
                        ]
                    )
            finally:
                shutil.rmtree(folder)
    print_table(
        [
            "Rows",
            "Engine",
            "Queries",
            "Plain, in all",
            "Fixed β",
            "Search",
            "Fixed β / plain: median (worst)",
            "Search / plain",
            "pleakc's memory",
        ],
        summary,
    )


if __name__ == "__main__":
    main()
