"""Users' own problems: the answers are right, and files are read as people write them."""

import math
import os
import random
import struct

import numpy as np

from support import QUICK, ROOT, VIRTUAL_CLOCK, CommandTest, read_npy

EXAMPLES = ROOT / "data/problems"
METHODS = ["adi", "iadi", "rbsor", "cheb2", "line-sor", "multigrid"]
EVERY_KERNEL = [f"{m}/{v}" for m in METHODS for v in ("naive", "simd")] + [
    "sor", "line-sor:order=natural,along=y", "line-sor:order=natural,along=x,lines=2", "line-sor:along=y,lines=2"]

CLASSIC = ["adi-dr", "richardson", "descent:precond=triangular", "cg", "cg:precond=factored", "cg:precond=laplace"]

# u = exp(x) cos(2y), a = 1 + x, c = 2 + y, and g = 0 or 1.
U, UX, UY = "exp(x)*cos(2*y)", "exp(x)*cos(2*y)", "-2*exp(x)*sin(2*y)"
MANUFACTURED = f"[equation]\na = 1 + x\nc = 2 + y\ng = {{g}}\ns = ({{g}} - (2 + x) + 4*(2 + y))*{U} - ({UY})\n[solution]\nexact = {U}\n"
OUTWARD = {"west": f"-({UX})", "east": UX, "south": f"-({UY})", "north": UY}


def npy(rows, kind="<f8", by_columns=False):
    header = f"{{'descr': '{kind}', 'fortran_order': {by_columns}, 'shape': ({len(rows)}, {len(rows[0])}), }}\n".encode()
    flat = [value for row in (zip(*rows) if by_columns else rows) for value in row]
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header + struct.pack(f"{kind[0]}{len(flat)}{'fd'[kind[2] == '8']}", *flat)


def gauss(matrix, right):
    size = len(right)
    for pivot in range(size):
        for row in range(size):
            if row != pivot and matrix[row][pivot]:
                factor = matrix[row][pivot] / matrix[pivot][pivot]
                matrix[row] = [a - factor * b for a, b in zip(matrix[row], matrix[pivot])]
                right[row] -= factor * right[pivot]
    return [right[row] / matrix[row][row] for row in range(size)]


class ProblemTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def write(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def solution(self, text, arguments="-k multigrid -n 8"):
        self.write("p.ini", text)
        self.hstar("solve -p p.ini --tol 1e-12 --force --save u.npy", arguments, QUICK)
        return read_npy(self.folder / "u.npy")

    def assert_close(self, found, expected, within=1e-9):
        self.assertEqual([len(row) for row in found], [len(row) for row in expected])
        self.assertLess(np.abs(np.subtract(found, expected)).max(), within)


class Answers(ProblemTest):
    def test_second_order_for_each_boundary_and_mesh(self):
        dirichlet = f"[boundary]\nall = dirichlet {U}\n"
        neumann = "[boundary]\n" + "".join(f"{side} = neumann {flux}\n" for side, flux in OUTWARD.items())
        robin = "[boundary]\n" + "".join(f"{side} = robin 1 + x, 2, (1 + x)*{U} + 2*({flux})\n" for side, flux in OUTWARD.items())
        stretched = "[domain]\nx_nodes = t + t^2\ny_nodes = sinh(2*t)/4\nny = n/2\n"
        for name, g, rest in [("dirichlet", 0, dirichlet), ("neumann", 1, neumann), ("pure neumann", 0, neumann), ("robin", 0, robin),
                              ("mixed", 0, f"{dirichlet}east = neumann {UX}\n[domain]\nx = -0.5 1\ny = 0 0.25\n"),
                              ("stretched", 1, dirichlet + stretched), ("stretched robin", 0, robin + stretched),
                              ("disc", 0, f"{dirichlet}[domain]\ninside = (x - 0.5)^2 + (y - 0.5)^2 > 0.04\n")]:
            self.write("p.ini", MANUFACTURED.format(g=g) + rest)
            errors = [r["error"] for r in self.document("bench -k multigrid -p p.ini -n 32..128 --tol 1e-11")["results"]]
            for coarse, fine in zip(errors, errors[1:]):
                self.assertAlmostEqual(math.log2(coarse / fine), 2, delta=0.2, msg=name)

    def test_agreement_with_a_direct_solve(self):
        for seed in range(3):
            draw = random.Random(seed)
            n = 5 + seed
            x, y = ([sum(steps[:k]) for k in range(n + 1)] for steps in ([draw.uniform(0.5, 2) for _ in range(n)] for _ in "xy"))
            a, c = [draw.uniform(0.2, 5) for _ in x], [draw.uniform(0.2, 5) for _ in y]  # a(x) and c(y), at the nodes
            g, s = ([[draw.uniform(low, 1) for _ in x] for _ in y] for low in (0, -1))
            for name, rows in {"x": [x], "y": [y], "a": [a], "c": [[v] for v in c], "g": g, "s": s}.items():
                self.write(f"{name}.npy", npy(rows))
            index = {(i, j): k for k, (i, j) in enumerate((i, j) for j in range(n + 1) for i in range(n + 1))}
            matrix, right = [[0.0] * len(index) for _ in index], [0.0] * len(index)
            for (i, j), k in index.items():
                width, height = ((z[min(p + 1, n)] - z[max(p - 1, 0)]) / 2 for z, p in ((x, i), (y, j)))
                if j == 0:
                    matrix[k][k], right[k] = 1, x[i]
                    continue
                matrix[k][k] = g[j][i] * width * height + (i == n) * a[n] * height * 3 / 2
                right[k] = s[j][i] * width * height + (i == n) * a[n] * height * y[j] / 2 + (j == n) * c[n] * width * 0.5
                for p, q in [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]:
                    if (p, q) in index:
                        flow = (a[i] + a[p]) / 2 * height / abs(x[p] - x[i]) if q == j else (c[j] + c[q]) / 2 * width / abs(y[q] - y[j])
                        matrix[k][k] += flow
                        matrix[k][index[p, q]] = -flow
            flat = gauss(matrix, right)
            text = ("[domain]\nx_nodes = file:x.npy\ny_nodes = file:y.npy\n[equation]\n" + "".join(f"{k} = file:{k}.npy\n" for k in "acgs")
                    + "[boundary]\nall = neumann 0\nsouth = dirichlet x\neast = robin 3, 2, y\nnorth = neumann 0.5\n")
            for kernel in EVERY_KERNEL + CLASSIC + ["pfmg"] * (os.environ.get("HSTAR_PEERS") != "OFF"):
                with self.subTest(seed=seed, kernel=kernel):
                    self.assert_close(self.solution(text, f"-k {kernel} -n {n}"), [flat[j * (n + 1):(j + 1) * (n + 1)] for j in range(n + 1)])

    def test_a_jump_on_a_mesh_line_is_exact(self):
        u = self.solution("[equation]\na = x < 0.5 ? 1 : 1000\n[boundary]\nall = neumann 0\nwest = dirichlet 0\neast = dirichlet 1001\n")
        self.assert_close(u, [[250 * i if i <= 4 else 1000 + (i - 4) / 4 for i in range(9)]] * 9, 1e-6)

    def test_a_file_that_restates_a_builtin_problem_has_its_solution(self):
        text = "[domain]\ninside = x < 0.5 || y < 0.5\n[equation]\na = {a}\nc = 2\n[solution]\ninitial = 1\n"
        for kernel in ["adi:shifts=pr,m=3", "iadi:shifts=pr,m=3", "cheb2:mu=0.9", "rbsor:omega=1.5", "sor:omega=1.5"]:
            self.hstar("solve -p lshape -n 12 --iterations 4 --force --save u.npy -k", kernel, QUICK)
            expected = read_npy(self.folder / "u.npy")
            self.assert_close(self.solution(text.format(a=2), f"-k {kernel} -n 12 --iterations 4"), expected, 1e-14)
            # Written as a function of x, the same coefficient takes the general kernels, with estimated bounds.
            self.assert_close(self.solution(text.format(a="2 + 0*x"), f"-k {kernel} -n 12 --iterations 4"), expected, 2e-3 if "adi" in kernel else 1e-14)

    def test_estimated_parameters_match_theory(self):
        self.write("p.ini", "[equation]\na = 1 + 0*x\ns = 1\n")
        cosine = math.cos(math.pi / 64)
        for kernel, mu in [("rbsor", cosine), ("line-sor", cosine / (2 - cosine))]:
            self.assertAlmostEqual(self.result("-p p.ini -n 64 -k", kernel)["parameters"]["omega"], 2 / (1 + math.sqrt(1 - mu * mu)), 4)

    def test_unlike_spectra_get_their_own_shifts(self):
        # With one interval for both half steps, the ratio of 10^4 would make the solve longer; here it is shorter.
        counts = []
        for a in ("1 + 0*x", "1e4"):
            self.write("p.ini", f"[equation]\na = {a}\ns = 1\n")
            counts.append(self.result("-k adi:m=1 -p p.ini -n 64")["iterations"])
        self.assertLess(counts[1], counts[0] / 10)

    def test_pure_neumann_problems(self):
        self.write("p.ini", "[equation]\ns = 0.25 + 2*pi^2*cos(pi*x)*cos(pi*y)\n[boundary]\nall = neumann 0\n[solution]\nexact = 7 + cos(pi*x)*cos(pi*y)\n")
        self.assertIn("its mean, 0.25 ", self.hstar("solve -k adi -p p.ini -n 16", QUICK).stderr)
        for result in self.document("bench -p p.ini -n 32 -k", EVERY_KERNEL)["results"]:
            self.assertEqual(result["status"], "converged", result["label"])
            self.assertAlmostEqual(result["error"], (math.pi / 64 / math.sin(math.pi / 64)) ** 2 - 1, 6)
        self.write("p.ini", "[equation]\ns = cos(pi*x)\n[boundary]\nall = neumann 0\n")
        self.assertEqual(self.hstar("solve -k adi -p p.ini -n 16", QUICK).stderr, "")

    def test_every_method_solves_every_example(self):
        examples = sorted(EXAMPLES.glob("*.ini"))
        self.assertGreaterEqual(len(examples), 6)
        for example in examples:
            document = self.document("bench -n 11,48 -t 3 -p", example, "-k", EVERY_KERNEL)
            self.assertEqual({r["status"] for r in document["results"]}, {"converged"}, example.name)
            self.assertEqual(document["problem"]["text"], example.read_text())

    def test_multigrid_copes_with_anisotropy_and_jumps(self):
        for name in ("channel.ini", "reactor.ini"):
            few, many = (r["iterations"] for r in self.document("bench -k multigrid -n 64,400 -p", EXAMPLES / name)["results"])
            self.assertLessEqual(many, min(10, 1.5 * few))

    def test_divergence_comes_with_a_hint_and_a_refusal_with_a_reason(self):
        result = self.result("-k adi:shifts=wachspress,m=8 -n 64 -p", EXAMPLES / "adi-diverges.ini", code=1)
        self.assertEqual(result["status"], "diverged")
        self.assertIn("use multigrid", result["reason"])
        (self.folder / "ring.ini").write_text("[equation]\ns = 1\n[boundary]\nwest = periodic\n")
        for kernel, problem, cause in [("iadi/blocked", "ring.ini", "periodic"),
                                       ("adi/blocked:scaling=widlund", "ring.ini", "only scaling=area"),
                                       ("line-sor/simd:order=natural", EXAMPLES / "smooth.ini", "natural order")]:
            result = self.result("-k", kernel, "-n 8 -p", problem, code=1)
            self.assertEqual(result["status"], "unsupported")
            self.assertIn(cause, result["reason"])

    def test_the_other_commands_take_a_file(self):
        self.hstar("solve -k adi -n 24 -o out -p", EXAMPLES / "stretched.ini", QUICK)
        self.assertIn("Solution on", (self.folder / "out/solution.svg").read_text())
        self.assertIn("less exact", (self.folder / "out/error.svg").read_text())
        self.assertTrue(self.document("crossover -k rbsor multigrid -n 5..128 --cost measured -p", EXAMPLES / "smooth.ini")["verdicts"])
        self.assertTrue(self.document("profile -k adi -n 16 --counters perf -p", EXAMPLES / "bitmap.ini")["results"][0]["counters"])

    def test_a_mask_has_its_top_row_in_the_north(self):
        self.write("m.pbm", "P1 2 2 1 0 1 1")
        self.assertEqual(self.solution("[domain]\nmask = m.pbm\n[equation]\ns = 1\n"),
                         self.solution("[domain]\ninside = x < 0.5 || y < 0.5\n[equation]\ns = 1\n"))


class Files(ProblemTest):
    CLEAN = "[domain]\nx = 0 2\n[equation]\na = 1 + x\ns = sin(pi*y)\n[boundary]\neast = robin 1, 2, y\n"

    def test_a_problem_file_as_people_save_it(self):
        clean = self.CLEAN
        expected = self.solution(clean)
        for content in ["\ufeff" + clean, clean.encode("utf-16"), clean.encode("utf-16-be"), clean.replace("\n", "\r\n"), clean.replace("\n", "\r"),
                        clean.upper(), clean.replace("\n", "\n \t "), clean.replace("\n", "\n\n"), clean.replace("\n", " ; note\n"),
                        clean.replace("\n", "# a = 5\n"), clean.replace("1 + x", "1 + x" + " + 0" * 3000), clean.replace(" = ", ":"), clean.rstrip(),
                        ("; Gr\xfc\xdfe " + "." * 5000 + "\n" + clean).encode("latin-1"), clean.replace("0 2", "0, 2"),
                        clean.replace("1 + x", '"1 + x"'), clean.replace("[domain]", "[ Domain ]")]:
            self.assertEqual(self.solution(content), expected, content[:60])

    def test_a_field_as_people_save_it(self):
        rows = [[1 + i / 4 + j / 2 for i in range(3)] for j in range(2)]
        expected = self.solution("[equation]\na = 1 + x/2 + y/2\ns = 1\n")
        plain = "".join(",".join(map(str, row)) + "\n" for row in rows)
        hashes = set()
        for content in [plain, "\ufeff" + plain, plain.encode("utf-16"), plain.replace("\n", "\r\n\r\n"), plain.replace(",", "  "), plain.replace(",", ", "),
                        "Diffusion; in m2/s, run 2\nx0,x1,x2\n" + plain, plain.replace("\n", ",, # note\n,,\n"), plain.replace(",", ";").replace(".", ","),
                        plain.replace(",", "\t").replace(".", ","), "".join(",".join(f'"{v}"'.replace(".", ",") for v in row) + "\n" for row in rows),
                        *(npy(rows, kind, order) for kind in ("<f8", ">f8", "<f4", ">f4") for order in (False, True))]:
            self.write("my a.dat", content)
            self.assert_close(self.solution("[equation]\na = file:my a.dat\ns = 1\n"), expected, 1e-12)
            hashes.add(self.result("-k adi -p p.ini -n 4")["problem_hash"])
        self.write("my a.dat", plain.replace("2.0", "2.5"))
        hashes.add(self.result("-k adi -p p.ini -n 4")["problem_hash"])
        self.assertEqual(len(hashes), 2)

    def test_bad_problem_files(self):
        for text, *causes in [
            ("", "no keys"), ("My problem\n[equation]\na = 1", "line 1", "title"), ("a = 1", "line 1", "[equation]"),
            ("[equaton]\na = 1", "line 2", "[equation]"), ("[solution]\n\nexakt = 1", "line 3", "'exact'"),
            ("[equation]\na = 1\nA = 2", "line 3", "line 2"), ("[equation]\na =", "line 2", "missing"),
            ("[equation]\ns = sin(x", "line 2", "bad expression"), ("[equation]\ns = z", "line 2", '"z"'),
            ("[equation]\na = 1,5", "line 2", "point"), ("[domain]\ninside = x = 0.5", "line 2", "=="),
            ("[equation]\ns = " + "1+" * 9000 + "1", "line 2", "16000"), ("; " + "." * 2**20, "limit"),
            ("[equation]\n\na = x - 0.5", "line 3", "positive", "at the point (x, y) = ("), ("[equation]\nc = sqrt(-y)", "line 2", "NaN"),
            ("[equation]\ng = -1", "line 2", "0 or more"), ("[equation]\ns = 1/(x - 0.5)", "line 2", "(0.5, 0.125)"),
            ("[equation]\na = 1e300", "rescale"), ("[domain]\ninside = x > 2", "line 2", "empty"), ("[domain]\nx = 1 0", "line 2", "low to high"),
            ("[domain]\nx = 0,5 1,5", "line 2", "point"), ("[domain]\nx_nodes = sin(3*t)", "line 2", "increase"),
            ("[domain]\nny = n/100", "line 2", "2 or more"), ("[domain]\nmask = none.pbm", "line 2", "none.pbm"),
            ("[boundary]\nall = periodic 1", "line 2", "periodic"), ("[boundary]\neast = robin 1, 2", "line 2", "three"),
            ("[boundary]\neast = robin -1, 2, 0", "line 2", "alpha / beta"), ("[boundary]\neast = robin 0, 0, 1", "line 2", "both 0"),
            ("[boundary]\ncut = periodic", "line 2", "cannot be periodic"),
        ]:
            with self.subTest(text[:40]):
                self.write("p.ini", text)
                self.refused("solve -k adi -p p.ini -n 8 -o out", "p.ini", *causes)
        self.assertFalse((self.folder / "out").exists())
        self.write("p.ini", "[domain]\nnx = n^9")
        self.refused("solve -k adi -p p.ini -n 64", "needs about")

    def test_bad_data_files(self):
        good = npy([[1.0, 2.0], [3.0, 4.0]])
        for key, content, *causes in [
            ("a = file:", "1,2\n\n3\n", "line 3", "ragged"), ("a = file:", "1,2,x3\n4,5,6\n", "line 1", "x3"), ("a = file:", "1,,2\n", "[0, 1]"),
            ("a = file:", "#DIV/0!,2\n3,4\n", "line 1", "#DIV/0!"), ("a = file:", "1\n#N/A\n", "line 2", "#N/A"),
            ("a = file:", "1,2\nnan,1\n", "[1, 0]", "NaN"), ("a = file:", "1.234,5;2\n", "1.234,5"), ("a = file:", "1.234;2,5\n", "thousands"),
            ("a = file:", "1,234\t2\n", "thousands"), ("a = file:", "0,1,2\n5,6,7\n", "headings"), ("a = file:", "only words\n", "no rows"),
            ("a = file:", good[:-1], "truncated"), ("a = file:", good[:20], "cut off"), ("a = file:", good.replace(b"<f8", b"<c8"), "real numbers"),
            ("a = file:", good.replace(b"(2, 2), }", b"(2,2,1) }"), "dimensions"), ("a = file:", npy([[1.0, math.nan]]), "[0, 1]"),
            ("a = file:", good.replace(b"False, 'shape': (2, 2), }", b"False,'shape':(9999999,9)"), "truncated"),
            ("x_nodes = file:", "0\n2\n1\n", "increase"), ("x_nodes = file:", "0,0\n0,5\n1,0\n", "decimals"),
            ("mask = ", "P1 999999999 999999999 1", "limit"), ("mask = ", "P1 2 2 1 0 1", "truncated"), ("mask = ", b"\x89PNG", "PNG"),
        ]:
            with self.subTest(content):
                self.write("data", content)
                self.write("p.ini", f"[{'equation' if key[0] == 'a' else 'domain'}]\n{key}data\n")
                self.refused("solve -k adi -p p.ini -n 8", "p.ini, line 2", "data'" if "nodes" not in key else "nodes", *causes)
