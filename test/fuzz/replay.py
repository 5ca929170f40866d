"""Runs pleakc on each input that once made a fuzz target fail."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from targets import TARGETS

inputs = sorted(Path(__file__).resolve().parent.glob("Inputs/*/*"))
for path in inputs:
    target = TARGETS[path.parent.name]
    with tempfile.TemporaryDirectory() as folder:
        target.prepare(Path(folder))
        shutil.copy(path, Path(folder) / target.file)
        run = subprocess.run(["pleakc", *target.command.split(), "--format", "json"], cwd=folder,
                             capture_output=True, text=True, errors="replace")
    faults = [word for word in ("internal error", "invalid-ir", "Sanitizer") if word in run.stderr]
    assert 0 <= run.returncode <= 3 and not faults, f"{path}: {run.returncode}\n{run.stderr}"
print(len(inputs), "inputs replayed")
