"""run.py [NAME...]: runs the benchmarks named, or all in this folder, one after the other."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> int:
    known = {path.stem: path for path in sorted(HERE.glob("*.py")) if path.stem != "run"}
    names = sys.argv[1:] or list(known)
    if unknown := [name for name in names if name not in known]:
        print(f"no benchmark '{unknown[0]}'; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    environment = {"PLEAKC": str(HERE.parents[1] / "build/bin/pleakc"), **os.environ,
                   "PYTHONPATH": str(HERE.parent / "tools"), "PYTHONDONTWRITEBYTECODE": "1"}
    failed = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        if subprocess.call([sys.executable, known[name]], env=environment):
            failed.append(name)
    if failed:
        print(f"\nfailed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
