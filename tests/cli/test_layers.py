"""Includes point one way: a folder uses only those before it."""

import graphlib
import re
import unittest

from support import ROOT

# The public headers use nothing else, and so come first here.
LAYERS = [*(f"kernels/{name}" for name in
            "include base machine parallel grid discretize layouts kernel methods/spectrum methods/relax methods/adi methods/multigrid "
            "methods/krylov methods/stream methods tuning stop solver compat conformance peers".split()),
          *(f"harness/{name}" for name in "base host problems catalog results measure analysis output cli".split()),
          "harness/main.c"]
GENERATED = {"build_info.h", "embedded.inc"}


def layer_of(path):
    name = path.relative_to(ROOT).as_posix()
    return next(index for index, layer in enumerate(LAYERS) if name == layer or name.startswith(layer + "/"))


def sources():
    return [path for top in ["kernels", "harness"] for path in (ROOT / top).rglob("*") if path.suffix in (".c", ".h")]


def included_by(path):
    for name in set(re.findall(r'#include "(.+)"', path.read_text())) - GENERATED:
        (found,) = {folder / name for folder in [ROOT / "kernels", ROOT / "kernels/include", ROOT / "harness", path.parent]
                    if (folder / name).exists()}
        yield found


class Layers(unittest.TestCase):
    def test_no_file_includes_a_later_folder(self):
        pairs = [(path, other) for path in sources() for other in included_by(path)]
        self.assertGreater(len(pairs), 500)
        self.assertEqual([f"{path.relative_to(ROOT)} includes {other.relative_to(ROOT)}"
                          for path, other in pairs if layer_of(other) > layer_of(path)], [])

    def test_no_modules_include_each_other_in_a_circle(self):
        """A module is a source file with its header."""
        needs = {}
        for path in sources():
            own = path.with_suffix("")
            needs.setdefault(own, set()).update({other.with_suffix("") for other in included_by(path)} - {own})
        graphlib.TopologicalSorter(needs).prepare()

    def test_only_the_adapter_knows_the_system_of_version_1(self):
        self.assertEqual({path.parent.name for path in sources() if re.search(r"\bhstar_system\b", path.read_text())},
                         {"hstar", "compat"})

    def test_only_the_store_knows_json(self):
        """The pool asks Jansson only whether a text is UTF-8."""
        self.assertEqual({path.relative_to(ROOT).as_posix() for path in sources() if re.search(r"jansson|\bjson_\w+", path.read_text())},
                         {"harness/results/store_read.c", "harness/results/store_write.c", "harness/base/pool.c"})

    def test_kernels_neither_print_nor_exit(self):
        self.assertEqual([path.name for path in sources() if path.is_relative_to(ROOT / "kernels")
                          and re.search(r"\b(f?printf|f?puts|exit|abort)\(", path.read_text())], [])
