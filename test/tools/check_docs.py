"""check_docs.py PAGE...: runs the commands in the pages' `console` blocks and checks their links.

A line that starts with `$ ` is a command, which runs in a scratch folder that holds the
checkout's docs/. The lines below it are its output, standard error included; a line of `...`
stands for any lines. `./dev run` stands for `pleakc`.
"""
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parents[2]


def examples(page: str) -> list[tuple[str, list[str]]]:
    found = []
    for block in re.findall(r"^```console\n(.*?)^```", page, re.M | re.S):
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith("$ "):
                found.append((line[2:].replace("./dev run", "pleakc"), []))
            else:
                found[-1][1].append(line.rstrip())
    return found


def matches(expected: list[str], output: str) -> bool:
    pattern = "".join(r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line) + r" *\n"
                      for line in expected)
    return re.fullmatch(pattern + r"\n*", output) is not None


def faults(path: pathlib.Path, scratch: str) -> list[str]:
    page, found = path.read_text(), []
    for command, expected in examples(page):
        output = subprocess.run(command, shell=True, cwd=scratch, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
        if not matches(expected, output):
            found.append(f"{path}: '{command}' printed:\n{output}")
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", page, flags=re.M | re.S)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        if not (path.parent / target).exists():
            found.append(f"{path}: the link to {target} is broken")
    return found


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "docs", pathlib.Path(scratch) / "docs")
        found = [fault for page in sys.argv[1:] for fault in faults(pathlib.Path(page), scratch)]
    print("\n".join(found))
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
