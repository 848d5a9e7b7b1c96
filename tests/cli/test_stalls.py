"""A solve that stands still ends soon, one that is slow goes on, and no unproven one converges."""

from support import CommandTest

CYLINDER = """
[domain]
inside = (x-0.43)^2 + (y-0.5)^2 > 0.09^2
[equation]
vx = {speed}
s = {source}
[boundary]
all = neumann 0
cut = dirichlet y
"""


class Stalls(CommandTest):
    def solve(self, problem, arguments, **more):
        (self.folder / "p.ini").write_text(problem)
        return self.result("-p p.ini -t 1", arguments, **more)

    def test_an_inlet_that_barely_feels_the_body_is_not_called_converged(self):
        """Upstream, u is the body's mean of 0.5. The start of 0 leaves no residual there."""
        for speed in [150, 400, 3000]:
            with self.subTest(speed):
                result = self.solve(CYLINDER.format(speed=speed, source=0), "-n 50 --tol 1e-6", code=1)
                self.assertEqual(result["status"], "unverified")

    def test_a_gentler_flow_converges(self):
        for source in [0, 1]:
            result = self.solve(CYLINDER.format(speed=30, source=source), "-n 50")
            self.assertLess(result["call_iterations"], 2 * result["iterations"])

    def test_gcr_that_only_wavers_is_stalled(self):
        result = self.solve(CYLINDER.format(speed=70, source=1), "-k gcr -n 50 --budget 1e6", code=1)
        self.assertEqual(result["status"], "stalled")
        self.assertLess(result["iterations"], 1500)

    def test_slow_methods_go_on(self):
        for kernel in ["jacobi", "sor:omega=1"]:
            with self.subTest(kernel):
                result = self.solve("[equation]\ndiffusion = 1 + 30 * (abs(x-0.5) < 0.2) * (abs(y-0.5) < 0.2)\ns = 1\n",
                                    f"-k {kernel} -n 16 --budget 1e6")
                self.assertGreater(result["iterations"], 2000)

    def test_ccmg_does_not_crawl_on_a_few_unknowns(self):
        for isa in ["generic", ""]:
            for n in range(7, 15):
                with self.subTest(isa=isa, n=n):
                    result = self.solve("[domain]\ninside = (x-0.375)^2 + (y-0.375)^2 < 0.15^2\n[equation]\ns = 1\n",
                                        f"-k ccmg -n {n} --budget 1e6", env={"HSTAR_ISA": isa})
                    self.assertLess(max(result["iterations"], result["call_iterations"]), 12)
