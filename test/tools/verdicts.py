"""Runs `pleakc check` on each model of a file, and on variants of it. Usage: verdicts.py FILE

    == title                         a model follows, in the language of sketch.py
    = CODE ... | TEXT                its diagnostics, if it has any; one of them holds TEXT
    ! OLD => NEW && OLD => NEW       a variant, with each OLD replaced wherever it stands
    = CODE ... | TEXT                the variant's diagnostics

A code is an error's, or ends in `?` for a warning's. `\\n` in OLD or NEW is a line break.
"""

import re
import sys
from typing import Iterator

from json_report import analyse


def mismatch(sketch: str, verdict: str, arguments: list[str]) -> str:
    """What is wrong with the diagnostics; empty if they are as the verdict says."""
    codes, _, text = (part.strip() for part in verdict.partition("|"))
    status, report = analyse(sketch, "check", *arguments)
    found = report["diagnostics"]
    actual = {d["code"] + "?" * (d["severity"] == "warning") for d in found}
    errors = {code for code in actual if not code.endswith("?")}
    expected_status = 1 if errors - {"secret-exposed"} else 3 if errors else 0
    if (actual == set(codes.split()) and status == expected_status
            and (not text or any(text in d["message"] for d in found))):
        return ""
    return f"status {status}" + "".join(f"\n  {d['message']} [{d['code']}]" for d in found)


def models(path: str) -> Iterator[tuple[str, str, str]]:
    """The title, sketch and verdict of each model and variant."""
    with open(path, encoding="utf-8") as file:
        cases = re.split(r"^== ", file.read(), flags=re.M)[1:]
    for case in cases:
        title, *lines = [line for line in case.splitlines() if line and line[0] != "#"]
        base = "\n".join(line for line in lines if line[0] not in "!=") + "\n"
        variants = [["", ""]]
        for line in lines:
            if line[0] == "!":
                variants.append([line[1:].strip(), ""])
            elif line[0] == "=":
                variants[-1][1] = line[1:]
        for edits, verdict in variants:
            sketch = base
            for edit in filter(None, edits.split(" && ")):
                old, new = (side.strip().replace("\\n", "\n") for side in edit.split("=>"))
                assert old in sketch, f"{title}: there is no '{old}'"
                sketch = sketch.replace(old, new)
            yield f"{title} [{edits}]", sketch, verdict


def main() -> int:
    cases = list(models(sys.argv[1]))
    failures = 0
    for title, sketch, verdict in cases:
        if problem := mismatch(sketch, verdict, sys.argv[2:]):
            print(f"{title}: expected{verdict or ' nothing'}, but got {problem}")
            failures += 1
    return 1 if failures or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
