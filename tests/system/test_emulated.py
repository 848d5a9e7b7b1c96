"""The kernel library on CPUs that this machine is not. Emulation says nothing of speed."""

import os
import platform
import shutil
import subprocess
import unittest
from pathlib import Path

from support import HSTAR, ROOT, CommandTest

# The masks take too long in emulation. The other tests have masked regions too.
TESTS = ["bounds", "solution", "sizes", "coefficients", "cubes"]


@unittest.skipUnless(platform.machine() == "x86_64", "the emulated builds start from x86-64")
class Emulated(CommandTest):
    def run_tests(self, emulator, tests, names):
        for command in [[tests / "test_variants", *names], [tests / "test_library"]]:
            # On one CPU, barriers do not wait for a thread that another test has pushed aside.
            done = subprocess.run([*emulator, *command], capture_output=True, text=True,
                                  preexec_fn=lambda: os.sched_setaffinity(0, {max(os.sched_getaffinity(0))}))
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
            self.assertNotIn("avx", done.stdout)

    def test_x86_64_without_avx(self):
        emulator = ["qemu-x86_64", "-cpu", "Nehalem"]
        self.run_tests(emulator, Path(HSTAR).parent / "tests", TESTS[:2])  # its code also runs natively
        solved = subprocess.run([*emulator, HSTAR, *"solve -k adi -p lshape -n 40 --format json".split()], capture_output=True, text=True, check=True)
        self.assertIn('"isa": "generic"', solved.stdout)

    def test_aarch64_with_neon(self):
        build = Path(HSTAR).parent / "aarch64"  # It is kept, so that a later run compiles only what has changed.
        subprocess.run(["cmake", "-S", ROOT, "-B", build, f"-DCMAKE_C_COMPILER_LAUNCHER={shutil.which('ccache') or ''}",
                        "-DCMAKE_SYSTEM_NAME=Linux", "-DCMAKE_SYSTEM_PROCESSOR=aarch64",
                        "-DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc", "-DHSTAR_PROGRAM=OFF", "-DHSTAR_TESTS=ON", "-DHSTAR_WERROR=ON"],
                       check=True, stdout=subprocess.DEVNULL)
        subprocess.run(["cmake", "--build", build, "--parallel", "2"], check=True, stdout=subprocess.DEVNULL)
        for method in ["adi", "iadi", "rbsor", "cheb2", "point", "line_sor"]:
            (built,) = build.glob(f"kernels/**/{method}_simd.c.o")
            code = subprocess.run(["aarch64-linux-gnu-objdump", "-d", built], capture_output=True, text=True, check=True).stdout
            self.assertRegex(code, r"fml[as]\s+v\d+\.2d", method)
        self.run_tests(["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"], build / "tests", TESTS)
