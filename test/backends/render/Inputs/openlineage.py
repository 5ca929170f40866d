"""Checks an event against what OpenLineage 2-0-2 requires of it, and prints its column lineage."""

import json
import sys
from urllib.parse import urlparse

SUBTYPES = {"DIRECT": {"IDENTITY", "TRANSFORMATION", "AGGREGATION"},
            "INDIRECT": {"JOIN", "GROUP_BY", "FILTER", "SORT", "WINDOW", "CONDITIONAL"}}


def show(title: str, fields: list[dict]) -> None:
    print(title)
    for field in fields:
        assert (field["namespace"], field["name"]) in inputs
        for step in field["transformations"]:
            assert step["subtype"] in SUBTYPES[step["type"]] and step["masking"] is False
            print(f"  {field['name']}.{field['field']} {step['type']}/{step['subtype']}:",
                  step["description"])


event = json.load(sys.stdin)
assert "run" not in event and event["schemaURL"].endswith("#/$defs/JobEvent")
assert urlparse(event["producer"]).scheme
for entity in [event["job"], *event["inputs"], *event["outputs"]]:
    assert entity["namespace"] and entity["name"]
    for facet in entity["facets"].values():
        assert urlparse(facet["_producer"]).scheme and urlparse(facet["_schemaURL"]).scheme

inputs = [(table["namespace"], table["name"]) for table in event["inputs"]]
print(event["eventTime"], event["job"]["namespace"])
print("inputs:", *(name for _, name in inputs))
for table in event["outputs"]:
    lineage = table["facets"]["columnLineage"]
    for name, column in lineage["fields"].items():
        show(f"{table['name']}.{name}", column["inputFields"])
    if lineage["dataset"]:
        show(table["name"], lineage["dataset"])
