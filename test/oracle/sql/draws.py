"""Seeded choices that form a tree, so that a failing case can be shrunk by pruning branches."""

MASK = (1 << 64) - 1


def mix(value):
    """A bijection on 64 bits in which each input bit affects all output bits."""
    value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15 & MASK
    value = (value ^ (value >> 29)) * 0xD6E8FEB86659FD93 & MASK
    return value ^ (value >> 32)


class Draws:
    """A stream of choices. What a branch draws has no effect on its siblings."""

    __slots__ = ("state", "cuts", "branches")

    def __init__(self, seed, cuts=frozenset(), branches=None):
        self.state = mix(seed + 1)
        self.cuts = cuts
        self.branches = [] if branches is None else branches

    def below(self, bound):
        self.state = (self.state * 6364136223846793005 + 1442695040888963407) & MASK
        return (self.state >> 33) % bound

    def between(self, low, high):
        return low + self.below(high - low + 1)

    def chance(self, percent):
        return self.below(100) < percent

    def pick(self, items):
        return items[self.below(len(items))]

    def weighted(self, weights):
        at = self.below(sum(weights.values()))
        for item, weight in weights.items():
            at -= weight
            if at < 0:
                return item

    def sample(self, items, count):
        items = list(items)
        return [items.pop(self.below(len(items))) for _ in range(min(count, len(items)))]

    def fork(self):
        self.below(1)
        return Draws(self.state, self.cuts, self.branches)

    def branch(self, percent=100):
        """A stream for an optional part, or None if the part is left out by chance or by a cut."""
        if not self.chance(percent) or self.state in self.cuts:
            self.below(1)
            return None
        self.branches.append(self.state)
        return self.fork()
