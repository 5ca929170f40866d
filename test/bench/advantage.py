"""What `--sweep` adds to one run of `pleakc advantage`, on the example's tables with more ships."""

import random
import shutil
import tempfile
from pathlib import Path

from timing import medians, pleakc, print_table

EXAMPLE = Path(__file__).resolve().parents[2] / "docs/examples/ships"
QUERIES = {
    "The example's count": (EXAMPLE / "count.sql").read_text(),
    "A sum of products": "SELECT sum(latitude * longitude) FROM ship;",
}


def write_ships(path: Path, count: int) -> None:
    draw = random.Random(1)
    path.write_text("ship_id,name,latitude,longitude,max_speed\n" + "".join(
        f"{i},s{i},{draw.uniform(0, 300):.1f},{draw.uniform(0, 300):.1f},{draw.randint(20, 90)}\n"
        for i in range(count)))


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        data, query = Path(scratch, "data"), Path(scratch, "query.sql")
        shutil.copytree(EXAMPLE / "data", data)
        for count in (50, 100_000):
            write_ships(data / "ship.csv", count)
            for name, text in QUERIES.items():
                query.write_text(text)
                command = ["advantage", EXAMPLE / "schema.sql", query, "--data", data, "--goal",
                           EXAMPLE / "goal.sql", "--constraints", EXAMPLE / "constraints.att"]
                one, sweep = medians([pleakc(*command), pleakc(*command, "--sweep")])
                rows.append([name, f"{count:,}", f"{one.cpu:.2f} s", f"{sweep.cpu / one.cpu:.2f}×"])
    print_table(["Query", "Ships", "One run, CPU", "With `--sweep`"], rows)


if __name__ == "__main__":
    main()
