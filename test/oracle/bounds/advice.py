"""advice.py WORKFLOWS: declares what the reasons of infinite bounds ask for, and counts the bounds
that then are finite."""

import random
import re
import sys
from collections import Counter

from catalogue import Catalogue
from run import report_on, script_of
from workflows import Generator


def main() -> None:
    tally: Counter[str] = Counter()
    for seed in range(int(sys.argv[1])):
        draw = random.Random(seed)
        catalogue = Catalogue(draw)
        steps = Generator(draw, False).workflow()
        asked: dict[str, list] = {}
        for figure, record in report_on(catalogue, steps).items():
            if record["sensitivity"] == "inf":
                asked.setdefault(record["reason"], []).append(figure)
        for reason, figures in asked.items():
            if "NOT NULL" in reason or "loop" in reason:
                tally["need a change of the schema or the model"] += len(figures)
                continue
            advised = "".join(f"{text};" for text in re.findall("`(.*?)`", reason))
            advised = advised.replace("cap N", "cap 3").replace("LOW HIGH", "1 5")
            after = report_on(catalogue, steps, advised=advised)
            for figure in figures:
                is_cured = after[figure]["sensitivity"] != "inf"
                tally["become finite" if is_cured else "stay infinite"] += 1
                if not is_cured:
                    print(f"Seed {seed}, {figure}: {reason}\n{script_of(catalogue, steps)[1]}\n"
                          f"then: {after[figure]['reason']}\n")
    print(", ".join(f"{count} {verdict}" for verdict, count in sorted(tally.items())))


if __name__ == "__main__":
    main()
