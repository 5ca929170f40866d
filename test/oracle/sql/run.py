"""Checks pleakc against PostgreSQL on random workflows. The exit status is 1 if they disagree."""

import argparse
import copy
import functools
import os
import sys
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))

import postgres  # noqa: E402
from claims import PLANTED_FAULTS, collect  # noqa: E402
from judge import Judge  # noqa: E402
from schemas import Schema  # noqa: E402
from workflows import Workflow  # noqa: E402

WORKFLOWS_PER_SCHEMA = 20
BATCH = 100


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--pleakc", default=os.environ.get("PLEAKC", "pleakc"), help="the program to check")
    add("--first", type=int, default=0, help="the first seed")
    add("--count", type=int, default=100, help="how many workflows")
    add("--seeds", type=int, nargs="+", help="these seeds instead")
    add("--databases", type=int, default=4, help="databases for each workflow")
    add("--changes", type=int, default=6, help="changes of unreported sources for each workflow")
    add("--precision", type=int, default=0, metavar="N", help="measure it on every Nth workflow")
    add("--unproven", action="store_true", help="list the sources not shown to act")
    add("--show", type=int, default=3, metavar="N", help="print N failures in full")
    add("--shrink", action="store_true", help="shrink those first")
    add("--no-leaks", action="store_true", help="check only the front end and the SQL printer")
    add("--plant", action="store_true", help="plant faults, and fail unless each is caught")
    return parser.parse_args()


@functools.lru_cache(maxsize=16)
def schema(seed):
    return Schema(seed)


def workflow_of(seed, cuts=frozenset()):
    return Workflow(schema(seed // WORKFLOWS_PER_SCHEMA), seed, cuts)


class Oracle:
    def __init__(self, options, judge):
        self.options, self.judge = options, judge

    def claims(self, workflows):
        return zip(workflows, collect(self.options.pleakc, workflows, not self.options.no_leaks))

    def shrink(self, workflow, verdict):
        """Prunes branches of the workflow's choices for as long as it fails in the same way."""
        def failing(cuts):
            candidates = [workflow_of(workflow.seed, workflow.cuts | cut) for cut in cuts]
            smaller = [c for c in candidates if len(c.script()) < len(workflow.script())]
            judged = [(c, self.judge.check(c, claims)) for c, claims in self.claims(smaller)]
            return sorted((pair for pair in judged if pair[1].kind == verdict.kind),
                          key=lambda pair: len(pair[0].script()))

        while found := failing({branch} for branch in workflow.branches):
            cuts = [candidate.cuts for candidate, _ in found]
            together = failing(frozenset().union(*cuts[:n]) for n in range(2, len(cuts) + 1))
            workflow, verdict = min(found[:1] + together[:1], key=lambda p: len(p[0].script()))
        return workflow, verdict

    def describe(self, workflow, verdict):
        if self.options.shrink:
            workflow, verdict = self.shrink(workflow, verdict)
        script = workflow.script()
        used = workflow.schema.with_relatives(i for i, table in enumerate(workflow.schema.tables)
                                              if table.name.removeprefix("side.") in script)
        unused = [t.name + " " for i, t in enumerate(workflow.schema.tables) if i not in used]
        ddl = [line for line in workflow.schema.ddl.splitlines(keepends=True)
               if not any(name in line for name in unused)]
        print(f"-- seed {workflow.seed}\n{''.join(ddl)}{script}"
              f"/* {verdict.kind}: {verdict.text} */\n")

    def check(self, seeds):
        counts, failures, every = Counter(), Counter(), self.options.precision
        for at in range(0, len(seeds), BATCH):
            for workflow, claims in self.claims([workflow_of(s) for s in seeds[at:at + BATCH]]):
                verdict = self.judge.check(workflow, claims, every and workflow.seed % every == 0)
                counts += verdict.counts
                counts["statements"] += len(workflow.steps)
                for line in verdict.unproven if self.options.unproven else []:
                    print(f"seed {workflow.seed}: {line}")
                if verdict.kind:
                    failures[verdict.kind] += 1
                    if failures.total() <= self.options.show:
                        self.describe(workflow, verdict)
                    else:
                        print(f"seed {workflow.seed}: {verdict.kind}:",
                              verdict.text.splitlines()[0][:160])
                    sys.stdout.flush()
        for name, count in sorted(counts.items()):
            print(f"{name}: {count}")
        if counts["sources tried"]:
            print(f"precision: {counts['sources shown to act'] / counts['sources tried']:.1%}")
        print(f"{len(seeds)} workflows, {failures.total()} disagreements", dict(failures) or "")
        return not failures

    def catches_planted_faults(self, seeds):
        missed = dict(PLANTED_FAULTS)
        for workflow, claims in self.claims([workflow_of(seed) for seed in seeds]):
            for kind, plant in list(missed.items()):
                faulty = copy.deepcopy(claims)
                for table in faulty.tables.values():
                    plant(table)
                if faulty != claims and self.judge.check(workflow, faulty).kind == kind:
                    del missed[kind]
        for kind in PLANTED_FAULTS:
            print(f"{kind}: {'missed' if kind in missed else 'caught'}")
        return not missed


def main():
    options = arguments()
    seeds = options.seeds or range(options.first, options.first + options.count)
    with postgres.Server() as server:
        oracle = Oracle(options, Judge(server, options.databases, options.changes))
        passed = oracle.catches_planted_faults(seeds) if options.plant else oracle.check(seeds)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
