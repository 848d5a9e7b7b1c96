"""The sources compile against musl's headers, and so use nothing that only glibc has. Nothing is linked or run."""

import json
import os
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import HSTAR, ROOT, CommandTest


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


class Musl(CommandTest):
    def setUp(self):
        """Links the headers of Linux and of the other libraries into the folder, and leaves glibc's out."""
        super().setUp()
        of_glibc = set(output_of("dpkg-query", "--listfiles", "libc6-dev").split())
        for top in [Path("/usr/include", output_of("gcc", "-print-multiarch").strip()), Path("/usr/include")]:
            for entry in top.iterdir():
                if str(entry) not in of_glibc and not (self.folder / entry.name).is_symlink():
                    (self.folder / entry.name).symlink_to(entry)

    def errors_in(self, source, flags):
        done = subprocess.run(["musl-gcc", *flags, "-idirafter", self.folder, "-std=c11", "-fopenmp", "-fsyntax-only",
                               "-Werror=implicit-function-declaration", source], capture_output=True, text=True)
        return done.stderr if done.returncode != 0 else ""

    def test_the_harness_and_the_kernels_compile(self):
        flags_of = {}
        for entry in json.loads((Path(HSTAR).parent / "compile_commands.json").read_text()):
            source = Path(entry["file"]).resolve()
            if any(source.is_relative_to(ROOT / top) for top in ["harness", "kernels"]) and not source.is_relative_to(ROOT / "kernels/peers"):
                flags_of.setdefault(source, [word for word in shlex.split(entry["command"]) if word.startswith(("-D", "-I"))])
        self.assertGreater(len(flags_of), 200)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            errors = "".join(pool.map(self.errors_in, flags_of, flags_of.values()))
        self.assertFalse(errors, errors)

    def test_a_header_of_glibc_is_out_of_reach(self):
        (self.folder / "trace.c").write_text("#include <execinfo.h>\n")
        self.assertIn("execinfo.h", self.errors_in(self.folder / "trace.c", []))
