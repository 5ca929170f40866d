"""Runs pleakc on a model and reads its JSON."""

import json
import subprocess
import tempfile

from sketch import to_bpmn
from timing import PLEAKC


def analyse_file(path: str, *arguments: str) -> tuple[int, dict]:
    done = subprocess.run([PLEAKC, *arguments, "--format", "json", path], capture_output=True)
    assert done.returncode in (0, 1, 3), f"status {done.returncode}: {done.stderr.decode()}"
    return done.returncode, json.loads(done.stdout)


def analyse(sketch: str, *arguments: str) -> tuple[int, dict]:
    with tempfile.NamedTemporaryFile("w", suffix=".bpmn", encoding="utf-8") as file:
        file.write(to_bpmn(sketch))
        file.flush()
        return analyse_file(file.name, *arguments)
