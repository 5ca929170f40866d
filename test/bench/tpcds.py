"""Times leaks-when on all TPC-DS queries against PostgreSQL's EXPLAIN of them on empty tables."""

import contextlib
import os
import tempfile
import time
from pathlib import Path

import postgres
import timing


def status_of(process: Path) -> list[str]:
    return (process / "stat").read_text(errors="replace").rpartition(")")[2].split()


def has_session(server: postgres.Server) -> bool:
    """A session that has ended, but is not yet counted, has an empty command line."""
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if int(status_of(process)[1]) == server.pid:
                title = (process / "cmdline").read_text()
                if not title or "[local]" in title:
                    return True
    return False


def server_cpu(server: postgres.Server) -> float:
    """The CPU seconds of the server's sessions, once they have all ended."""
    while has_session(server):
        time.sleep(0.01)
    fields = status_of(Path(f"/proc/{server.pid}"))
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
