"""Compares pleakc with the labels and matrices that come with Pleak's published models.

Prints each model's verdicts, and each cell that differs. Usage: pleak_matrices.py FOLDER
"""

import csv
import sys
from pathlib import Path

from json_report import analyse_file

STRENGTH = ["-", "S", "MF-H", "MF-V", "H", "V", "O"]


def read_matrix(path: Path) -> dict[tuple[str, str], str]:
    with open(path, encoding="utf-8", newline="") as file:
        header, *rows = [[" ".join(c.split()) for c in row] for row in csv.reader(file) if row]
    return {(row[0], column): cell for row in rows for column, cell in zip(header[1:], row[1:])}


def our_matrices(model: str) -> dict[str, dict[tuple[str, str], str]]:
    report = analyse_file(model, "disclosure", "--keep-going")[1]
    columns: dict[str, set[str]] = {}
    marks, extended = {}, {}
    for r in report["disclosure"]:
        columns.setdefault(r["column"], set()).add(r["data"])
        marks[r["participant"], r["data"]] = r["mark"]
        marks["Shared over", r["data"]] = "-"
        extended[r["participant"], r["data"]] = [kind[0].upper() for kind in r["through"]]
    for r in report["channels"]:
        key = "Shared over", r["data"]
        marks[key] = max(marks[key], r["mark"], key=STRENGTH.index)

    names = sorted(set().union(*columns.values()))
    dependency = {(a, b): "#" if a == b else "-" for a in names for b in names}
    for r in analyse_file(model, "dependencies", "--keep-going")[1]["dependencies"]:
        dependency[r["data"], r["depends_on"]] = r["kind"][0].upper()
    return {
        "simple": {(row, ", ".join(sorted(data))):
                   max((marks[row, datum] for datum in data), key=STRENGTH.index)
                   for row in {row for row, _ in marks} for data in columns.values()},
        "extended": {key: ", ".join([mark] + extended.get(key, [])) for key, mark in marks.items()},
        "dependency": dependency,
    }


def main() -> None:
    cells = differing = 0
    for model in sorted(Path(sys.argv[1]).glob("*/*.bpmn")):
        report = analyse_file(str(model), "check")[1]
        exposed = [f"{r['participant']} ({' + '.join(r['holds'])})" for r in report["secrets"]]
        assert bool(exposed) == (model.parent.name == "violation"), model
        codes = {d["code"] + "?" * (d["severity"] == "warning") for d in report["diagnostics"]}
        print(f"{model.stem}: exposed to {', '.join(exposed) or 'nobody'};",
              " ".join(sorted(codes - {"secret-exposed"})) or "valid")
        for name, ours in our_matrices(str(model)).items():
            theirs = read_matrix(model.with_suffix(f".{name}.csv"))
            for key in sorted(ours.keys() | theirs.keys()):
                old, new = theirs.get(key, "absent"), ours.get(key, "absent")
                cells += 1
                if sorted(old.split(", ")) != sorted(new.split(", ")):
                    differing += 1
                    print(f"  {name} [{key[0]} / {key[1]}] {old} => {new}")
    print(f"{differing} of {cells} cells differ")


if __name__ == "__main__":
    main()
