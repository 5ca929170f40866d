"""sources.py ARGUMENT...: leaks-when, with a line for each diagnostic and each column.

Sources are sorted, and leave out `table.*`, which would be on every line.
"""
import json
import subprocess
import sys

done = subprocess.run(["pleakc", "leaks-when", "--format", "json", *sys.argv[1:]],
                      capture_output=True, text=True)
if done.returncode not in (0, 1):
    sys.exit(done.stderr or f"status {done.returncode}")
report = json.loads(done.stdout)
for fault in report["diagnostics"]:
    print(f"line {fault['line']}: {fault['severity']}: {fault['message']} [{fault['code']}]")
for record in report.get("leaks", []):
    values, conditions = (" ".join(sorted(s for s in record[key] if not s.endswith(".*")))
                          for key in ("value_sources", "condition_sources"))
    cases = " | ".join(f"{case['leaks']} WHEN {case['when']}" for case in record["cases"])
    print(f"{record['table']}.{record['column']}: value [{values}] condition [{conditions}]",
          " ".join(cases.split()) or "never")
