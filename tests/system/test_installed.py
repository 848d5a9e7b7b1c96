"""hstar as a user gets it: from a clone or from its packages, moved, and with its sources gone."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import ROOT, strict_json, svg_text

# With the flags and the relative paths of the checkout's own build, ccache has the objects already.
SAME_FLAGS = "HSTAR_WERROR=" + os.environ.get("HSTAR_WERROR", "OFF")


def with_ccache(top):
    return {**os.environ, "CMAKE_C_COMPILER_LAUNCHER": shutil.which("ccache") or "", "CCACHE_BASEDIR": str(top),
            "CMAKE_GENERATOR": "Unix Makefiles", "CMAKE_BUILD_PARALLEL_LEVEL": str(os.cpu_count())}


def run(*command, **more):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **more)
    if done.returncode != 0:
        raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


@unittest.skipUnless((ROOT / ".git").exists(), "this is no git checkout, so there is nothing to clone")
class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.top = top = Path(folder.name)
        run("git", "clone", "--quiet", ROOT.as_uri(), top / "source")
        build, env = top / "source/build", with_ccache(top / "source")
        run("cmake", "-S", top / "source", "-B", build, f"-DCMAKE_INSTALL_PREFIX={top}/first", f"-D{SAME_FLAGS}", env=env)
        run("cmake", "--build", build, env=env)
        run("cmake", "--install", build)
        run("cpack", "-B", top / "packages", cwd=build, env=env)
        cls.packages = {run("dpkg-deb", "--field", path, "Package").strip(): path for path in (top / "packages").glob("*.deb")}
        for path in cls.packages.values():
            run("dpkg-deb", "--extract", path, top / "unpacked")
        shutil.rmtree(top / "source")
        (top / "first").rename(top / "moved")
        cls.prefixes = [top / "moved", top / "unpacked/usr"]

    def each_prefix(self, most=2):
        for prefix in self.prefixes[:most]:
            with self.subTest(prefix.name):
                self.work = Path(tempfile.mkdtemp(dir=self.top))
                (library,) = prefix.glob("lib*/**/libhstar.so")
                self.library = library
                self.env = {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "CMAKE_PREFIX_PATH": str(prefix),
                            "PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}
                yield prefix

    def here(self, *command):
        return run(*command, cwd=self.work, env=self.env)

    def build(self, source):
        self.here("cmake", "-S", source, "-B", source.name)
        self.here("cmake", "--build", source.name)

    def test_crossover_with_plots_peers_and_data(self):
        for prefix in self.each_prefix():
            self.here(*"hstar crossover -k cheb2 adi adi/lapack -n 8..64 -t 1 --sample-time 0.001 --cost classic -p lshape -o out".split())
            self.assertIn("h* = 1/", svg_text(self.work / "out/normalized.svg"))
            self.here("hstar", "bench", "-k", "fft/fftw",  "pfmg", "-p", "poisson", "-n", "8", "--sample-time", "0.001")
            self.here("hstar", "solve", "-k", "multigrid", "-p", prefix / "share/hstar/data/problems/bitmap.ini", "-n", "32")
            self.here("hstar", "report", prefix / "share/hstar/data/reference", "-o", "page.html")
            run("gnuplot", prefix / "share/hstar/plots/time.gp", cwd=self.work / "out")

    def follow(self, prefix, page):
        blocks = re.findall(r"```sh\n(.*?)```", (prefix / "share/doc/hstar/docs" / page).read_text(), re.S)
        self.assertGreater(len(blocks), 3)
        self.env["LD_LIBRARY_PATH"] = str(self.library.parent)
        return self.here("bash", "-e", "-c", "".join(blocks))

    def test_the_tutorial(self):
        for prefix in self.each_prefix(1):
            said = self.follow(prefix, "tutorial.md")
            for words in ["Limited by", "For an error of", "at the middle of the array"]:
                self.assertIn(words, said)
            for name in ["solve/solution", "why/phases", "mesh/accuracy", "map/map"]:
                self.assertTrue((self.work / f"{name}.svg").exists(), name)

    def test_the_tutorial_for_kernels(self):
        for prefix in self.each_prefix(1):
            self.assertIn("The gate is", self.follow(prefix, "tutorial-kernel.md"))
            self.assertIn("h* = 1/", svg_text(self.work / "mine/results/normalized.svg"))

    def test_the_projection_in_each_language(self):
        for prefix in self.each_prefix():
            example = prefix / "share/hstar/examples/projection"
            self.env.update(FFLAGS="-fcheck=bounds -ffpe-trap=invalid,zero,overflow", PYTHONPATH=str(prefix / "lib/python3/dist-packages"))
            self.build(example)
            for program in [["projection/projection_c"], ["projection/projection_fortran"], [sys.executable, "-B", example / "projection.py"]]:
                self.assertLess(float(self.here(*program).split()[0]), 1e-10)
            self.here("gfortran", prefix / "include/hstar/hstar.f90", ROOT / "tests/system/binding.f90", self.library, f"-Wl,-rpath,{self.library.parent}")
            self.here("./a.out")
            script = "import hstar, pandas, sys; print(pandas.DataFrame(hstar.load_results(sys.argv[1])).groupby('label').seconds.min().size)"
            self.assertEqual(self.here(sys.executable, "-B", "-c", script, prefix / "share/hstar/data/reference"), "3\n")

    def test_the_example_plugins_build_against_the_installed_headers(self):
        for prefix in self.each_prefix():
            for name in ["plugin", "advanced", "fortran"]:
                self.build(prefix / "share/hstar/examples" / name)
            plugins = [word for path in self.work.glob("*/*.so") for word in ("--plugin", path)]
            self.assertIn(", 0 failed", self.here("hstar", "check", *plugins))
            results = strict_json(self.here(*"hstar bench -k rbsor/fortran rbsor -p hole -n 30 --sample-time 0.001 --format json".split(), *plugins))["results"]
            self.assertEqual(*[(r["status"], r["iterations"]) for r in results])

    def test_the_library_through_cmake_and_pkg_config(self):
        for prefix in self.each_prefix():
            example = prefix / "share/hstar/examples/library"
            self.build(example)
            flags = shlex.split(self.here("pkg-config", "--cflags", "--libs", "hstar"))
            self.here("cc", example / "solve.c", *flags, f"-Wl,-rpath,{self.library.parent}", "-o", "solve")
            for program in ["library/solve", "./solve"]:
                # The series solution gives 0.0736714 at the centre.
                self.assertAlmostEqual(float(self.here(program).split()[2]), 0.0736714, delta=3e-6)
            symbols = [line.split()[-1] for line in self.here("nm", "-D", "--defined-only", self.library).splitlines()]
            declared = re.findall(r"\b(hstar_\w+)\(", (prefix / "include/hstar/solver.h").read_text())
            self.assertEqual(sorted(symbols), sorted(declared))
            self.assertNotRegex(self.here("nm", "-D", "--undefined-only", self.library), r"\b(exit|abort|printf|puts|stdout|stderr)@")

    def test_the_manual_page_and_the_completion(self):
        for prefix in self.each_prefix():
            page = subprocess.run(["groff", "-man", "-Tascii", "-P-cbou", "-ww", prefix / "share/man/man1/hstar.1"], capture_output=True, text=True)
            self.assertEqual(page.stderr, "")
            for text in ["new-kernel", "--fail-if-slower P%", "--shard I/N", "EXIT STATUS", "first_call_phases"]:
                self.assertIn(text, page.stdout)
            for line, offered in [("c", "crossover compare check"), ("bench --sh", "--shard"), ("solve -k multigrid/", "multigrid/naive multigrid/simd"),
                                  ("solve -p ls", "lshape"), ("bench --cost c", "classic"), ("bench --time f", "first-call"), ("report --format ", "html table json csv markdown gbench")]:
                script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _hstar hstar "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[*]}"'
                self.assertEqual(self.here("bash", "-c", script, "bash", prefix / "share/bash-completion/completions/hstar", "hstar", *line.split(" ")), offered + "\n")

    def test_the_packages_depend_on_what_they_link(self):
        self.assertEqual(set(self.packages), {"hstar", "hstar-peer-lapack", "hstar-peer-fftw", "hstar-peer-hypre",
                                              "hstar-peer-thomas", "hstar-peer-cholmod"})
        depends = {name: run("dpkg-deb", "--field", path, "Depends") for name, path in self.packages.items()}
        for package in ["libc6", "libjansson", "libhwloc", "libinih", "libmuparser", "gnuplot"]:
            self.assertIn(package, depends["hstar"])
        self.assertRegex(depends["hstar"], "libgomp|libomp")
        self.assertNotRegex(depends["hstar"], "fftw|mpi|blas|lapack|likwid")
        for peer, library in [("fftw", "libfftw3"), ("hypre", "libhypre"), ("lapack", "lapack|blas")]:
            self.assertRegex(depends[f"hstar-peer-{peer}"], library)
        self.assertIn("Inst hstar ", run("apt-get", "install", "--simulate", "--reinstall", "--no-install-recommends", *self.packages.values()))

    def test_no_installed_file_names_the_folders_it_came_from(self):
        for prefix in self.each_prefix():
            for path in filter(Path.is_file, prefix.rglob("*")):
                self.assertNotIn(os.fsencode(self.top), path.read_bytes(), path)
        # ccache gives the compiler relative paths, which would hide a path that a macro puts in.
        for path in [*ROOT.glob("kernels/**/*.[ch]"), *ROOT.glob("harness/**/*.[ch]")]:
            self.assertNotRegex(path.read_text(), r"__FILE__|<assert\.h>", path)


@unittest.skipUnless(os.environ.get("HSTAR_WHEEL_PYTHON") and (ROOT / ".git").exists(), "HSTAR_WHEEL_PYTHON names no Python with scikit-build-core")
class Wheel(unittest.TestCase):
    def test_it_builds_from_a_git_url_and_runs_outside_the_checkout(self):
        python = os.environ["HSTAR_WHEEL_PYTHON"]
        with tempfile.TemporaryDirectory() as folder:
            env = {**with_ccache(folder), "PYTHONPATH": f"{folder}/site", "TMPDIR": folder}
            run(python, "-m", "pip", "wheel", "--no-index", "--no-deps", "--no-build-isolation", f"--config-settings=cmake.define.{SAME_FLAGS}",
                "--config-settings=build-dir=build", f"git+{ROOT.as_uri()}", cwd=folder, env=env)
            (wheel,) = Path(folder).glob("*.whl")
            run(python, "-m", "pip", "install", "--no-index", "--no-deps", "--target", "site", wheel, cwd=folder, env=env)
            self.assertLess(float(run(python, ROOT / "examples/projection/projection.py", cwd=folder, env=env).split()[0]), 1e-10)
            self.assertEqual(run(python, "-c", "import hstar; print(hstar.version())", cwd=folder, env=env).strip(), wheel.name.split("-")[1])
