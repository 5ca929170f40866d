"""Plays the best Bayesian attacker against the noise that `pleakc advantage` advises.

The attacker knows the prior, the query, the noise and every other row. For each output it computes
the posterior by Bayes' rule, and tries each guess. The gain is the most that any guess's chance
rises on any output, and must stay within the limit.

The noise may have slack of its own, which would hide an epsilon that is too great. So the attacker
also gets, for each guess, an output whose likelihood falls away from it as fast as epsilon allows.
"""

import argparse
import itertools
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from games import Game, Row, games, miss

LOG_DENSITY = {"laplace": lambda z: -abs(z), "cauchy": lambda z: -math.log1p(z ** 4)}
MOST_GUESSES = 250


def advice(game: Game, advantage: float, rows: list[Row]) -> dict:
    """The victim is the first row."""
    names = [f"c{i}" for i in range(len(game.priors))]
    columns = ", ".join(f"{name} {prior.sql_type}" for name, prior in zip(names, game.priors))
    lines = [["id", *names], *([i, *row] for i, row in enumerate(rows))]
    files = {
        "query.sql": f"CREATE TABLE t (id integer, {columns}); SELECT {game.query} FROM t;",
        "goal.sql": f"SELECT {game.goal} FROM t WHERE id = 0;",
        "t.att": "".join(f"t.{name} {own.constraint};" for name, own in zip(names, game.priors)),
        "t.csv": "".join(",".join(map(str, line)) + "\n" for line in lines)}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        done = subprocess.run(
            [os.environ.get("PLEAKC", "pleakc"), "advantage", "query.sql", "--goal", "goal.sql",
             "--constraints", "t.att", "--data", ".", "--max-advantage", str(advantage),
             "--releases", str(game.releases), "--format", "json", *game.options],
            cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, f"{files}\n{done.stderr}"
    record, = json.loads(done.stdout)["advantage"]
    assert record["noise_scale"] != "inf", f"{files}\n{done.stderr}"
    return record


def outcomes(game: Game, advantage: float, truths: list[Row],
             draw: random.Random) -> tuple[dict, list[tuple[float, float]]]:
    """Some advice, and the centre and scale of the output for each value of the victim."""
    others = draw.choices(truths, k=3)
    asked = truths if game.term is None else draw.sample(truths, 2)
    records = [advice(game, advantage, [truth, *others]) for truth in asked]
    assert len({record["epsilon"] for record in records}) == 1, f"epsilon varies: {game}"
    if game.term is None:
        return records[0], [(own["smoothed_result"], own["noise_scale"]) for own in records]
    rest, scale = sum(map(game.term, others)), records[0]["noise_scale"]
    for truth, record in zip(asked, records):
        assert math.isclose(record["smoothed_result"], rest + game.term(truth), abs_tol=1e-6), game
        assert math.isclose(record["noise_scale"], scale), f"the noise varies: {game}"
    return records[0], [(rest + game.term(truth), scale) for truth in truths]


def guesses_to_try(game: Game, aim: Row, draw: random.Random) -> list[Row]:
    """Past a limit, those nearest to `aim`, where the query tells the most, and some others."""
    guesses = list(itertools.product(*(
        [guess for guess in own.guesses if any(miss(own, guess, x) <= 1 for x, _ in own.cells)]
        for own in game.priors)))
    if len(guesses) <= MOST_GUESSES:
        return guesses
    guesses.sort(key=lambda guess: sum(map(miss, game.priors, guess, aim)))
    half = MOST_GUESSES // 2
    return guesses[:half] + draw.sample(guesses[half:], half)


def rises(prior: list[float], log_likelihoods: list[float]) -> list[float]:
    """Bayes' rule: how much the mass of each value grows."""
    peak = max(log_likelihoods)
    weights = [mass * math.exp(log - peak) for mass, log in zip(prior, log_likelihoods)]
    total = sum(weights)
    return [weight / total - mass for weight, mass in zip(weights, prior)]


def best_gains(game: Game, advantage: float, noise_factor: float,
               draw: random.Random) -> tuple[float, float]:
    """Against the advised noise, and against the advised epsilon."""
    cells = list(itertools.product(*(prior.cells for prior in game.priors)))
    truths = [tuple(value for value, _ in cell) for cell in cells]
    prior = [math.prod(mass for _, mass in cell) for cell in cells]
    record, outputs = outcomes(game, advantage, truths, draw)

    epsilon = min(float(record["epsilon"]), 1e6) * game.releases / noise_factor
    winners, ideal_gain = set(), 0.0
    for guess in guesses_to_try(game, truths[outputs.index(min(outputs))], draw):
        misses = [game.miss(guess, truth) for truth in truths]
        won = tuple(i for i, distance in enumerate(misses) if distance <= 1 + 1e-9)
        winners.add(won)
        rise = rises(prior, [-epsilon * distance for distance in misses])
        ideal_gain = max(ideal_gain, sum(map(rise.__getitem__, won)))

    outputs = [(centre, max(scale * noise_factor, 1e-9)) for centre, scale in outputs]
    centres = sorted({centre for centre, _ in outputs})
    widest = max(scale for _, scale in outputs)
    seen = centres[::max(len(centres) // 12, 1)] + centres[-1:]
    seen += [end + side * widest * step for end, side in ((centres[0], -1), (centres[-1], 1))
             for step in (0.5, 1, 1.3, 2, 50)]
    log_density, gain = LOG_DENSITY[record["mechanism"]], 0.0
    for output in seen:
        rise = rises(prior, [
            game.releases * (log_density((output - centre) / scale) - math.log(scale))
            for centre, scale in outputs])
        gain = max(gain, *(sum(map(rise.__getitem__, won)) for won in winners))
    return gain, ideal_gain


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="the kinds of game whose names start so")
    parser.add_argument("--plant", type=float, default=1, help="a fault: multiplies the noise")
    arguments = parser.parse_args()
    shares: dict[str, list[tuple[float, float]]] = {}
    beaten = False
    for seed in range(arguments.seed, arguments.seed + arguments.rounds):
        advantage = (0.1, 0.3, 0.05, 0.5)[seed % 4]
        for name, game in games(random.Random(seed), advantage):
            if not name.startswith(arguments.only):
                continue
            real, ideal = best_gains(game, advantage, arguments.plant, random.Random(seed))
            shares.setdefault(name, []).append((real / advantage, ideal / advantage))
            for gain, against in ((real, "noise"), (ideal, "epsilon")):
                if gain > advantage + 1e-7:
                    print(f"seed {seed}, {name}: the {against} lets the attacker gain {gain:.4f},",
                          f"past {advantage}\n{game}")
                    beaten = True
    print("| Game | Against the noise | Against ε |\n|---|---|---|")
    for name, pairs in shares.items():
        cells = (f"{statistics.median(own):.0%}, {max(own):.0%} |" for own in zip(*pairs))
        print(f"| {name} |", *cells)
    return 1 if beaten else 0


if __name__ == "__main__":
    sys.exit(main())
