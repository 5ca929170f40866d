"""Fails unless a JSON report has a case and a source for each column, and nothing opaque."""
import json
import sys

report = json.load(sys.stdin)
assert report["leaks"]
assert not [d for d in report["diagnostics"] if d["code"] == "opaque" or d["severity"] == "error"]
for record in report["leaks"]:
    assert record["cases"] and record["value_sources"] + record["condition_sources"], record
