"""Problem files over combinations of the keys, scales and offsets.

The boundary values come from a product of cosines. Each problem has a twin whose source makes that product its
exact solution, to show whether a changed answer is a better one. The corpus itself has simple sources, because
hstar evaluates a source at up to a million points in its search for thin features.

Coordinates in the expressions are divided by the domain's length, so the same problem is posed at every scale.
"""

import itertools

from .binary import netpbm
from .case import Case, Chance

COUNT = 228
SIDES = {"x": ["west", "east"], "y": ["south", "north"], "z": ["bottom", "top"]}
TWO_PI = "6.283185307179586"

# The cases take turns in keeping to the keys that each release brought, so that every release solves many.
FIRST, SECOND, THIRD = range(3)
CONDITIONS = {FIRST: ["dirichlet", "dirichlet", "neumann", "robin"],
              SECOND: ["dirichlet", "dirichlet", "neumann", "robin"],
              THIRD: ["dirichlet", "dirichlet", "neumann", "robin", "flux", "film"]}


class Problem:
    def __init__(self, seed, is_twin=False):
        self.is_twin = is_twin
        self.chance = chance = Chance(seed)
        self.keys = seed % 3
        self.lines = {"domain": [], "equation": [], "boundary": [], "solution": []}
        self.files = {}
        self.tags = []
        self.is_box = self.has("box", 6)
        self.axes = "xyz" if self.has("3d", 5, SECOND) else "xy"
        self.has_cells = self.has("cells", 3, SECOND)
        self.has_mixed = self.axes == "xy" and not (self.is_box or self.has_cells) and self.has("mixed", 10)
        self.is_free = not (self.is_box or self.has_mixed)
        self.is_axisymmetric = self.is_free and self.axes == "xy" and self.has("axisymmetric", 5, SECOND)
        can_join = not (self.has_mixed or self.is_axisymmetric)
        self.periodic = chance.pick(*self.axes) if can_join and self.has("periodic", 5, SECOND) else None

        self.length, self.unit, self.rise = (self.scale() for _ in range(3))
        self.offset = chance.pick(0, 0, 0, 293, 293, 101325, 1e6, -1e9)
        if self.offset:
            self.tags.append("offset")
            self.rise = f"{abs(self.offset)}*1e-{chance.pick(2, 5, 8)}"
        self.waves = {axis: (TWO_PI if axis == self.periodic else chance.pick("1.5", "2", "3"), chance.pick("0.3", "1", "2"))
                      for axis in self.axes}
        self.has_jump = self.is_free and self.has("jump", 7)
        # No flux crosses the axis or the jump, so the solution is smooth there.
        if self.has_jump:
            self.waves["x"] = (TWO_PI, "0")
        elif self.is_axisymmetric:
            self.waves["x"] = ("2", "0")
        self.u = f"({self.offset} + {self.derivative()})"
        self.add_mesh()
        self.add_equation()
        self.add_sides()
        if self.is_free and chance.one_in(3):
            self.add_cut()
        if is_twin:
            self.lines["solution"].append(f"exact = {self.u}")
        if self.has("initial", 8):
            self.lines["solution"].append(f"initial = {self.offset} + {self.rise}*{self.place('x')}")

    def has(self, tag, one_in, since=FIRST):
        """Draws whether the problem has a feature, and if so notes it for the case's name."""
        drawn = self.keys >= since and self.chance.one_in(one_in)
        if drawn:
            self.tags.append(tag)
        return drawn

    def scale(self):
        return f"1e{self.chance.pick(0, 0, 0, -12, -9, -6, -2, 3, 6, 12)}"

    def place(self, axis):
        return f"({axis}/{self.length})"

    def derivative(self, along=""):
        """The known solution without its offset, differentiated along each axis in `along`."""
        factors = [self.rise]
        for axis, (rate, phase) in self.waves.items():
            order = along.count(axis)
            factors.append(["cos({})", "(-sin({}))", "(-cos({}))"][order].format(f"{rate}*{self.place(axis)} + {phase}"))
            factors += [f"({rate}/{self.length})"] * order
        return "*".join(factors)

    def add_mesh(self):
        domain = self.lines["domain"]
        stretched = self.chance.pick(*self.axes) if self.has("stretched", 4) else None
        for axis in self.axes:
            if axis == stretched:
                domain.append(f"{axis}_nodes = {self.length}*" + self.chance.pick("(t + t^2)/2", "(exp(3*t) - 1)/(exp(3) - 1)"))
            else:
                domain.append(f"{axis} = 0 {self.length}")
        if self.chance.one_in(4):
            domain.append(self.chance.pick("nx = 2*n", "ny = n + 3"))
        if self.has_cells:
            domain.append("centring = cells")
        if self.is_axisymmetric:
            domain.append("geometry = axisymmetric")

    def add_diffusion(self):
        """Returns the terms of the source that balance the diffusion."""
        shape = "1"
        terms = []
        jump = f"({self.place('x')} > 0.5 ? {self.chance.pick('1e-3', '10', '1e4')} : 1)" if self.has_jump else "1"
        if not self.is_box and self.periodic != "y" and self.has("graded", 5):
            shape = f"(1 + 3*{self.place('y')})"
            terms.append(f"-3*{self.unit}*{jump}/{self.length}*{self.derivative('y')}")
        ratios = {"x": self.chance.pick("3", "100") if self.has("anisotropic", 5) else "1", "y": "1", "z": "1"}
        self.diffusion = {axis: f"{ratios[axis]}*{self.unit}*{shape}*{jump}" for axis in self.axes}
        if self.keys > FIRST and ratios["x"] == "1":
            self.lines["equation"].append(f"diffusion = {self.diffusion['x']}")
        else:
            self.lines["equation"] += [f"{key} = {self.diffusion[axis]}" for key, axis in zip("acd", self.axes)]
        terms += [f"-{self.diffusion[axis]}*{self.derivative(2 * axis)}" for axis in self.axes]
        if self.is_axisymmetric:  # On the axis, u_x / x tends to u_xx.
            terms.append(f"-{self.diffusion['x']}*(x > 0 ? {self.derivative('x')}/x : {self.derivative('xx')})")
        return terms

    def add_equation(self):
        equation = self.lines["equation"]
        terms = self.add_diffusion()
        if self.has_mixed:
            equation.append(f"b = 0.4*{self.unit}")
            terms.append(f"-0.8*{self.unit}*{self.derivative('xy')}")
        source = f"{self.unit}*{self.rise}/{self.length}^2"
        if self.axes == "xy" and self.chance.one_in(5):
            source += f"*(1 - 3*{self.place('x')})"
        if self.has("sink", 4):
            sink = f"{self.chance.pick('0.1', '10', '1e4')}*{self.unit}/{self.length}^2"
            equation.append(f"g = {sink}")
            terms.append(f"{sink}*{self.u}")
            source += f" + {sink}*{self.offset}"
        self.has_convection = self.is_free and self.has("convection", 4, SECOND)
        for axis in self.axes[self.is_axisymmetric:] if self.has_convection else "":
            velocity = f"({self.chance.pick('-5', '1', '4', '30')})*{self.unit}/{self.length}"
            equation.append(f"v{axis} = {velocity}")
            terms.append(f"{velocity}*{self.derivative(axis)}")
        equation.append("s = " + (" + ".join(f"({term})" for term in terms) if self.is_twin else source))
        if self.has("point", 7, SECOND) and not self.is_twin:
            # A point source takes plain numbers, so its place and strength are multiplied out as text.
            power = int(self.length[2:])
            strength = int(self.unit[2:]) + (power if self.axes == "xyz" or self.is_axisymmetric else 0)
            strength += -4 if self.offset else int(self.rise[2:])
            for place in ["0.15", "0.87"]:
                equation.append("point = " + f"{place}e{power} " * len(self.axes) + f"1e{strength}")

    def condition(self, kind, normal):
        """A condition that the known solution meets, where the outward normal has the given components."""
        slope = "(" + " + ".join(f"({part})*{self.derivative(axis)}" for axis, part in normal.items()) + ")"
        inflow = "(" + " + ".join(f"({part})*{self.diffusion[axis]}*{self.derivative(axis)}" for axis, part in normal.items()) + ")"
        film = f"5*{self.unit}/{self.length}"
        return {"dirichlet": f"dirichlet {self.u}", "neumann": f"neumann {slope}", "flux": f"flux {inflow}",
                "robin": f"robin 2, {self.length}, 2*{self.u} + {self.length}*{slope}",
                "film": f"film {film}, {self.u} + {inflow}/({film})"}[kind]

    def add_sides(self):
        boundary = self.lines["boundary"]
        if self.has_mixed or (not self.periodic and self.chance.one_in(4)):
            boundary.append(f"all = dirichlet {self.u}")
            return
        floats = not self.has_convection and self.has("insulated", 8)
        for axis in self.axes:
            if axis == self.periodic:
                boundary += [f"{side} = periodic" for side in SIDES[axis]]
                continue
            for side, sign in zip(SIDES[axis], ["-1", "1"]):
                if self.is_axisymmetric and side == "west":
                    continue
                if self.is_free and not floats and self.has("where", 10, SECOND):
                    along = self.place("y" if axis == "x" else "x")
                    boundary.append(f"{side} = dirichlet {self.u} where {along} > 0.27 && {along} < 0.71")
                kind = "neumann" if floats else self.chance.pick(*CONDITIONS[self.keys])
                boundary.append(f"{side} = {self.condition(kind, {axis: sign})}")

    def add_cut(self):
        """Cuts a round hole, or a square one with a mask."""
        kind = "dirichlet" if self.keys == FIRST else self.chance.pick(*CONDITIONS[self.keys])
        from_centre = {axis: f"({self.place(axis)} - {centre})" for axis, centre in zip(self.axes, ["0.52", "0.47", "0.5"])}
        squared_radius = " + ".join(f"{part}^2" for part in from_centre.values())
        if self.axes == "xy" and self.has("mask", 3):
            self.files["hole.pbm"] = netpbm([[int(not (2 <= i < 4 and 3 <= j < 5)) for i in range(7)] for j in range(7)], "P1")
            self.lines["domain"].append("mask = hole.pbm")
        else:
            self.tags.append("hole")
            self.lines["domain"].append(f"inside = {squared_radius} > 0.053")
            if kind == "dirichlet" and self.has("fitted", 2, THIRD):
                self.lines["domain"].append("edge = fitted")
        self.tags.append(f"{kind}-cut")
        normal = {axis: f"-{part}/sqrt({squared_radius} + 1e-30)" for axis, part in from_centre.items()}
        self.lines["boundary"].append(f"cut = {self.condition(kind, normal)}")

    def options(self):
        """A box may be large, since `auto` turns to a direct solver only on a large one."""
        if self.axes == "xyz":
            n = self.chance.pick(6, 8, 10)
        else:
            n = self.chance.pick(16, 30, 64, 130) if self.is_box else self.chance.pick(8, 12, 16, 22)
        if self.keys == FIRST:
            kernels = ["multigrid", "multigrid"] + ([] if self.is_box else ["cg"])
        elif self.is_box:
            kernels = ["auto", "auto", "pscr" if "stretched" in self.tags else "fft/simd"]
        else:
            kernels = ["auto", "auto", "auto", "multigrid", "amg"]
        return f"-k {self.chance.pick(*kernels)} -n {n}"

    def text(self):
        return "".join(f"[{section}]\n" + "".join(f"{line}\n" for line in lines) for section, lines in self.lines.items() if lines)

    def case(self, seed):
        name = " ".join([f"p{seed}", *dict.fromkeys(self.tags)])
        return Case(name, {"p.ini": self.text().encode(), **self.files}, self.options(), self.offset)


def plates():
    """Small rises over an offset, on meshes that are large enough for `auto` to choose a direct solver."""
    for seed, (kernel, offset) in enumerate(itertools.product(["auto", "fft/simd", "pscr", "multigrid"], [293, 1e6]), COUNT):
        text = (f"[domain]\nx = 0 0.02\ny = 0 0.02\n[equation]\na = 390\nc = 390\ns = {offset}\n"
                f"[boundary]\nall = dirichlet {offset}\n")
        yield Case(f"p{seed} plate", {"p.ini": text.encode()}, f"-k {kernel} -n 260", offset)


def twin(seed):
    return Problem(seed, is_twin=True).case(seed)


def cases():
    yield from (Problem(seed).case(seed) for seed in range(COUNT))
    yield from plates()
