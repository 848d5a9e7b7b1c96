"""Seeded problem files whose solutions and fluxes are known in closed form. No file tells hstar its answer."""

import cmath
import math
import random
from typing import Callable, NamedTuple, Optional, Sequence

Point = Sequence[float]
AXES = "xyz"
SIDES = ["west", "east", "south", "north", "bottom", "top"]


class Problem(NamedTuple):
    text: str
    exact: Optional[str]  # the solution as an expression, unless it is infinite somewhere
    fluxes: dict[str, float]  # of the sides whose flux is known
    pieces: Sequence[float] = ()  # the flux through each piece of the cut, where it has several
    axes: int = 2


def domain(draw: random.Random, axes: int, *lines: str) -> str:
    centring = draw.choice(["nodes", "cells"])
    return "\n".join(["[domain]", f"centring = {centring}", *(["z = 0 1"] if axes == 3 else []), *lines, ""])


def distance(centre: Point) -> str:
    return "sqrt(" + " + ".join(f"({axis} - ({at}))^2" for axis, at in zip(AXES, centre)) + ")"


def stream_fluxes(stream: Callable[[complex], float]) -> dict[str, float]:
    """Out of the sides of the unit square, for the real part of an analytic function with this imaginary part."""
    south_west, south_east, north_east, north_west = (stream(complex(x, y)) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)])
    return {"south": south_west - south_east, "east": south_east - north_east,
            "north": north_east - north_west, "west": north_west - south_west}


def pole_fluxes(centre: Point, strength: float) -> dict[str, float]:
    """Out of each side of the unit square or cube, for a source within it: its share of the full angle."""
    fluxes = {}
    for side in range(2 * len(centre)):
        height = abs(side % 2 - centre[side // 2])
        reaches = [(at, 1 - at) for axis, at in enumerate(centre) if axis != side // 2]
        if len(centre) == 2:
            share = sum(math.atan(reach / height) for reach in reaches[0]) / (2 * math.pi)
        else:
            share = sum(math.atan(a * b / (height * math.hypot(a, b, height))) for a in reaches[0] for b in reaches[1]) / (4 * math.pi)
        fluxes[SIDES[side]] = strength * share
    return fluxes


def pole(centre: Point) -> str:
    """The potential of a source of strength 1."""
    return f"-ln({distance(centre)})/(2*pi)" if len(centre) == 2 else f"1/(4*pi*{distance(centre)})"


def smooth(draw: random.Random, axes: int) -> Problem:
    """A product of waves, with a diffusion that grows along x, an absorption, and perhaps a stretched mesh and a flux side."""
    waves = [(draw.uniform(1, 7 if axes == 2 else 4), draw.uniform(0, 6)) for _ in range(axes)]
    growth, absorption = draw.choice([0, draw.uniform(-2, 2)]), draw.choice([0, draw.uniform(0, 20)])
    factors = [f"sin({k}*{axis} + {phase})" for axis, (k, phase) in zip(AXES, waves)]
    exact = "*".join(factors)
    slope = "*".join([f"{waves[0][0]}*cos({waves[0][0]}*x + {waves[0][1]})", *factors[1:]])
    source = f"exp({growth}*x)*({sum(k * k for k, _ in waves)}*{exact} - ({growth})*{slope}) + {absorption}*{exact}"
    fluxes = {}
    for side in range(2 * axes):
        end, (k, phase) = side % 2, waves[side // 2]
        flux = (1 - 2 * end) * k * math.cos(k * end + phase) * (math.exp(growth * end) if side < 2 else 1)
        for axis, (k, phase) in enumerate(waves):
            rate = complex(growth if axis == 0 else 0, k)
            flux *= 1 if axis == side // 2 else (cmath.exp(1j * phase) * (cmath.exp(rate) - 1) / rate).imag
        fluxes[SIDES[side]] = flux
    mesh = draw.choice(["", "", "y_nodes = t*(1 + t)/2", "nx = 2*n" if axes == 2 else ""])
    east = draw.choice(["", f"east = neumann {slope}\n"])
    return Problem(f"{domain(draw, axes, mesh)}[equation]\ndiffusion = exp({growth}*x)\ng = {absorption}\ns = {source}\n"
                   f"[boundary]\nall = dirichlet {exact}\n{east}", exact, fluxes, axes=axes)


def layers(draw: random.Random, axes: int) -> Problem:
    """Layers in series. Their ends are anywhere, or at round places, or so near to one that all nested meshes round them alike."""
    places: list[Callable[[], float]] = [lambda: draw.uniform(0.08, 0.92), lambda: draw.randrange(1, 10) / 10, lambda: draw.randrange(1, 8) / 8,
                                         lambda: draw.randrange(1, 4) / 4 + draw.uniform(-0.003, 0.003)]
    place = draw.choice(places)
    ends = [0, *sorted({place() for _ in range(draw.randint(1, 3))}), 1]
    values = [10 ** draw.uniform(-2, 2) for _ in ends[1:]]
    axis = draw.randrange(axes)
    along = AXES[axis]
    flux = 1 / sum((high - low) / value for low, high, value in zip(ends, ends[1:], values))
    diffusion = "".join(f"{along} < {end} ? {value} : " for end, value in zip(ends[1:-1], values)) + str(values[-1])
    exact = " + ".join(f"{flux / value}*(min(max({along}, {low}), {high}) - {low})" for low, high, value in zip(ends, ends[1:], values))
    first, second = SIDES[2 * axis:2 * axis + 2]
    return Problem(f"{domain(draw, axes)}[equation]\ndiffusion = {diffusion}\n[boundary]\nall = neumann 0\n"
                   f"{first} = dirichlet 0\n{second} = dirichlet 1\n", exact, {first: flux, second: -flux}, axes=axes)


def inclusion(draw: random.Random, axes: int) -> Problem:
    """A disc or a ball of another material, or an insulated hole, in a uniform field."""
    centre = [draw.uniform(0.4, 0.6) for _ in range(axes)]
    radius, contrast = draw.uniform(0.12, 0.3), draw.choice([0, 1, 1]) * 10 ** draw.uniform(-2, 2)
    dipole = (1 - contrast) / (axes - 1 + contrast)
    r = distance(centre)
    exact = f"(x - {centre[0]})*(1 + ({dipole})*({r} < {radius} ? 1 : ({radius}/{r})^{axes}))"

    def west_or_east(end: int) -> float:
        """The dipole is the derivative of a pole with respect to its place."""
        shift = 1e-5
        ahead, behind = (pole_fluxes([centre[0] + step, *centre[1:]], 1)[SIDES[end]] for step in [shift, -shift])
        return 1 - 2 * end + dipole * radius**axes * 2 * (axes - 1) * math.pi * (ahead - behind) / (2 * shift)

    body = f"[equation]\ndiffusion = {r} < {radius} ? {contrast} : 1\n[boundary]" if contrast else f"inside = {r} > {radius}\n[boundary]\ncut = neumann 0"
    return Problem(f"{domain(draw, axes)}{body}\nall = dirichlet {exact}\n", exact, {SIDES[end]: west_or_east(end) for end in range(2)}, axes=axes)


def checkerboard(draw: random.Random, axes: int) -> Problem:
    """Four squares of two materials meet at a point, or along z, where u grows as a low power of the distance (Kellogg, 1974)."""
    x, y = draw.choice([(0.5, 0.5), (draw.uniform(0.3, 0.7), draw.uniform(0.3, 0.7))])
    power = draw.uniform(0.2, 0.9)
    contrast = 1 / math.tan(math.pi * power / 4) ** 2
    shift = math.pi / 4 - math.pi / (2 * power)
    # In each quadrant, u is a height times r^power cos(power (angle - phase)).
    heights = [math.cos(power * angle) for angle in [math.pi / 2 - shift, math.pi / 4, shift, math.pi / 4]]
    phases = [math.pi / 4, math.pi - shift, 1.25 * math.pi, 1.5 * math.pi + shift]
    angle = f"(pi + atan2({y} - y, {x} - x))"
    parts = [f"({height})*cos({power}*({angle} - ({phase})))" for height, phase in zip(heights, phases)]
    exact = f"{distance([x, y])}^{power}*({''.join(f'{angle} <= {turn + 1}*pi/2 ? {parts[turn]} : ' for turn in range(3))}{parts[3]})"

    def stream(at: complex) -> float:
        radius, turned = abs(at - complex(x, y)), cmath.phase(at - complex(x, y)) % (2 * math.pi)
        quadrant = int(turned / (math.pi / 2))
        return (1 if quadrant % 2 else contrast) * heights[quadrant] * math.pow(radius, power) * math.sin(power * (turned - phases[quadrant]))

    ends = "bottom = neumann 0\ntop = neumann 0\n" if axes == 3 else ""
    return Problem(f"{domain(draw, axes)}[equation]\ndiffusion = (x < {x}) == (y < {y}) ? {contrast} : 1\n[boundary]\nall = dirichlet {exact}\n{ends}",
                   exact, stream_fluxes(stream), axes=axes)


def conductor(draw: random.Random, axes: int, edge: str) -> Problem:
    """A round conductor in the middle, or a part of one in a corner."""
    radius = draw.uniform(0.1 if axes == 2 else 0.18, 0.3)
    in_corner = draw.random() < 0.4
    centre = [0 if in_corner else draw.uniform(0.4, 0.6) for _ in range(axes)]
    exact = pole(centre)
    level = -math.log(radius) / (2 * math.pi) if axes == 2 else 1 / (4 * math.pi * radius)
    fluxes = {**pole_fluxes(centre, 1), "cut": -1.0} if not in_corner else \
        {"cut": -(0.5**axes), **{side: 0.5**axes / axes for side in SIDES[1:2 * axes:2]}}
    mirrors = "".join(f"{side} = neumann 0\n" for side in SIDES[:2 * axes:2] if in_corner)
    return Problem(f"{domain(draw, axes, f'inside = {distance(centre)} > {radius}', f'edge = {edge}')}"
                   f"[boundary]\nall = dirichlet {exact}\n{mirrors}cut = dirichlet {level}\n", exact, fluxes, axes=axes)


def electrodes(draw: random.Random, edge: str) -> Problem:
    """Two cylinders, one within the other, on one axis or not."""
    radius = draw.uniform(0.15, 0.4)
    offset = draw.choice([0, draw.uniform(0.05, 0.4)])
    separation = math.acosh((1 + radius**2 - offset**2) / (2 * radius))
    exact = f"-ln({distance([0, 0])})/{separation}"
    if offset > 0:
        middle = (1 + offset**2 - radius**2) / (2 * offset)
        focus = middle - math.sqrt(middle**2 - 1)
        exact = f"-ln({distance([focus, 0])}/({focus}*{distance([1 / focus, 0])}))/{separation}"
    half = draw.uniform(1.02, 1.2)
    inner = distance([offset, 0])
    mesh = domain(draw, 2, f"x = {-half} {half}", f"y = {-half} {half}", f"inside = x^2 + y^2 < 1 and {inner} > {radius}", f"edge = {edge}")
    flux = 2 * math.pi / separation
    return Problem(f"{mesh}[boundary]\ncut = dirichlet {inner} < {(1 - offset + radius) / 2} ? 1 : 0\n", exact, {"cut": 0}, [-flux, flux])


def staircase(draw: random.Random, axes: int) -> Problem:
    return electrodes(draw, "staircase") if axes == 2 and draw.random() < 0.4 else conductor(draw, axes, "staircase")


def fitted(draw: random.Random, axes: int) -> Problem:
    return electrodes(draw, "fitted") if axes == 2 and draw.random() < 0.4 else conductor(draw, axes, "fitted")


def wall(draw: random.Random, axes: int) -> Problem:
    """A straight electrode between mesh lines, with a source before it."""
    end = draw.choice([draw.uniform(0.5, 0.95), draw.randrange(6, 10) / 10, 0.75 + draw.uniform(-0.003, 0.003)])
    source = draw.choice([0, draw.uniform(-10, 10)])
    slope = 1 / end + source * end / 2
    return Problem(f"{domain(draw, axes, f'inside = x < {end}')}[equation]\ns = {source}\n[boundary]\nall = neumann 0\n"
                   "west = dirichlet 0\ncut = dirichlet 1\n", f"{slope}*x - ({source})*x^2/2",
                   {"west": slope, "cut": source * end - slope}, axes=axes)


def patch(draw: random.Random, axes: int) -> Problem:
    """A source that fills a disc or a ball."""
    centre = [draw.uniform(0.4, 0.6) for _ in range(axes)]
    radius = draw.uniform(0.1, 0.3)
    r = distance(centre)
    volume = math.pi * radius**2 if axes == 2 else 4 / 3 * math.pi * radius**3
    level = -math.log(radius) / (2 * math.pi) if axes == 2 else 1 / (4 * math.pi * radius)
    exact = f"({r} < {radius} ? {level} + ({radius}^2 - {r}^2)/{2 * axes * volume} : {pole(centre)})"
    return Problem(f"{domain(draw, axes)}[equation]\ns = {r} < {radius} ? {1 / volume} : 0\n[boundary]\nall = dirichlet {exact}\n",
                   exact, pole_fluxes(centre, 1), axes=axes)


def corner(draw: random.Random, axes: int) -> Problem:
    """A re-entrant corner, on mesh lines or between them. In 3-D it is an edge along z."""
    x, y = draw.choice([(0.5, 0.5), (0.25, 0.5), (draw.uniform(0.3, 0.7), draw.uniform(0.3, 0.7))])
    angle = f"(3*pi/4 + atan2(({x} - x) - (y - {y}), ({x} - x) + (y - {y})))"
    exact = f"{distance([x, y])}^(2/3)*sin(2/3*{angle})"

    def stream(at: complex) -> float:
        arm = at - complex(x, y)
        return -math.pow(abs(arm), 2 / 3) * math.cos(2 / 3 * (cmath.phase(arm) % (2 * math.pi)))

    fluxes = {side: flux for side, flux in stream_fluxes(stream).items() if side in ["west", "north"]}
    ends = "bottom = neumann 0\ntop = neumann 0\n" if axes == 3 else ""
    return Problem(f"{domain(draw, axes, f'inside = x < {x} or y > {y}')}[boundary]\nall = dirichlet {exact}\n{ends}cut = dirichlet 0\n",
                   exact, fluxes, axes=axes)


def contact(draw: random.Random, axes: int) -> Problem:
    """The south side changes from insulated to held, where u grows as the root of the distance."""
    end = draw.choice([0.5, draw.uniform(0.25, 0.75), draw.uniform(0.25, 0.75), 0.5 + draw.uniform(-0.003, 0.003)])
    exact = f"sqrt(max(0, {distance([end, 0])} - (x - {end}))/2)"
    fluxes = stream_fluxes(lambda at: -cmath.sqrt(at - end).real)
    ends = "bottom = neumann 0\ntop = neumann 0\n" if axes == 3 else ""
    return Problem(f"{domain(draw, axes)}[boundary]\nall = dirichlet {exact}\n{ends}south = dirichlet 0 where x >= {end}\nsouth = neumann 0\n",
                   exact, fluxes, axes=axes)


def point(draw: random.Random, axes: int) -> Problem:
    centre = [draw.uniform(0.2, 0.8) for _ in range(axes)] if draw.random() < 0.7 else [draw.randrange(1, 4) / 4 for _ in range(axes)]
    return Problem(f"{domain(draw, axes)}[equation]\npoint = {' '.join(map(str, centre))} 1\n[boundary]\nall = dirichlet {pole(centre)}\n",
                   None, pole_fluxes(centre, 1), axes=axes)


KINDS = [smooth, layers, inclusion, staircase, fitted, wall, patch, corner, checkerboard, contact, point]
