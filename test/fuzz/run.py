"""run.py BUILD SECONDS [TARGET...]: fuzzes each target in turn.

Corpora and failing inputs stay in BUILD/fuzz. Once a fault is mended, make its input a lit test.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

from targets import TARGETS

LONGEST_INPUT = 6000


def fuzz(build: Path, name: str, seconds: str) -> bool:
    target, folder = TARGETS[name], build / "fuzz" / name
    corpus = folder / "corpus"
    if not corpus.exists():
        corpus.mkdir(parents=True)
        for number, seed in enumerate(set(target.seeds(str(build / "bin/pleakc")))):
            (corpus / f"seed-{number}").write_bytes(seed)
    target.prepare(folder / "work")
    if (example := folder / "work" / target.file).exists():
        (corpus / "example").write_bytes(example.read_bytes())
    environment = {**os.environ, "FUZZ_FILE": target.file, "FUZZ_COMMAND": target.command,
                   "PLEAKC_VERIFY": "1"}
    with open(folder / "log", "w") as log:
        status = subprocess.call(
            [build / "bin/pleakc-fuzz", corpus, f"-max_total_time={seconds}", "-timeout=60",
             f"-max_len={LONGEST_INPUT}", "-rss_limit_mb=4096", f"-artifact_prefix={folder}/",
             "-detect_leaks=0", "-print_final_stats=1"],
            cwd=folder / "work", env=environment, stderr=log)
    runs = re.findall(r"executed_units: (\d+)", (folder / "log").read_text(errors="replace"))
    print(f"{name}: {''.join(runs)} inputs,", f"a fault: see {log.name}" if status else "no fault",
          flush=True)
    return status == 0


def main() -> int:
    build, seconds, names = Path(sys.argv[1]).resolve(), sys.argv[2], sys.argv[3:] or TARGETS
    if unknown := set(names) - set(TARGETS):
        sys.exit(f"no target '{unknown.pop()}'; there are: {', '.join(TARGETS)}")
    return 0 if all([fuzz(build, name, seconds) for name in names]) else 1


if __name__ == "__main__":
    sys.exit(main())
