"""leaks.py FILE [ARGUMENT...]: leaks-when on a sketch or a .bpmn file, a line for each fact.

Sources leave out `table.*`, which would be on every line.
"""
import pathlib
import sys

from json_report import analyse, analyse_file

path, arguments = sys.argv[1], ["leaks-when", *sys.argv[2:]]
status, report = (analyse_file(path, *arguments) if path.endswith(".bpmn")
                  else analyse(pathlib.Path(path).read_text(), *arguments))
print(f"status {status}")
for diagnostic in report["diagnostics"]:
    print(f"{diagnostic['severity']} {diagnostic['code']}: {diagnostic['message']}")
for record in report.get("leaks", []):
    values, conditions = (" ".join(sorted(s for s in record[key] if not s.endswith(".*")))
                          for key in ("value_sources", "condition_sources"))
    cases = " | ".join(f"{case['leaks']} WHEN {case['when']}" for case in record["cases"])
    print(f"{record['table']}.{record['column']}: seen [{', '.join(record['seen_by'])}] "
          f"value [{values}] condition [{conditions}] {' '.join(cases.split())}")
