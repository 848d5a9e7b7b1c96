"""An outside direct solve of the exported system gives hstar's answer."""

import numpy as np
import scipy.io
import scipy.sparse.linalg

from support import QUICK, ROOT, CommandTest

FILES = [*sorted(ROOT.glob("data/problems/**/*.ini")), *(ROOT / f"tests/problems/{name}.ini" for name in ["rotated", "pores", "ocean"])]


class Export(CommandTest):
    def test_every_kind_of_problem(self):
        for problem in ["poisson", "poisson3d", *FILES]:
            with self.subTest(problem):
                self.hstar("export -n 12 -o out --force -p", problem)
                self.hstar("solve -n 12 -t 1 --tol 1e-11 --save u.npy --force -p", problem, QUICK)
                matrix, rhs = (scipy.io.mmread(self.folder / "out" / name) for name in ["A.mtx", "b.mtx"])
                matrix, own = matrix.tocsc(), np.load(self.folder / "u.npy").ravel()
                singular = "Singular" in (self.folder / "out/A.mtx").read_text()[:200]
                found = np.append(0, scipy.sparse.linalg.spsolve(matrix[1:, 1:], rhs[1:, 0])) if singular \
                    else scipy.sparse.linalg.spsolve(matrix, rhs[:, 0])
                nodes = scipy.io.mmread(self.folder / "out/nodes.mtx")[:, 0]
                self.assertTrue((np.diff(nodes) > 0).all())
                gap = own[nodes] - found
                self.assertLess(np.ptp(gap) if singular else abs(gap).max(), 1e-7 * np.ptp(own[nodes]))

    def test_nothing_is_overwritten(self):
        self.hstar("export -p square -n 8 -o out")
        self.refused("export -p square -n 9 -o out", "--force")
