"""A pressure projection round a drop that is 1000 times denser, on cells that are finer at the walls."""

import numpy as np

import hstar

nx, ny = 96, 64
x, y = (0.5 + 0.5 * np.tanh(2 * np.linspace(-1, 1, count + 1)) / np.tanh(2) for count in (nx, ny))
xc, yc = (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
density = np.where(np.hypot(xc - 0.45, yc[:, None] - 0.7) < 0.15, 1000.0, 1.0)

# The velocity and 1 / density lie on the faces. Nothing crosses the walls.
u, v = np.zeros((ny, nx + 1)), np.zeros((ny + 1, nx))
u[:, 1:-1] = np.sin(np.pi * x[1:-1]) * np.cos(5 * yc[:, None])
v[1:-1] = np.sin(np.pi * y[1:-1, None]) * np.cos(5 * xc)
kx, ky = np.zeros_like(u), np.zeros_like(v)
kx[:, 1:-1] = 2 / (density[:, 1:] + density[:, :-1])
ky[1:-1] = 2 / (density[1:] + density[:-1])
before = np.diff(u, axis=1) / np.diff(x) + np.diff(v, axis=0) / np.diff(y)[:, None]

solver = hstar.Solver((ny, nx), x, y, cells=True, tolerance=1e-10)
solver.set_insulated("west", "east", "south", "north")
solver.set_faces(kx, ky)
p = solver.solve(-before)

u[:, 1:-1] -= kx[:, 1:-1] * np.diff(p, axis=1) / np.diff(xc)
v[1:-1] -= ky[1:-1] * np.diff(p, axis=0) / np.diff(yc)[:, None]
after = np.diff(u, axis=1) / np.diff(x) + np.diff(v, axis=0) / np.diff(y)[:, None]
left = np.linalg.norm(after * solver.volumes()) / np.linalg.norm(before * solver.volumes())
print(f"{left:.1e} of the divergence is left after {solver.iterations} iterations")
