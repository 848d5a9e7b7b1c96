"""Fortran programs and plug-ins that were written for a release still work."""

import subprocess

from support import LIBRARY, ROOT, CommandTest

RELEASES = ROOT / "tests/release"


class Fortran(CommandTest):
    def output(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def assert_programs_work(self, module):
        """binding.f90 checks its own results, and stops with an error if one is wrong."""
        self.output("gfortran", "-c", module, "-o", "module.o")
        for name in ["projection", "binding"]:
            self.output("gfortran", RELEASES / f"7490082/sources/{name}.f90", "module.o", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", "-o", name)
        self.assertLess(float(self.output("./projection").split()[0]), 1e-10)
        self.output("./binding")

    def test_programs_build_with_the_present_module(self):
        self.assert_programs_work(ROOT / "bindings/fortran/hstar.f90")

    def test_the_released_module_works_with_the_present_library(self):
        self.assert_programs_work(RELEASES / "7490082/include/hstar/hstar.f90")

    def test_plugins_count_as_the_built_in_kernel_does(self):
        for release in [RELEASES / "1cae845", RELEASES / "7490082"]:
            with self.subTest(release.name):
                self.output("gfortran", "-shared", "-fPIC", "-fopenmp", release / "include/hstar/plugin.f90",
                            release / "sources/red_black.f90", "-o", "red_black.so")
                plugin, built_in = self.document("bench --plugin ./red_black.so -k rbsor/fortran rbsor -p hole -n 30 -t 2 --no-ceilings")["results"]
                self.assertEqual((plugin["status"], plugin["iterations"]), ("converged", built_in["iterations"]))
