"""Arrays that could be read in two ways: each is read as the problem's mesh says, or with a warning."""

import numpy as np
from support import QUICK, CommandTest
from test_arrays import labelled, numpy_bytes, table, tiff_bytes

CHANCE = np.random.default_rng(35)
REGION = "inside = x + y > 0.15\n"


def wrapped(values, width):
    flat = np.ravel(values).tolist()
    return table([flat[at:at + width] for at in range(0, len(flat), width)], " ")


def mesh_of(shape, less=0):
    return "".join(f"n{axis} = {count - less}\n" for axis, count in zip("xyz", shape[::-1]))


class ReadingTest(CommandTest):
    def solve(self, problem, content):
        name = "a.npy" if isinstance(content, np.ndarray) else "a.dat"
        content = numpy_bytes(np.save, content) if isinstance(content, np.ndarray) else content
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (self.folder / "p.ini").write_text(problem.format(name))
        said = self.hstar("solve -p p.ini -n 10 -t 1 --save u.npy --force", QUICK).stderr
        return np.load(self.folder / "u.npy"), [line for line in said.splitlines() if "warning" in line and f"'{name}':" in line]

    def expect(self, problem, content, truth, warning=None):
        """The content gives what the array `truth` gives, with a warning that has those words or with none."""
        expected, _ = self.solve(problem, np.asarray(truth, float))
        found, warnings = self.solve(problem, content)
        self.assertGreater(np.nanmax(abs(expected)), 0)
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12)
        self.assertEqual([warning in line for line in warnings if warning], [True] if warning else [], warnings)
        self.assertEqual(len(warnings), bool(warning), warnings)


class Lists(ReadingTest):
    def test_a_list_takes_the_shape_of_a_fixed_mesh(self):
        for shape in [(10, 6), (3, 4, 5)]:
            field = 1 + CHANCE.random(shape)
            flat = field.ravel()
            for centring, kind, less in [("cells", "cells", 0), ("nodes", "file", 1), ("nodes", "cells", 0)]:
                problem = f"[equation]\ns = 1\ndiffusion = {kind}:{{}}\n[domain]\ncentring = {centring}\n{mesh_of(shape, less)}"
                for name, content, warning in [
                        ("column", wrapped(flat, 1), None), ("row", wrapped(flat, 60), None), ("vector", flat, None),
                        ("keyword and a short last line", "PERMX\n" + wrapped(flat, 7), None), ("wrapped", wrapped(flat, 4), "wrapped"),
                        ("each row wrapped", "".join(wrapped(row, 4) for row in field.reshape(-1, shape[-1])), None),
                        ("rows of the mesh", wrapped(flat, shape[-1]), None), ("series", table([["", "k"], *enumerate(flat.tolist())]), None),
                        ("unnamed series", table([["", 0], *enumerate(flat.tolist())]), None),
                        ("a line for each row or plane", wrapped(flat, 60 // shape[0]), None),
                        ("frame", table([["", *range(shape[-1])], *labelled(range(60), field.reshape(-1, shape[-1]))]), None)]:
                    with self.subTest(name, shape=shape, kind=kind, centring=centring):
                        self.expect(problem, content, field, warning)

    def test_two_blocks_in_series_pass_their_exact_flux(self):
        (self.folder / "k.txt").write_text(wrapped(np.tile([1, 1, 1, 100, 100, 100], 10), 1))
        (self.folder / "p.ini").write_text("[domain]\ncentring = cells\nnx = w\nny = 10\n[equation]\ndiffusion = cells:k.txt\n[boundary]\n"
                                           "all = neumann 0\nwest = dirichlet 1\neast = dirichlet 0\n[constants]\nw = 6\n")
        self.assertIn("east 1.980198", self.hstar("solve -p p.ini -n 6 -t 1", QUICK).stdout)

    def test_listed_nodes_a_mask_and_a_side_take_lists_too(self):
        field = 1 + CHANCE.random((4, 5))
        (self.folder / "x.txt").write_text("0 0.1 0.3 0.6 0.8 1\n")
        self.expect("[domain]\nx_nodes = file:x.txt\nny = 4\n[equation]\ns = cells:{}", wrapped(field, 1), field)
        mask = np.arange(20).reshape(4, 5) != 7
        self.expect("[domain]\nnx = 5\nny = 4\ncentring = cells\nmask = {}\n[equation]\ns = 1", wrapped(mask.astype(int), 1), mask)
        self.expect("[domain]\nnx = 3\nny = 4\nnz = 3\n[boundary]\nwest = dirichlet file:{}", wrapped(field, 1), field)

    def test_a_profile_or_a_matrix_that_suits_the_mesh_gets_no_warning(self):
        column = 1 + CHANCE.random((100, 1))
        self.expect("[domain]\nnx = 4\nny = 100\n[equation]\ns = cells:{}", wrapped(column, 1), column)
        self.expect("[equation]\ns = cells:{}", wrapped(column[:7], 1), column[:7])
        self.expect("[boundary]\nwest = dirichlet file:{}", wrapped(column, 1), column)
        self.expect("[equation]\ns = file:{}", table([["y", "s"], *zip(np.linspace(0, 1, 100).tolist(), column[:, 0].tolist())]), column)
        self.expect("[domain]\ny = 0 5\n[equation]\ns = cells:{}", wrapped(column[:80], 4), column[:80].reshape(20, 4))

    def test_a_list_that_the_problem_does_not_settle_is_questioned(self):
        values = 1 + CHANCE.random(180)
        for domain, count, width, warning in [
                ("", 36, 1, "reshape(6, 6)"), ("nx = 5*n\n", 80, 1, "reshape(4, 20)"), ("nx = 12\nny = 20\n", 60, 1, "reshape(10, 6)"),
                ("", 180, 1, "numbers for nx"), ("", 180, 6, "numbers for nx"), ("", 100, 5, "reshape(10, 10)"),
                ("nx = 6\nny = 10\n", 180, 1, "3 fields"), ("nx = 6\nny = 10\n", 180, 4, "3 fields"), ("nx = 6\nny = 10\n", 60, 10, "transpose"),
                ("nx = 6\nny = 10\n", 61, 1, "heading or a count"), ("z = 0 1\n", 64, 16, "reshape(4, 4, 4)"),
                ("nx = 9\nny = 4\n", 36, 6, "as it stands"), ("nx = 3\nny = 3\nnz = 7\n", 7, 1, "mesh along z")]:
            with self.subTest(domain=domain, count=count, width=width):
                self.expect(f"[domain]\n{domain}[equation]\ns = cells:{{}}", wrapped(values[:count], width), values[:count].reshape(-1, width), warning)

    def test_a_shape_that_was_stored_or_suits_no_place_of_the_mesh_is_kept(self):
        column = 1 + CHANCE.random((64, 1))
        self.expect("[domain]\nnx = 8\nny = 8\n[equation]\ns = file:{}", wrapped(column, 1), column, "profile along y")
        self.expect("[domain]\nnx = 8\nny = 8\n[equation]\ns = cells:{}", column, np.tile(column, 2), "profile along y")

    def test_a_ragged_list_that_fits_no_mesh_is_refused(self):
        (self.folder / "k.txt").write_text(wrapped(np.ones(61), 7))
        (self.folder / "p.ini").write_text("[domain]\nnx = 6\nny = 10\n[equation]\ns = cells:k.txt")
        self.refused("solve -p p.ini -n 6", "ragged", "wrapped over lines")


class Corners(ReadingTest):
    problem = "[domain]\n" + REGION + "{mesh}[equation]\ns = file:{{}}"
    y, x = np.mgrid[0:1:11j, 0:1:11j]

    def test_a_matrix_whose_first_value_is_a_gap(self):
        for field, warning in [(self.x**2 + self.y**2, "a gap"), (self.x + self.y, "a gap"), (300 + 20 * self.x - 7 * self.y, "a gap"),
                               (self.x + np.cos(9 * self.y), None)]:
            field[0, 0] = np.nan
            for gap in ["nan", "", "NA"]:
                content = table(field.tolist()).replace("nan", gap)
                with self.subTest(gap=gap, last=field[-1, -1]):
                    self.expect(self.problem.format(mesh=""), content, field, warning)
                    self.expect(self.problem.format(mesh="nx = 10\nny = 10\n"), content, field)

    def test_a_pivot_table_is_still_one(self):
        field = 2 + np.cos(9 * self.x * self.y)
        for corner in ["nan", "", "y"]:
            for labels in [self.x[0].tolist(), list(range(11))]:
                content = table([[corner, *labels], *labelled(labels, field)])
                self.expect(self.problem.format(mesh=""), content, field)
        from_one = table([["nan", *range(1, 12)], *labelled(range(1, 12), field)])
        self.expect(self.problem.format(mesh=""), from_one, field, "taken for labels")
        self.expect(self.problem.format(mesh="nx = 10\nny = 10\n"), from_one, field)
        self.expect("[equation]\ns = file:{}", from_one, field)


class Maps(ReadingTest):
    problem = "[domain]\ncentring = cells\nnx = 4\nny = 3\ninside = x < 0.75 or y < 0.67\n[equation]\ns = cells:{}"
    field = np.array([[1, 2, 3, 4], [5, 6, 7, 8], [9.5, 10, 11, np.nan]])

    def grid(self, header, gap, separator=" "):
        return header + table(self.field[::-1].tolist(), separator).replace("nan", gap)

    def test_the_header_in_any_order_and_form(self):
        keys = ["ncols 4", "NROWS 3", "xllcenter 5e5", "yllcenter -3", "cellsize 30", "NODATA_value -9999"]
        for _ in range(6):
            header = "\n".join(CHANCE.permutation(keys)) + "\n"
            for content in [self.grid(header, "-9999"), self.grid("# From a survey in 2020\nRain map 7\n" + header, "-9999.0"),
                            self.grid(header.replace(" ", " = "), "-9.999e3"), self.grid(header.replace(" ", ",").replace("\n", ",,\n"), "-9999", ","),
                            self.grid(header, "-9999").replace(".", ",").replace("\n", "\r\n")]:
                with self.subTest(content):
                    self.expect(self.problem, content, self.field)

    def test_a_no_data_value_with_other_digits_is_a_gap(self):
        """The cell of the gap is inside the region here, so that it is refused only if it is seen."""
        problem = "[equation]\ns = cells:a.asc"
        (self.folder / "p.ini").write_text(problem)
        for mark, cell in [("-3.4e+38", "-3.3999999521443642e+38"), ("-3.4028234663852886e+38", "-3.40282e+38"), ("-3.40282e+38", "-3.4e38"),
                           ("-9999.9", "-9999.900390625"), ("-1.79769313486232e+308", "-1.7976931348623157e+308"), ("1.70141e38", "1.70141001e38"),
                           ("nan", "-nan"), (None, "-9999")]:
            (self.folder / "a.asc").write_text(self.grid("nrows 3\nncols 4\n" + (f"NODATA_value {mark}\n" if mark else ""), cell))
            with self.subTest(mark):
                self.refused("solve -p p.ini -n 4", "[2, 3] is empty or NaN")
        (self.folder / "a.asc").write_bytes(tiff_bytes(np.nan_to_num(self.field, nan=-3.4028235e38).astype("<f4"), {42113: "-3.4e+38"}))
        self.refused("solve -p p.ini -n 4", "[2, 3] is empty or NaN")

    def test_a_value_near_the_mark_stays_a_value(self):
        for mark, value, warning in [(0, 1e-30, None), (-1, -1.2, None), (-9999, -9999.9, "near its no-data")]:
            self.expect("[equation]\ns = cells:{}", self.grid(f"ncols 4\nnrows 3\nnodata_value {mark}\n", repr(value)),
                        np.nan_to_num(self.field, nan=value), warning)

    def test_a_header_of_a_map_that_is_not_read_is_named(self):
        rows = np.nan_to_num(self.field[::-1], nan=12)
        for header in ["# ncols 4\n# nrows 3\n# xllcorner 0\n", "north: 3\nsouth: 0\nrows: 3\ncols: 4\n"]:
            self.expect("[equation]\ns = cells:{}", self.grid(header, "12"), rows, "like a map's")
        self.expect("[equation]\ns = cells:{}", self.grid("# ncols 4, nrows 3\n", "12"), rows)
