"""Each declared model of traffic, against Valgrind's simulator on a mesh that is far larger than its L2."""

from support import CommandTest, strict_json

# A model counts a write-allocate and a write-back as the simulator does, and knows nothing of a coarse level that stays in cache.
LEAST, MOST = 0.5, 1.6


class Models(CommandTest):
    def hold(self, problem, n, kernels, iterations=4):
        results = self.document(f"profile -t 1 -n {n} --iterations {iterations} --counters simulated -k", kernels, "-p", problem,
                                env={"HSTAR_ISA": self.isa(), "HSTAR_L2_BYTES": str(1 << 20)})["results"]
        modelled = [result for result in results if result["model"]["bytes_per_unknown"]]
        self.assertGreater(len(modelled), len(results) / 2)
        for result in modelled:
            ratio = result["traffic"]["l3"] / result["model"]["bytes_per_unknown"]
            print(result["label"], round(ratio, 2), result["model"]["bytes_per_unknown"])
            with self.subTest(result["label"]):
                self.assertEqual(result["traffic"]["source"], "simulated")
                self.assertTrue(LEAST < ratio < MOST, ratio)

    def isa(self):
        return "generic" if "generic" in self.hstar("--version").stdout else "avx2"

    def own_kernels(self):
        return [kernel["name"] for kernel in strict_json(self.hstar("list --format json").stdout)["kernels"] if not kernel["package"]]

    def test_laplaces_equation(self):
        wavefronts = ["rbsor/blocked", "rbsor/simd", "cheb2/simd"]
        self.hold("poisson", 400, [kernel for kernel in self.own_kernels() if kernel not in [*wavefronts, "line-sor/simd"]])
        self.hold("poisson", 400, wavefronts, 16)

    def test_variable_coefficients(self):
        (self.folder / "p.ini").write_text("[equation]\ndiffusion = 1 + x*y\ns = 1\n")
        self.hold("p.ini", 250, "adi/naive adi/simd iadi/simd rbsor/naive line-sor/simd multigrid/naive multigrid/simd cg/simd".split())
        self.hold("p.ini", 250, "adi/blocked iadi/naive iadi/blocked adi-dr/naive adi-dr/blocked adi-dr/simd".split())
        self.hold("p.ini", 250, ["rbsor/blocked", "rbsor/simd"], 16)

    def test_periodic_sides_with_convection(self):
        (self.folder / "p.ini").write_text("[equation]\nvx = 5\nvy = 3\ns = 1\n[boundary]\nwest = periodic\n")
        self.hold("p.ini", 250, "adi/naive adi/blocked adi/simd rbsor/naive".split())

    def test_three_dimensions(self):
        self.hold("poisson3d", 56, "adi-dr/naive adi-dr/blocked adi-dr/simd rbsor/naive cg/simd fft/simd".split())
        self.hold("poisson3d", 56, ["rbsor/simd"], 6)  # two whole wavefronts
