"""Arrays as other programs save them, and solutions as other programs read them."""

import io
import random
import struct
import subprocess
import unittest

import meshio
import numpy as np
from PIL import Image
from support import HSTAR, QUICK, CommandTest

N = 8
Y, X = np.mgrid[0:1:(N + 1) * 1j, 0:1:(N + 1) * 1j]
FIELD = 1 + 3 * X + 10 * Y**2
REGION = (X - 0.45) ** 2 + (Y - 0.55) ** 2 < 0.17
SOURCE = "[equation]\ns = file:{}"


def table(rows, separator=",", form=repr):
    return "".join(separator.join(cell if isinstance(cell, str) else form(cell) for cell in row) + "\n" for row in rows)


def labelled(labels, array):
    return [[label, *row] for label, row in zip(labels, array.tolist())]


def image_bytes(array, kind, mode=None, **more):
    pages = [Image.fromarray(page[::-1].copy()) for page in (array if array.ndim == 3 else [array])]
    pages = [page.convert(mode) if mode else page for page in pages]
    pages[0].save(out := io.BytesIO(), kind, save_all=len(pages) > 1, append_images=pages[1:], **more)
    return out.getvalue()


def tiff_bytes(array, texts=None, after=b"", overview=None):
    """Pillow writes neither deep colour nor these tags. `after` follows the first page's pixels."""
    out = bytearray(b"II*\0\0\0\0\0")
    link = 4
    for role, page in enumerate([array] if overview is None else [array, overview]):
        channels = page.size // page.shape[0] // page.shape[1]
        tags = {tag: (4, 1, value) for tag, value in {
            254: role, 256: page.shape[1], 257: page.shape[0], 258: 8 * page.itemsize, 262: 2 if channels == 3 else 1, 273: len(out),
            277: channels, 279: page.nbytes, 339: 3 if page.dtype.kind == "f" else 1}.items()}
        out += page[::-1].tobytes() + after
        for tag, text in (texts or {}).items():
            tags[tag] = (2, len(text) + 1, len(out))
            out += text.encode() + b"\0"
        struct.pack_into("<I", out, link, len(out))
        out += struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", tag, *tags[tag]) for tag in sorted(tags)) + bytes(4)
        link = len(out) - 4
    return bytes(out)


def numpy_bytes(save, *arrays):
    save(out := io.BytesIO(), *arrays)
    return out.getvalue()


class ArrayTest(CommandTest):
    def write(self, text, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (self.folder / "p.ini").write_text(text.format(name))

    def solution(self, text, name, content):
        self.write(text, name, content)
        self.said = self.hstar(f"solve -p p.ini -n {N} --save u.npy --force", QUICK).stderr
        return np.load(self.folder / "u.npy")

    def assert_same(self, text, truth, files):
        expected = self.solution(text, "truth.npy", numpy_bytes(np.save, np.asarray(truth, float)))
        self.assertGreater(expected.max(), 0)
        for name, content in files.items():
            with self.subTest(name):
                np.testing.assert_allclose(self.solution(text, name, content), expected, rtol=1e-6)


class Reading(ArrayTest):
    def test_tables(self):
        count, at = range(N + 1), X[0].tolist()
        points = np.stack([X.ravel(), Y.ravel(), FIELD.ravel()], 1).tolist()
        shuffled = random.Random(1).sample(points, len(points))
        self.assert_same(SOURCE, FIELD, {
            "pandas.csv": table([["", *count], *labelled(count, FIELD)]),
            "pandas.tsv": table([["", *count], *labelled(count, FIELD)], "\t"),
            "no-index.csv": table([count, *FIELD.tolist()]),
            "no-headings.csv": table(labelled(count, FIELD)),
            "named.csv": table([["", *(f"c{i}" for i in count)], *labelled([f"r{i}" for i in count], FIELD)]),
            "positions.csv": table([["", *at], *labelled(at, FIELD)]),
            "north-first.csv": table([["", *at], *labelled(at[::-1], FIELD[::-1])]),
            "r.csv": table([['""', *(f'"V{i + 1}"' for i in count)], *labelled([f'"{i + 1}"' for i in count], FIELD)]),
            "r.txt": table([[f'"V{i + 1}"' for i in count], *labelled([f'"{i + 1}"' for i in count], FIELD)], " "),
            "list.csv": table([["x", "y", "s"], *shuffled]),
            "other-order.csv": table([["s", "Y (m)", "X (m)"], *(point[::-1] for point in points)]),
            "list-with-index.csv": table([["", "x", "y", "s"], *labelled(range(len(points)), np.array(shuffled))]),
            "indices.txt": table([[i + 1, j + 1, float(FIELD[j, i])] for i in count for j in count], " "),
            "blocks.dat": "\n".join(table(points[j * (N + 1):(j + 1) * (N + 1)], " ") for j in count),
            "nonuniform.dat": table([[N + 1, *at], *labelled(at, FIELD)], " "),
            "esri.asc": f"NCOLS {N + 1}\r\nnrows {N + 1}\nxllcorner 5e5\nyllcorner 0\ncellsize 30\n"
            + table(FIELD[::-1].tolist(), " "),
            "fortran.dat": table(FIELD.tolist(), "  ", lambda value: f"{value:.9E}".replace("E", "D")),
            "flat.dat": table(FIELD.reshape(-1, 1).tolist()),
            "packed.npz": numpy_bytes(np.savez_compressed, FIELD),
            "paraview.csv": table([['"s"', '"Points:0"', '"Points:1"', '"Points:2"'], *([s, x, y, 0] for x, y, s in shuffled)]),
            "units.csv": table([["id", "y_m", "x_m", "k_x"], *([at, y, x, s] for at, (x, y, s) in enumerate(shuffled))]),
            "two-rows.csv": table([["lat", "lon", "s"], ["deg", "deg", "W"], *([y, x, s] for x, y, s in shuffled)]),
            "comsol.txt": "% Dimension: 2\n% x   y   k (W / (m*K))\n" + table(points, " "),
            "savetxt.txt": "# y x s\n" + table([[y, x, s] for x, y, s in points], " "),
            "section.csv": table([["z", "r", "s"], *([y, x, s] for x, y, s in points)]),
            "letters.csv": table([list("ABCDEFGHI"), *FIELD.tolist()]),
        })
        self.assertIn(f"{N + 1} x {N + 1} points, from 1 to 14", self.said)

    def assert_read(self, files, warning, text=SOURCE, truth=FIELD):
        """Each file gives the true values, with this warning or with none about the file."""
        expected = self.solution(text, "truth.npy", numpy_bytes(np.save, truth))
        for name, content in files.items():
            with self.subTest(name):
                np.testing.assert_allclose(self.solution(text, name, content), expected, rtol=1e-6)
                about_file = [line for line in self.said.splitlines() if "warning" in line and name in line]
                self.assertEqual([warning in line for line in about_file], [True] if warning else [], self.said)

    def test_a_matrix_with_a_named_index(self):
        count, at = range(N + 1), X[0].tolist()
        numbered = [f"col {i}" for i in count]
        self.assert_read({
            "numbered.csv": table([["row", *numbered], *labelled(count, FIELD)]),
            "any-name.csv": table([["layer", *numbered], *labelled(range(1, N + 2), FIELD)]),
            "names.csv": table([["layer", *numbered], *labelled([f"r{j}" for j in count], FIELD)]),
            "dates.csv": table([["day", *numbered], *labelled([f"2020-01-1{j}" for j in count], FIELD)]),
            "positions.csv": table([["y", *(f"x={x}" for x in at)], *labelled(at, FIELD)]),
            "integer-columns.csv": table([["layer", *count], *labelled(count, FIELD)]),
            "pivot.csv": table([["y", *at], *labelled(at[::-1], FIELD[::-1])]),
        }, warning=None)
        self.assert_read({"depth.csv": table([["depth", *numbered], *labelled(at, FIELD)]),
                          "r.csv": table([["r", *numbered], *labelled(count, FIELD)])}, "taken for an index")

    def test_a_matrix_whose_columns_have_any_names(self):
        names = "sand clay silt loam chalk shale basalt marl peat".split()
        self.assert_read({
            "no-index.csv": table([names, *FIELD.tolist()]),
            "unnamed-index.csv": table([["", *names], *labelled(range(N + 1), FIELD)]),
            "named-index.csv": table([["layer", *names], *labelled(range(N + 1), FIELD)]),
        }, "read as a matrix")
        rough = np.cos(9 * FIELD) + 2
        self.assert_read({"first-is-data.csv": table([["base", *(f"run {i}" for i in range(N))], *rough.tolist()])},
                         "read as a matrix", truth=rough)

    def test_z_is_the_value_in_a_list_of_just_x_y_and_z(self):
        self.assert_read({"xyz.csv": table([list("xyz"), *np.stack([X.ravel(), Y.ravel(), FIELD.ravel()], 1).tolist()])}, None)

    def test_the_margins_of_a_spreadsheet(self):
        rows = [*FIELD.tolist(), [""] * (N + 1)]
        self.assert_read({"below.csv": table(rows), "left.csv": table(["", *row] for row in rows[::-1][:1] + rows)}, "left out")
        self.assert_read({"region.csv": table([*row, "", ""] for row in rows).replace("\n", "\r\n")}, "as padding",
                         "[domain]\ninside = x + y > 0.3\n" + SOURCE)

    def test_profiles(self):
        for name, truth in [("x", 1 + X**2), ("y", 1 + Y**2), ("z", 1 + Y**2)]:
            self.assert_same(SOURCE, truth, {"p.csv": table([["s", f"{name} [m]"], *([1 + at**2, at] for at in X[0, ::-1].tolist())])})

    def test_whole_rows_and_columns_of_gaps(self):
        for region in [Y > 0.3, Y < 0.7, X < 0.7, X > 0.3, (X < 0.8) & (Y < 0.7), abs(Y - 0.5) > 0.2, X + Y > 0]:
            np.save(self.folder / "region.npy", region)
            rows = np.where(region, np.cos(9 * FIELD) + 2, np.nan).tolist()
            self.assert_same("[domain]\ninside = file:region.npy\n" + SOURCE, rows,
                             {f"{index}.csv": table(rows, mark).replace("nan", "") for index, mark in enumerate(",;\t")})

    def test_tiffs_of_other_programs(self):
        deep = (3000 * FIELD).astype("<u2")
        self.assert_same(SOURCE, deep, {
            "rgb.tif": tiff_bytes(np.stack([deep] * 3, -1)), "real-rgb.tif": tiff_bytes(np.stack([deep] * 3, -1).astype("<f4")),
            "overview.tif":  tiff_bytes(deep, overview=deep[::2, ::2])})
        np.save(self.folder / "region.npy", REGION)
        self.write(SOURCE, "gaps.tif", tiff_bytes(np.where(REGION, FIELD, -3.4e38).astype("<f4"), {42113: "-3.4e+38"}))
        self.refused("solve -p p.ini -n 8", "empty or NaN")
        rock = np.random.default_rng(1).integers(1, 999, (3, 4, 5)).astype("<u2")
        self.assert_same("[domain]\nz = 0 1\n[equation]\ns = cells:{}", rock, {
            "imagej.tif": tiff_bytes(rock[0], {270: "ImageJ=1.54\nimages=3\nslices=3\n"}, after=rock[1:, ::-1].tobytes())})

    def test_every_type_of_number(self):
        whole = np.round(8 * FIELD) - 20
        self.assert_same(SOURCE, whole, {f"{index}.npy": numpy_bytes(np.save, whole.astype(kind)) for index, kind in
                                         enumerate(["i1", ">i2", "<i4", "i8", "f2", ">f4", np.longdouble])})
        self.assert_same(SOURCE, whole + 140, {
            "byte.npy": numpy_bytes(np.save, (whole + 140).astype("u1")),
            "deep.png": image_bytes((whole + 140).astype("u2"), "PNG"),
            "real.tif": image_bytes((whole + 140).astype("f4"), "TIFF", compression="tiff_lzw")})

    def test_masks(self):
        grey = np.where(REGION, 0, 255).astype("u1")
        files = {f"{mode}.{kind}": image_bytes(grey, kind, mode) for kind in ["png", "tiff"]
                 for mode in ["1", "L", "P", "RGB", "RGBA"]}
        files |= {"labels.png": image_bytes(grey // 255, "PNG"), "bool.npy": numpy_bytes(np.save, REGION),
                  "key.png": image_bytes(np.where(REGION, 20, 0).astype("u1"), "PNG", transparency=0),
                  "bool.csv": table(REGION.tolist()), "bool.txt": table(REGION.tolist(), " ")}
        for key in ["mask = {}", "inside = file:{}"]:
            self.assert_same(f"[domain]\n{key}\n[equation]\ns = 1", REGION, files)
        labels = image_bytes(np.where(REGION, 2, np.where(X < 0.5, 1, 3)).astype("u1"), "PNG")
        self.solution("[domain]\nmask = {}", "three.png", labels)
        self.assertIn("removes nothing", self.said)
        self.assert_same("[domain]\nmask = {} as v == 2\n[equation]\ns = 1", 2 * REGION, {"three.png": labels})

    def test_gaps_outside_the_region(self):
        np.save(self.folder / "region.npy", REGION)
        gappy = np.where(REGION, FIELD, np.nan)
        self.assert_same("[domain]\ninside = file:region.npy\n" + SOURCE, FIELD, {
            "nan.npy": numpy_bytes(np.save, gappy), "nan.csv": table(gappy.tolist()),
            "empty.csv": table(gappy.tolist()).replace("nan", ""),
            "pandas.csv": table([["", *range(N + 1)], *labelled(range(N + 1), gappy)]).replace("nan", "")})
        self.assertGreater(self.solution("[domain]\ninside = file:region.npy\n[equation]\ns = 1\ndiffusion = file:{}",
                                         "nan.npy", numpy_bytes(np.save, gappy)).max(), 0)

    def test_voxels(self):
        rock = np.random.default_rng(1).integers(1, 9, (3, 4, 5)).astype("u1")
        self.assert_same("[domain]\nz = 0 1\n[equation]\ns = 1\ndiffusion = cells:{}", rock, {
            "stack.tif": image_bytes(rock, "TIFF"), "fortran.npy": numpy_bytes(np.save, np.asfortranarray(rock)),
            "list.csv": table([i, j, k, int(value)] for (k, j, i), value in np.ndenumerate(rock))})

    def test_an_array_on_a_side_of_a_cube(self):
        for side, face in [("west", np.s_[:, :, 0]), ("south", np.s_[:, 0, :]), ("top", np.s_[-1])]:
            u = self.solution(f"[domain]\nz = 0 1\n[boundary]\n{side} = dirichlet file:{{}}", "f.npy", numpy_bytes(np.save, FIELD))
            np.testing.assert_allclose(u[face][1:-1, 1:-1], FIELD[1:-1, 1:-1])

    def test_refusals_name_the_remedy(self):
        for name, content, cause in [
            ("a.mat", "MATLAB 5.0 MAT-file", "loadmat"), ("a.dat", b"\x89HDF\r\n", "h5py"), ("a.raw", b"\1\2", "fromfile"),
            ("a.vtk", "# vtk DataFile", "meshio"), ("two.npz", numpy_bytes(np.savez, X, Y), "2 arrays"),
            ("cube.npy", numpy_bytes(np.save, np.ones((2, 2, 2))), "give z"),
            ("far.csv", table([["x", "y", "s"], *([5.5 + i, j / 2, 1] for i in range(3) for j in range(3))]), "make them agree"),
            ("scattered.csv", table([["x", "y", "s"], *np.random.default_rng(1).random((40, 3)).tolist()]), "scattered"),
            ("either.csv", "0,5,5\n1,7,2\n2,3,9\n", "index or data"),
            ("unknown.csv", "well,depth,k\n" + table(np.random.default_rng(1).random((9, 3)).tolist()), "which columns are positions"),
            ("x-down.csv", "x,0,0.5,1\n0,5,5,4\n0.5,7,2,1\n1,3,9,8\n", "'x' is not a finite number"),
            ("row-names.csv", "r0,1,2,3\nr1,7,2,1\nr2,3,9,8\n", "'r0' is not a finite number"),
            ("misprint.csv", "V1,V2,V3\nl.5,2,3\n4.5,2,1\n3.5,9,8\n", "not a finite number"),
            ("three-profiles.csv", "z,k1,k2,k3\n0,5,5,4\n0.5,7,2,1\n1,3,9,8\n", "just one column"),
            ("hole.csv", "5,5,4\n7,,1\n3,9,8\n,,\n", "empty or NaN"),
            ("values.csv", "x,y,k,phi\n0,0,5,2\n1,0,3,4\n0,1,2,2\n1,1,7,7\n", "just one column"),
            ("no-values.csv", "x,y,k\n0,0,\n1,0,\n0,1,\n1,1,\n", "just one column"),
            ("bands.tif", tiff_bytes(np.ones((3, 3, 2), "<f4")), "2 bands"),
            ("channels.tif", tiff_bytes(np.ones((3, 3), "u1"), {270: "ImageJ=1.54\nimages=4\nchannels=2\n"}), "2 channels"),
            ("huge.pbm", "P4\n99999 99999\n", "limit"),
        ]:
            self.write(SOURCE, name, content)
            self.refused("solve -p p.ini -n 8", cause)

    def test_damaged_images_and_archives_are_read_or_refused(self):
        chance = random.Random(2)
        grey = (10 * FIELD).astype("u1")
        for name, whole in [("a.png", image_bytes(grey, "PNG")), ("a.tif", image_bytes(grey, "TIFF")),
                            ("a.npz", numpy_bytes(np.savez_compressed, grey))]:
            for _ in range(25):
                damaged = bytearray(whole[:chance.choice([len(whole), len(whole), chance.randrange(1, len(whole))])])
                damaged[chance.randrange(len(damaged))] = chance.randrange(256)
                self.write(SOURCE, name, bytes(damaged))
                done = subprocess.run([HSTAR, "solve", "-p", "p.ini", "-n", "4", *QUICK], cwd=self.folder, capture_output=True)
                self.assertIn(done.returncode, (0, 2), done.stderr)


class Saving(CommandTest):
    def test_vtk_and_png(self):
        for centring, depth in [("nodes", ""), ("cells", ""), ("nodes", "z = 0 3"), ("cells", "z = 0 3")]:
            (self.folder / "p.ini").write_text(
                f"[domain]\ncentring = {centring}\n{depth}\nx_nodes = t + t^2\nny = n + 2\ninside = x < 1.5 or y < 0.5\n"
                "[boundary]\nall = dirichlet x + 2*y")
            for name in ["u.vtk", "u.png"]:
                self.hstar("solve -p p.ini -n 6 --force --save", name, QUICK)
            mesh = meshio.read(self.folder / "u.vtk")
            data = {key: np.ravel(value) for key, value in (mesh.cell_data or mesh.point_data).items()}
            places = mesh.points[mesh.cells[0].data].mean(1) if centring == "cells" else mesh.points
            inside = (places[:, 0] < 1.5) | (places[:, 1] < 0.5)
            np.testing.assert_array_equal(data["region"], inside)
            np.testing.assert_allclose(data["u"][inside], (places[:, 0] + 2 * places[:, 1])[inside], atol=1e-5)
            picture = np.asarray(Image.open(self.folder / "u.png"))
            self.assertEqual((picture[0, -1, 3], picture[-1, 0, 3]), (0, 255))
            self.assertGreater(picture[0, 0, 1], picture[-1, 0, 1])


if __name__ == "__main__":
    unittest.main()
