"""Times global-sensitivity against leaks-when on all TPC-H and TPC-DS queries."""

import timing

MOST_TIMES_LEAKS_WHEN = 3


def main() -> None:
    rows, worst = [], 0.0
    for name, folder in [("TPC-H", "tpch"), ("TPC-DS", "tpcds")]:
        root = timing.corpus() / folder
        files = [root / "schema.sql", *sorted((root / "queries").glob("*.sql"))]
        leaks, bounds = timing.medians(
            [timing.pleakc(command, *files) for command in ("leaks-when", "global-sensitivity")],
            rounds=7)
        worst = max(worst, bounds.cpu / leaks.cpu)
        rows.append([name, f"{leaks.cpu:.3f} s", f"{bounds.cpu:.3f} s",
                     f"{bounds.cpu / leaks.cpu:.2f}", f"{bounds.megabytes:.0f} MB"])
    timing.print_table(
        ["Queries", "`leaks-when`, CPU", "`global-sensitivity`, CPU", "Ratio", "Peak memory"], rows)
    if worst > MOST_TIMES_LEAKS_WHEN:
        raise SystemExit(f"more than {MOST_TIMES_LEAKS_WHEN} times as slow as leaks-when")


if __name__ == "__main__":
    main()
