"""Times leaks-when on all TPC-DS queries against PostgreSQL's EXPLAIN of them on empty tables."""

import os
import tempfile
import time
from pathlib import Path

import postgres
import timing

SETTLE_SECONDS = 0.05


def server_cpu(server: postgres.Server) -> float:
    """The CPU seconds of the server's sessions that have ended."""
    time.sleep(SETTLE_SECONDS)
    fields = Path(f"/proc/{server.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    folder = timing.corpus() / "tpcds"
    schema, files = folder / "schema.sql", sorted((folder / "queries").glob("*.sql"))
    lines = (line.partition("--")[0] for path in files for line in [*path.open(), ";"])
    queries = [query for query in "\n".join(lines).split(";") if query.strip()]
    with postgres.Server() as server, tempfile.NamedTemporaryFile("w") as script:
        server.psql(schema.read_text())
        script.write("".join(f"EXPLAIN {query};\n" for query in queries))
        script.flush()

        def explain() -> timing.Run:
            before = server_cpu(server)
            run = timing.run_once([server.tools / "psql", "-XAtq", "-v", "ON_ERROR_STOP=1", "-f",
                                   script.name], env=server.environment())
            run.cpu += server_cpu(server) - before
            return run

        base, text, json, front = timing.medians(
            [explain, timing.pleakc("leaks-when", schema, *files),
             timing.pleakc("leaks-when", "--format", "json", schema, *files),
             timing.pleakc("opt", "--no-ir", schema, *files)], rounds=7)
    print(f"{len(files)} files, {len(queries)} queries\n")
    timing.print_table(
        ["Command", "Wall", "CPU", "Wall / EXPLAIN", "CPU / EXPLAIN", "Peak memory"],
        [[name, f"{run.wall:.3f} s", f"{run.cpu:.2f} s", f"{run.wall / base.wall:.2f}",
          f"{run.cpu / base.cpu:.2f}", "" if run is base else f"{run.megabytes:.0f} MB"]
         for name, run in [("`EXPLAIN` through psql", base), ("`leaks-when`", text),
                           ("`leaks-when --format json`", json),
                           ("Starting, parsing and binding alone", front)]])


if __name__ == "__main__":
    main()
