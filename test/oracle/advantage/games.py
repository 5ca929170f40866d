"""Random guessing games: a prior for each column, a goal, and a query that suits the attacker."""

import math
import random
from dataclasses import dataclass
from typing import Callable, Union

Value = Union[float, str]
Row = tuple[Value, ...]


@dataclass
class Prior:
    sql_type: str
    constraint: str
    cells: list[tuple[Value, float]]  # A value, or a small interval's centre, and its mass.
    guesses: list[Value]
    radius: float = 0  # A radius that fits it. The ends of guesses' windows cut no cell.


@dataclass
class Game:
    priors: list[Prior]  # Of the columns c0, c1 and so on.
    goal: str
    # How far a guess is from the truth: it wins up to 1. It moves no faster than the distance.
    miss: Callable[[Row, Row], float]
    query: str  # An aggregate over the table t.
    # What one row adds to the query's result. Without it, pleakc is asked about every database.
    term: Union[Callable[[Row], float], None]
    options: tuple[str, ...] = ("--mechanism", "laplace")
    releases: int = 1


def masses(draw: random.Random, count: int) -> list[float]:
    cuts = [0, *sorted(draw.sample(range(1, 20), count - 1)), 20]
    return [(high - low) / 20 for low, high in zip(cuts, cuts[1:])]


def on_interval(constraint: str, low: float, high: float, density: Callable[[float], float],
                draw: random.Random, size: int) -> Prior:
    step = (high - low) / size
    centres = [low + (i + 0.5) * step for i in range(size)]
    total = sum(map(density, centres))
    return Prior("double precision", constraint, [(x, density(x) / total) for x in centres],
                 [low + i * step for i in range(size + 1)],
                 step * draw.randint(max(size // 40, 2), size // 6))


def uniform(draw: random.Random, size: int) -> Prior:
    low = draw.randint(-50, 50)
    high = low + size * draw.randint(1, 4)
    form = draw.choice(["range", "rangeUnif"])
    return on_interval(f"{form} {low} {high}", low, high, lambda x: 1, draw, size)


def pieces(draw: random.Random, size: int) -> Prior:
    ends = [0, *sorted(draw.sample(range(1, size), 2)), size]
    parts = list(zip(ends, ends[1:], masses(draw, 3)))
    written = " ".join(f"({high}, {mass})" for _, high, mass in parts)
    return on_interval(f"rangePrior 0 {written}", 0, size,
                       lambda x: sum(mass / (high - low) for low, high, mass in parts
                                     if low < x < high), draw, size)


def normal(draw: random.Random, size: int) -> Prior:
    mean, variance = draw.randint(-9, 99), draw.choice([2, 50, 450])
    reach = 3 * math.sqrt(2 * variance)
    return on_interval(f"normal {mean} {variance}", mean - reach, mean + reach,
                       lambda x: math.exp(-(x - mean) ** 2 / 2 / variance), draw, size)


def integers(draw: random.Random, size: int) -> Prior:
    count = draw.randint(12, min(size, 60))
    return Prior("integer", f"range 1 {count}", [(x + 1, 1 / count) for x in range(count)],
                 [x / 2 for x in range(2, 2 * count + 1)], draw.choice([1, 1.5, 2]))


def numbers(draw: random.Random, size: int) -> Prior:
    values = [0, *sorted(draw.sample(range(1, 30), 4)), 30]
    cells: list[tuple[Value, float]] = list(zip(values, masses(draw, 6)))
    written = " ".join(f"({value}, {mass})" for value, mass in cells)
    return Prior("double precision", f"setPrior {written}", cells,
                 [x / 2 for x in range(61)], draw.choice([1, 2, 3]))


def words(draw: random.Random, size: int) -> Prior:
    names: list[Value] = list("abcde"[:draw.randint(2, 5)])
    form = draw.choice(["set", "setUnif", "total", "totalUnif"])
    written = " ".join(map(repr, names)) if "set" in form else len(names)
    return Prior("text", f"{form} {written}", [(name, 1 / len(names)) for name in names], names)


def weighted_words(draw: random.Random, size: int) -> Prior:
    names: list[Value] = list("abcde"[:draw.randint(2, 5)])
    cells = list(zip(names, masses(draw, len(names))))
    return Prior("text", "setPrior " + " ".join(map(str, cells)), cells, names)


NUMERIC = [uniform, pieces, normal, integers, numbers]
TEXTUAL = [words, weighted_words]


def miss(prior: Prior, guess: Value, truth: Value) -> float:
    """At most 1 for a right guess."""
    if not prior.radius:
        return 0 if guess == truth else 1 + 1e-8
    return abs(float(guess) - float(truth)) / prior.radius


def atom(index: int, prior: Prior) -> str:
    return f"t.c{index} " + (f"approx {prior.radius!r}" if prior.radius else "exact")


def probe(index: int, prior: Prior, target: Value) -> tuple[str, Callable[[Row], float]]:
    """How far a column is from the attacker's favourite guess, in SQL and in Python."""
    if not prior.radius:
        return (f"CASE WHEN c{index} = {target!r} THEN 0 ELSE 1 END",
                lambda row: float(row[index] != target))
    return (f"abs(c{index} - ({target!r})::float8) / {prior.radius!r}",
            lambda row: miss(prior, target, row[index]))


def favourite(draw: random.Random, prior: Prior) -> Value:
    """A guess that can gain much: near an end or at the peak, or a value that is not too common."""
    if not prior.radius:
        return draw.choice([value for value, mass in prior.cells if mass <= 0.5])
    if prior.constraint.startswith(("range ", "rangeUnif")):
        return float(prior.guesses[0]) + prior.radius / 2
    return max(prior.cells, key=lambda cell: cell[1])[0]


def joined(draw: random.Random, priors: list[Prior], word: str = "AND") -> Game:
    probes = [probe(i, prior, favourite(draw, prior)) for i, prior in enumerate(priors)]
    name, pick = ("greatest", max) if word == "AND" else ("least", min)
    terms = ", ".join(sql for sql, _ in probes)
    return Game(priors, f" {word} ".join(atom(i, prior) for i, prior in enumerate(priors)),
                lambda guess, truth: pick(map(miss, priors, guess, truth)),
                f"sum({name}({terms}))" if len(priors) > 1 else f"sum({terms})",
                lambda row: pick(term(row) for _, term in probes))


def vector(draw: random.Random, kind: Callable[[random.Random, int], Prior], p: float) -> Game:
    priors = [kind(draw, 24)] * 2
    game = joined(draw, priors)
    how = "approxWrtLinf" if p == math.inf else f"approxWrtLp({p})"
    game.goal = f"(t.c0, t.c1) {how} {priors[0].radius!r}"
    if p != math.inf:
        game.miss = lambda guess, truth: sum(
            part ** p for part in map(miss, priors, guess, truth)) ** (1 / p)
    if p == 2:
        centre = float(favourite(draw, priors[0]))
        game.query = f"sum(sqrt((c0 - ({centre!r})::float8) ^ 2 + (c1 - ({centre!r})::float8) ^ 2))"
        game.term = lambda row: math.hypot(float(row[0]) - centre, float(row[1]) - centre)
    return game


def plain_sum(prior: Prior) -> Game:
    return Game([prior], atom(0, prior),
                lambda guess, truth: miss(prior, guess[0], truth[0]),
                "sum(c0)", lambda row: float(row[0]))


def exact_integer(draw: random.Random) -> Game:
    prior = integers(draw, 20)
    prior.radius = 0
    return joined(draw, [prior]) if draw.random() < 0.5 else plain_sum(prior)


def worst_prior(draw: random.Random, advantage: float) -> Game:
    """The attacker knows that the value is at one of the two ends of its range."""
    high, chance = draw.randint(20, 200), (1 - advantage) / 2
    game = plain_sum(Prior("double precision", f"range 0 {high}",
                           [(0, chance), (high, 1 - chance)], [0, high], draw.randint(1, 5)))
    game.options += ("--prior", "worst-case")
    return game


def repeated(draw: random.Random) -> Game:
    game = joined(draw, [words(draw, 0)])
    game.releases = draw.randint(2, 5)
    return game


def overlapping(draw: random.Random) -> Game:
    """Two of three."""
    game = joined(draw, [weighted_words(draw, 0) for _ in range(3)])
    game.goal = " OR ".join(f"t.c{i} exact AND t.c{(i + 1) % 3} exact" for i in range(3))
    game.miss = lambda guess, truth: sorted(map(miss, game.priors, guess, truth))[1]
    return game


def smooth(draw: random.Random) -> Game:
    """The noise's own scale depends on the secret, and the attacker uses that too."""
    game = plain_sum(numbers(draw, 0))
    game.query = draw.choice(["sum(c0 * c0)", "count(*) FILTER (WHERE c0 > 9.5)", "max(c0)"])
    game.term = None
    game.options = ("--mechanism", "cauchy", "--beta", "0.002", "--sharp-cauchy")
    return game


def games(draw: random.Random, advantage: float) -> list[tuple[str, Game]]:
    def two(word: str, kinds: list) -> Game:
        return joined(draw, [draw.choice(kinds)(draw, 24) for _ in range(2)], word)

    return [
        *((f"exact, {kind.__name__}", joined(draw, [kind(draw, 0)])) for kind in TEXTUAL),
        ("exact, integers", exact_integer(draw)),
        *((f"approx, {kind.__name__}", joined(draw, [kind(draw, 240)])) for kind in NUMERIC),
        ("approx, a plain sum", plain_sum(draw.choice(NUMERIC)(draw, 240))),
        *((f"{word}, exact", two(word, TEXTUAL)) for word in ("AND", "OR")),
        *((f"{word}, any priors", two(word, NUMERIC + TEXTUAL)) for word in ("AND", "OR")),
        *((f"vector, p = {p}", vector(draw, draw.choice(NUMERIC), p)) for p in (1, 2, math.inf)),
        ("parts that overlap", overlapping(draw)),
        ("worst-case prior", worst_prior(draw, advantage)),
        ("several releases", repeated(draw)),
        ("Cauchy noise, smooth bound", smooth(draw)),
    ]
