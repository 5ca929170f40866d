"""Times leaks-when on each whole model of the corpus that has SQL."""

import timing


def main() -> None:
    models = sorted((timing.corpus() / "sql-workflows").glob("*.bpmn"))
    runs = timing.medians([timing.pleakc("leaks-when", model) for model in models])
    timing.print_table(["Model", "Wall", "CPU", "Peak memory"],
                       [[model.stem, f"{run.wall:.3f} s", f"{run.cpu:.3f} s",
                         f"{run.megabytes:.0f} MB"] for model, run in zip(models, runs)])


if __name__ == "__main__":
    main()
