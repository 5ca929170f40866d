"""miwg.py FOLDER: checks what pleakc reads from each model against a count made from its XML."""
import json
import pathlib
import re
import subprocess
import sys
import xml.etree.ElementTree as ET

from json_report import analyse_file

MODEL = "{http://www.omg.org/spec/BPMN/20100524/MODEL}"


def label(element: ET.Element | None) -> str:
    return "" if element is None else " ".join(element.get("name", "").split())


def tag(element: ET.Element) -> str:
    return element.tag.removeprefix(MODEL) if element.tag.startswith(MODEL) else ""


def is_task(element: ET.Element) -> bool:
    return bool(re.fullmatch(r"task|(?!global)\w+Task", tag(element)))


def faults(path: pathlib.Path, totals: dict[str, int]) -> list[str]:
    status, report = analyse_file(str(path), "disclosure", "--keep-going")
    found = [diagnostic["message"] for diagnostic in report["diagnostics"]
             if status != 0 and diagnostic["severity"] == "error"]
    module = subprocess.run(["pleakc", "opt", path], capture_output=True, text=True).stdout
    texts = {json.loads(text) for text in re.findall(r'(?:id|name) = ("(?:[^"\\]|\\.)*")', module)}
    listed = re.search(r"participants = \[(.*?)\n  \]", module, re.S)
    participants = listed.group(1) if listed else ""

    root = ET.parse(path).getroot()
    by_id = {element.get("id"): element for element in root.iter() if tag(element)}
    marks = {record["data"] for record in report.get("disclosure", []) if record["mark"] != "-"}

    def expect(kind: str, name: str, holds: bool) -> None:
        totals[kind] = totals.get(kind, 0) + 1
        if not holds:
            found.append(f"lost one of the {kind}: '{name}'")

    for element in root.iter():
        kind, key = tag(element), element.get("id", "")
        if is_task(element) or re.fullmatch(r"\w+(Event|Gateway)|subProcess|callActivity", kind):
            expect("nodes", key, key in texts)
        elif kind in ("sequenceFlow", "messageFlow"):
            expect("flows", key, key in texts)
        elif kind in ("dataObjectReference", "dataStoreReference"):
            expect("data references", key, key in texts)
        elif kind == "participant" and label(element):
            expect("pools", label(element), label(element) in texts)
        elif kind == "lane" and label(element) and element.find(MODEL + "childLaneSet") is None:
            if any(is_task(by_id.get(member.text.strip(), root))
                   for member in element.findall(MODEL + "flowNodeRef")):
                expect("lanes with tasks", label(element), label(element) in participants)
        for end in element.findall(f"{MODEL}dataInputAssociation/{MODEL}sourceRef") + \
                element.findall(f"{MODEL}dataOutputAssociation/{MODEL}targetRef"):
            data = by_id.get((end.text or "").strip())
            if data is not None and tag(data).startswith(("dataObject", "dataStore")):
                behind = by_id.get(data.get("dataObjectRef") or data.get("dataStoreRef") or "")
                names = {label(data), label(behind)} - {""}
                if names:
                    expect("uses of named data", min(names), bool(names & marks))
    return [f"{path}: {fault}" for fault in found]


def main() -> int:
    paths, totals = sorted(pathlib.Path(sys.argv[1]).glob("*/*.bpmn")), {}
    found = [fault for path in paths for fault in faults(path, totals)]
    print(*found, f"{len(paths)} models: {totals}", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
