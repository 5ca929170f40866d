"""run_tests.py BUILD [LIT ARGUMENTS]: runs the unit tests and the lit tests, and counts them."""
import collections
import json
import pathlib
import subprocess
import sys

LIT = "/usr/lib/llvm-14/build/utils/lit/lit.py"
TESTS = pathlib.Path(__file__).resolve().parents[1]


def run(command: list, results: pathlib.Path) -> tuple[bool, dict]:
    results.unlink(missing_ok=True)
    passed = subprocess.run(command).returncode == 0
    return passed, json.loads(results.read_text()) if results.exists() else {}


def main() -> int:
    build, chosen = pathlib.Path(sys.argv[1]), sys.argv[2:]
    results = build / "results.json"
    counts = collections.Counter()
    units_passed = True
    if not chosen:
        units_passed, units = run(
            [build / "bin/pleakc-unit", "--gtest_brief=1", f"--gtest_output=json:{results}"],
            results)
        counts["FAIL"] = units.get("failures", 1)
        counts["PASS"] = units.get("tests", 1) - counts["FAIL"]
    lit_passed, lit = run([sys.executable, LIT, "-sv", "--no-progress-bar", "--param",
                           f"build={build}", "-o", results, *(chosen or [TESTS])], results)
    counts.update(test["code"] for test in lit.get("tests", []))
    passed, skipped = counts.pop("PASS", 0), counts.pop("UNSUPPORTED", 0)
    print(f"{passed} passed, {counts.total()} failed, {skipped} skipped")
    return 0 if units_passed and lit_passed else 1


if __name__ == "__main__":
    sys.exit(main())
