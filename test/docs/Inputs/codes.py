"""codes.py ROOT: lists the diagnostic codes in the source that docs/diagnostics.md lacks."""
import pathlib
import re
import sys

root = pathlib.Path(sys.argv[1])
RAISED = r'(?:\.(?:error|warning|note)\(|InputError\(|Severity::\w+,)\s*"([a-z]+(?:-[a-z]+)*)",'
codes = {code for layer in ("ir", "frontend", "passes", "backends", "driver")
         for path in (root / layer).rglob("*.cpp") for code in re.findall(RAISED, path.read_text())}
manual = (root / "docs/diagnostics.md").read_text()
print(*(f"undocumented: {code}" for code in sorted(codes) if f"| `{code}` |" not in manual),
      f"{len(codes)} codes", sep="\n")
