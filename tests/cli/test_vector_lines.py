"""The simd variants of ADI on what the conformance tests leave out: long calls, long lines and large offsets."""

from support import CommandTest

DIFFUSION = "[equation]\ndiffusion = 1 + 0.5 * sin(2 * pi * x) * cos(5 * y)\ns = 1 + x * y\n"
FLOW = "vx = 5\nvy = 3 * x\n"
BOX = "[domain]\nz = 0 1\n"
# These kernels form the residual afresh after every 32 iterations.
ITERATIONS = 35


class VectorLines(CommandTest):
    def test_a_long_call_leaves_the_residual_of_naive(self):
        cases = [
            ("iadi", 37, DIFFUSION),
            ("adi", 37, DIFFUSION + FLOW),
            ("adi", 150, DIFFUSION + "[boundary]\nwest = periodic\n"),
            ("adi-dr", 37, DIFFUSION + FLOW + "[boundary]\nsouth = periodic\n"),
            ("adi-dr", 13, BOX + DIFFUSION + FLOW + "[boundary]\nwest = periodic\nbottom = periodic\n"),
            ("adi-dr", 5, BOX + "nx = 60 * n\n" + DIFFUSION),
        ]
        for method, n, problem in cases:
            with self.subTest(method=method, problem=problem):
                (self.folder / "p.ini").write_text(problem)
                kernels = [f"{method}/{variant}:m=1" for variant in ("naive", "simd")]
                naive, simd = self.document(f"bench -p p.ini -n {n} -t 2 --iterations {ITERATIONS} -k", kernels)["results"]
                self.assertEqual(simd["status"], "fixed")
                self.assertAlmostEqual(simd["residual"] / naive["residual"], 1, delta=1e-6)

    def test_a_large_offset_does_not_stall_a_solve(self):
        (self.folder / "p.ini").write_text(DIFFUSION + "[boundary]\nall = dirichlet 1e8\n")
        for kernel in ["adi/simd", "iadi/simd", "adi-dr/simd"]:
            with self.subTest(kernel):
                self.assertEqual(self.result("-p p.ini -n 90 -t 1 -k", kernel)["status"], "converged")

    def test_loosely_tied_constants_do_not_stall_douglas(self):
        insulated = "s = 1 + cos(5 * x) * sin(3 * y)\n[boundary]\nall = neumann 0\n"
        for problem in ["[equation]\ng = 1e-4\n" + insulated,
                        "[equation]\nc = 1e6\n" + insulated + "west = dirichlet 1\n"]:
            with self.subTest(problem):
                (self.folder / "p.ini").write_text(problem)
                self.assertEqual(self.result("-p p.ini -n 24 -t 1 -k adi-dr/simd")["status"], "converged")

    def test_convection_refuses_widlunds_scaling(self):
        (self.folder / "p.ini").write_text(DIFFUSION + FLOW)
        result = self.result("-p p.ini -n 16 -k adi/simd:scaling=widlund", code=1)
        self.assertEqual(result["status"], "unsupported")
        self.assertIn("scaling=area", result["reason"])
