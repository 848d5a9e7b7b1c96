"""Seeded hard problems, with a direct solve in 60 digits that shares nothing with hstar."""

import functools
import math
import random
from dataclasses import dataclass, field
from decimal import Decimal, localcontext

SIDES = ["west", "east", "south", "north"]
NAMES = {name: getattr(math, name) for name in ["sin", "cos", "exp", "pi"]}


@functools.cache
def function(expression):
    """Expressions here are written so that Python and hstar read them alike."""
    return eval(f"lambda x=0, y=0, t=0: {expression}", dict(NAMES))


@dataclass
class Problem:
    size: tuple = (1.0, 1.0)
    a: str = "1"
    c: str = "1"
    g: str = "0"
    s: str = "0"
    inside: str = "1"
    nodes: dict = field(default_factory=dict)
    sides: dict = field(default_factory=dict)  # (alpha, beta, gamma) of each

    def text(self):
        lines = ["[domain]", f"inside = {self.inside}"]
        for axis, length in zip("xy", self.size):
            lines.append(f"{axis}_nodes = {self.nodes[axis]}" if axis in self.nodes else f"{axis} = 0 {length!r}")
        lines += ["[equation]", *(f"{key} = {getattr(self, key)}" for key in "acgs"), "[boundary]", "cut = dirichlet 0"]
        for side, (alpha, beta, gamma) in self.sides.items():
            lines.append(f"{side} = " + (f"dirichlet {gamma}" if beta == "0" else f"robin {alpha}, {beta}, {gamma}"))
        return "\n".join(lines) + "\n"

    def coordinates(self, n):
        return [[function(self.nodes[axis])(t=i / n) if axis in self.nodes else length * (i / n) for i in range(n + 1)]
                for axis, length in zip("xy", self.size)]


def blobs(rng, x, y):
    waves = " + ".join(f"sin({rng.uniform(-25, 25):.3f}*{x} + {rng.uniform(-25, 25):.3f}*{y} + {rng.uniform(0, 6):.3f})"
                       for _ in range(3))
    return f"({waves} > {rng.uniform(-0.5, 0.9):.3f})"


def disc(rng, x, y):
    return f"(({x} - {rng.uniform(0.2, 0.8):.3f})**2 + ({y} - {rng.uniform(0.2, 0.8):.3f})**2 < {rng.uniform(0.01, 0.04):.4f})"


KINDS = ["contrast", "flat", "stretched", "penalty", "offset", "units", "sink", "floating", "parts", "plain"]


def random_problem(seed, even=False):
    """Each seed has one kind of trouble, and often a second. `even` keeps to what the library takes."""
    rng = random.Random(seed)
    kinds = {KINDS[seed % len(KINDS)]} | ({rng.choice(KINDS)} if rng.random() < 0.6 else set())
    length = 10 ** rng.uniform(-6, 6) if "units" in kinds else 1.0
    size = [length, length]
    if "flat" in kinds:
        size[rng.randrange(2)] *= 1e-3
    x, y = f"(x/{size[0]!r})", f"(y/{size[1]!r})"
    unit = 10 ** rng.uniform(-11, 3) if "units" in kinds else 1.0
    made = Problem(tuple(size), a=repr(unit))
    if "contrast" in kinds:
        made.a = f"{unit!r}*10**({rng.choice([-9, -6, -3, 4, 9])}*{blobs(rng, x, y)})"
    made.c = made.a
    if "stretched" in kinds and not even:
        axis, rate = rng.randrange(2), rng.uniform(4, 15)
        made.nodes["xy"[axis]] = f"{size[axis]!r}*(exp({rate!r}*t) - 1)/(exp({rate!r}) - 1)"
    scale = unit / max(size) ** 2
    made.s = f"{scale!r}*{rng.choice([f'cos(5*{x})*sin(3*{y} + 1)', disc(rng, x, y)])}"
    offset = 101325 if "offset" in kinds else 0
    drop = 0.01 if "offset" in kinds else 1
    floats = kinds & {"sink", "floating", "parts"}
    fixed = SIDES if "plain" in kinds and not floats else [] if floats else rng.sample(SIDES, rng.randint(1, 3))
    for side in SIDES:
        value = f"{offset} + {drop}*({x} + {rng.random():.2f}*{y})"
        made.sides[side] = ("1", "0", value) if side in fixed else ("0", "1", "0")
    if "offset" in kinds:
        made.s = f"{drop}*{made.s}"
    if "sink" in kinds:
        made.g = repr(scale * 10 ** rng.uniform(-6, -3))
    if "penalty" in kinds:
        penalty = f"{scale * 1e12!r}*{disc(rng, x, y)}"
        made.g, made.s = f"{made.g} + {penalty}", f"{made.s} + {offset + drop}*{penalty}"
    if "parts" in kinds:
        made.inside = f"(sin(7*{x} + 2*{y} + {rng.random():.2f}) < 0.8)*(cos(8*{y} - {x}) < 0.85)"
    return made


def eliminate(rows, rhs, pinned):
    """Gaussian elimination on rows of {column: entry}, whose pattern is symmetric."""
    for at, row in enumerate(rows[:-1] if pinned else rows):
        later = [(column, entry) for column, entry in row.items() if column > at]
        for below, _ in later:
            share = rows[below][at] / row[at]
            rhs[below] -= share * rhs[at]
            for column, entry in later:
                rows[below][column] = rows[below].get(column, 0) - share * entry
    u = [Decimal(0)] * len(rows)
    for at in reversed(range(len(rows) - pinned)):
        u[at] = (rhs[at] - sum(entry * u[column] for column, entry in rows[at].items() if column > at)) / rows[at][at]
    return u


class BoxScheme:
    """The equations of docs/problems.md; with `by_nodes`, the face rule of docs/library.md."""

    def __init__(self, problem, n, by_nodes=False):
        self.n, self.by_nodes, self.nodes = n, by_nodes, problem.coordinates(n)
        self.diffusion = function(problem.a), function(problem.c)
        self.g, self.s, self.inside = function(problem.g), function(problem.s), function(problem.inside)
        self.sides = [[function(part) for part in problem.sides[side]] for side in SIDES]

    def point(self, node):
        return self.nodes[0][node[0]], self.nodes[1][node[1]]

    def fixed_value(self, node):
        if not self.inside(*self.point(node)):
            return 0.0
        for side, (_, beta, gamma) in enumerate(self.sides):
            if node[side // 2] == side % 2 * self.n and beta() == 0:
                return float(gamma(*self.point(node)))
        return None

    def reaches(self, axis, index):
        along = self.nodes[axis]
        return [(along[other] - along[index]) / 2 for other in (index - 1, index + 1) if 0 <= other <= self.n]

    def conductance(self, axis, node, other):
        ends = self.nodes[axis][node[axis]], self.nodes[axis][other[axis]]
        across, total = self.nodes[1 - axis][node[1 - axis]], 0
        for reach in self.reaches(1 - axis, node[1 - axis]):
            places = [(end, across) for end in ends] if self.by_nodes else [(sum(ends) / 2, across + reach / 2)]
            total += abs(reach) * sum(self.diffusion[axis](*place[::1 - 2 * axis]) for place in places) / len(places)
        return Decimal(total / abs(ends[1] - ends[0]))

    def solve(self):
        """{(i, j): u} for the unknowns, with a mean of 0 if only that fixes it; and whether it does."""
        every = [(i, j) for j in range(self.n + 1) for i in range(self.n + 1)]
        fixed = {node: self.fixed_value(node) for node in every}
        number = {node: at for at, node in enumerate(node for node in every if fixed[node] is None)}
        with localcontext() as context:
            context.prec = 60
            volumes = [Decimal(math.prod(sum(map(abs, self.reaches(axis, node[axis]))) for axis in (0, 1))) for node in number]
            rows = [{at: Decimal(self.g(*self.point(node))) * volumes[at]} for node, at in number.items()]
            rhs = [Decimal(self.s(*self.point(node))) * volumes[at] for node, at in number.items()]
            singular = len(number) == len(every) and not any(row[at] for at, row in enumerate(rows))
            for (i, j), at in number.items():
                for axis, other in [(0, (i - 1, j)), (0, (i + 1, j)), (1, (i, j - 1)), (1, (i, j + 1))]:
                    if other in fixed:
                        face = self.conductance(axis, (i, j), other)
                        rows[at][at] += face
                        if other in number:
                            rows[at][number[other]] = -face
                        else:
                            rhs[at] += face * Decimal(fixed[other])
            mean = sum(rhs) / sum(volumes) if singular else 0
            u = eliminate(rows, [value - mean * volume for value, volume in zip(rhs, volumes)], singular)
            mean = sum(value * volume for value, volume in zip(u, volumes)) / sum(volumes) if singular else 0
            return {node: float(u[at] - mean) for node, at in number.items()}, singular


def excess(found, solution, singular=False, tolerance=1e-8):
    """The largest error over what `converged` allows. `found` takes a node."""
    errors = [found(node) - value for node, value in solution.items()]
    assert not any(map(math.isnan, errors)), "max() would pass over a NaN"
    low, high = min(solution.values()), max(solution.values())
    worst = (max(errors) - min(errors)) / 2 if singular else max(map(abs, errors))
    return worst / (100 * tolerance * (high - low) + 1e-13 * max(high, -low))
