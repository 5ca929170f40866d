"""dumped_queries.py FOLDER...: each query in FOLDER/queries, as written and as a dumped view.

Both must be analysed with no diagnostic, and give each column the same sources.
"""
import json
import subprocess
import sys
from pathlib import Path

import postgres


def sources(script: str) -> dict[str, list[tuple[list[str], list[str]]]]:
    done = subprocess.run(["pleakc", "leaks-when", "--format", "json", "-"], input=script,
                          capture_output=True, text=True)
    assert done.returncode == 0 and not done.stderr, done.stderr
    tables: dict[str, list[tuple[list[str], list[str]]]] = {}
    for leak in json.loads(done.stdout)["leaks"]:
        tables.setdefault(leak["table"], []).append(
            (sorted(leak["value_sources"]), sorted(leak["condition_sources"])))
    return tables


def main() -> None:
    with postgres.Server() as server:
        for folder in map(Path, sys.argv[1:]):
            cursor = server.connect().cursor()
            script = (folder / "schema.sql").read_text()
            cursor.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public;" + script)
            for number, path in enumerate(sorted(folder.glob("queries/*.sql"))):
                query = path.read_text().strip().rstrip(";")
                cursor.execute(f"SELECT * FROM ({query}\n) q LIMIT 0")
                names = ", ".join(f"c{i}" for i in range(len(cursor.description)))
                view = f"CREATE VIEW q{number} ({names}) AS {query}\n;\n"
                cursor.execute(view)
                script += view
            dump = subprocess.check_output(["pg_dump", "--schema-only"], env=server.environment(),
                                           text=True)
            written, dumped = sources(script), sources(dump)
            differing = [view for view in written if written[view] != dumped[view]]
            print(f"{folder.name}: {len(dumped)} views, differing: {differing}")


if __name__ == "__main__":
    main()
