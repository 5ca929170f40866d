"""Prints each record of a leaks-when report on one line: its sources, and its cases."""
import json
import sys

for record in json.load(sys.stdin)["leaks"]:
    cases = " | ".join(f"{case['leaks']} WHEN {case['when']}" for case in record["cases"])
    print(f"{record['table']}.{record['column']}: value [{' '.join(record['value_sources'])}] "
          f"condition [{' '.join(record['condition_sources'])}] {cases}".rstrip())
