"""Arrays in the ways that people save them, each with its true values.

The problem has a node for each value, g = 1 and next to no diffusion, so that u is the array as hstar read it.
"""

import itertools

from . import binary
from .case import Case, Chance

PROBE = """[domain]
nx = {nx}
ny = {ny}
{region}
[equation]
a = 1e-20
c = 1e-20
g = 1
s = {source}
[boundary]
all = neumann 0
cut = dirichlet 0
"""
WORDS = "sand clay silt loam chalk shale basalt marl peat".split()
ENCODINGS = {"lf": ("utf-8", "", "\n"), "crlf": ("utf-8", "", "\r\n"), "cr": ("utf-8", "", "\r"), "bom": ("utf-8", "\ufeff", "\r\n"),
             "utf16le": ("utf-16-le", "\ufeff", "\r\n"), "utf16be": ("utf-16-be", "\ufeff", "\n")}


def positions(count):
    return [at / (count - 1) for at in range(count)]


def field(chance, kind):
    """Every real value is a multiple of 1/8, which each format holds exactly."""
    columns, rows = chance.pick((5, 5), (6, 5), (5, 9), (9, 6), (6, 6))
    value = {"rough": lambda i, j: (9 + chance.below(400)) / 8,
             "smooth": lambda i, j: 1.5 + i * i + j / 4,
             "whole": lambda i, j: 2 + chance.below(200)}[kind]
    return [[value(i, j) for i in range(columns)] for j in range(rows)]


def any_field(chance):
    kind = chance.pick("rough", "smooth", "whole")
    return kind, field(chance, kind)


def probe(name, content, truth, source="file:data", region=""):
    text = PROBE.format(nx=len(truth[0]) - 1, ny=len(truth) - 1, region=region, source=source)
    suffix = "." + name.split()[0] if name.startswith(("np", "png", "tif", "pbm", "pgm")) else ".txt"
    return Case(name, {"p.ini": text.replace("data", "data" + suffix).encode(), "data" + suffix: content}, "-k cg -n 4", truth=truth)


def table(rows, separator=",", form=str):
    return "".join(separator.join(cell if isinstance(cell, str) else form(cell) for cell in row) + "\n" for row in rows)


def encoded(text, encoding):
    codec, mark, line_end = ENCODINGS[encoding]
    return (mark + text.replace("\n", line_end)).encode(codec)


def text_probe(chance, name, text, truth, **more):
    encoding = chance.pick("lf", "lf", "lf", "crlf", "crlf", *ENCODINGS)
    return probe(f"{name} {encoding}", encoded(text, encoding), truth, **more)


def labels(kind, count):
    return {"from-0": list(range(count)), "from-1": list(range(1, count + 1)), "positions": positions(count),
            "numbered": [f"col {at}" for at in range(count)], "V": [f"V{at + 1}" for at in range(count)],
            "letters": list("ABCDEFGHI"[:count]), "words": WORDS[:count], "x=": [f"x={at}" for at in positions(count)],
            "names": [f"r{at}" for at in range(count)], "dates": [f"2020-01-{at + 10}" for at in range(count)]}[kind]


def data_frames(chance):
    """What `to_csv` of pandas and `write.csv` of R write. R quotes headings and an index."""
    column_kinds = ["from-0", "positions", "numbered", "V", "letters", "words", "x="]
    indexes = [(None, None), *itertools.product(["", "row", "y"], ["from-0", "from-1", "positions", "names"]), ("day", "dates")]
    for columns, (index_name, index) in itertools.product(column_kinds, indexes):
        kind, truth = any_field(chance)
        writer = chance.pick("pandas", "pandas", "pandas", "R", "tabs")
        quote = '"{}"'.format if writer == "R" else str
        rows = [[quote(label) for label in labels(columns, len(truth[0]))], *truth]
        if index:
            rows = [[quote(label), *row] for label, row in zip([index_name, *labels(index, len(truth))], rows)]
        described = f"{index_name or 'unnamed'}:{index}" if index else "none"
        yield text_probe(chance, f"frame {writer} columns={columns} index={described} {kind}",
                         table(rows, "\t" if writer == "tabs" else ","), truth)


def matrices(chance):
    def comma(value):
        return str(value).replace(".", ",")

    def numbered(rows, first):
        return [[first + at, *row] for at, row in enumerate(rows)]

    def pivot(rows, corner, step=1):
        return [[corner, *positions(len(rows[0]))], *[[y, *row] for y, row in zip(positions(len(rows)), rows)][::step]]

    def esri(rows, case):
        header = f"ncols {len(rows[0])}\nnrows {len(rows)}\nxllcorner 5e5\nyllcorner 0\ncellsize 30\nNODATA_value -9999\n"
        return case(header) + table(rows[::-1], " ")

    writers = {
        "savetxt": lambda rows: table(rows, " ", "{:.18e}".format),
        "savetxt-commas": lambda rows: table(rows, ",", "{:g}".format),
        "savetxt-header": lambda rows: "# conductivity, W/(m K)\n" + table(rows, " "),
        "savetxt-names": lambda rows: "# " + table([WORDS[:len(rows[0])], *rows]),
        "savetxt-axes": lambda rows: "# x along the rows, y down the columns\n" + table(rows, " "),
        "aligned": lambda rows: table(rows, "", "{:12.4f}".format),
        "fortran": lambda rows: table(rows, "  ", lambda value: f"{value:.9E}".replace("E", "D")),
        "comma-space": lambda rows: table(rows, ", "),
        "tabs": lambda rows: table(rows, "\t"),
        "no-last-line-end": lambda rows: table(rows)[:-1],
        "blank-lines": lambda rows: "\n" + table(rows).replace("\n", "\n\n"),
        "trailing-comma": lambda rows: table([*row, ""] for row in rows),
        "quoted": lambda rows: table(rows, ",", '"{}"'.format),
        "semicolons": lambda rows: table(rows, ";", comma),
        "quoted-decimal-commas": lambda rows: table(rows, ",", lambda value: f'"{comma(value)}"'),
        "title": lambda rows: "Heat source in the plate\n" + table(rows),
        "title-of-as-many-words": lambda rows: table([WORDS[:len(rows[0])], *rows], " "),
        "sheet-title": lambda rows: table([["Heat source", *[""] * (len(rows[0]) - 1)], *rows]),
        "sheet-units": lambda rows: table([labels("V", len(rows[0])), ["W"] * len(rows[0]), *rows]),
        "sheet-empty-row": lambda rows: table([*rows, [""] * len(rows[0])]),
        "sheet-padded": lambda rows: table([*row, "", ""] for row in [*rows, [""] * len(rows[0])]),
        "sheet-margin": lambda rows: table(["", *row] for row in [[""] * len(rows[0]), *rows]),
        "index-alone": lambda rows: table(numbered(rows, 0)),
        "write.table": lambda rows: table([[f'"{name}"' for name in labels("V", len(rows[0]))],
                                           *([f'"{at}"', *row] for at, *row in numbered(rows, 1))], " "),
        "write.table-words": lambda rows: table([WORDS[:len(rows[0])], *numbered(rows, 1)], " "),
        "write.csv2": lambda rows: table([['""', *labels("V", len(rows[0]))], *numbered(rows, 1)], ";", comma),
        "pivot-north-first": lambda rows: table(pivot(rows, "", -1)),
        "pivot-named-north-first": lambda rows: table(pivot(rows, "y", -1)),
        "pivot-both-names": lambda rows: table(pivot(rows, "y\\x")),
        "pivot-x-down": lambda rows: table(pivot(list(zip(*rows)), "x")),
        "gnuplot-nonuniform": lambda rows: table(pivot(rows, len(rows[0])), " "),
        "esri": lambda rows: esri(rows, str),
        "esri-capitals": lambda rows: esri(rows, str.upper),
    }
    for (name, write), kind in itertools.product(writers.items(), ["rough", "whole"]):
        truth = field(chance, chance.pick(kind, kind, "smooth"))
        yield text_probe(chance, f"matrix {name} {kind}", write(truth), truth)


def point_lists(chance):
    headings = ["", "x,y,s", "X [m],Y [m],S [W]", "# x,y,s", "y,x,s", "s,x,y", ",x,y,s", "id,x,y,s", "x_m,y_m,k_x", "lon,lat,s",
                "east,north,s", ",east,north,s", "id,east,north,s", "i,j,s", "x,y,z", "x,y,z,s", "V1,V2,V3"]
    for heading, order in itertools.product(headings, ["by-rows", "shuffled"]):
        kind, truth = any_field(chance)
        points = [{"x": x, "y": y, "s": truth[j][i], "i": i, "j": j}
                  for j, y in enumerate(positions(len(truth))) for i, x in enumerate(positions(len(truth[0])))]
        points = chance.shuffled(points) if order == "shuffled" else points
        layout = {"y,x,s": "yxs", "s,x,y": "sxy", "i,j,s": "ijs", "x,y,z,s": "xyzs"}.get(heading, "xys")
        layout = "n" + layout if heading.startswith((",", "id,")) else layout
        rows = [[{**point, "n": at, "z": 0.0}[key] for key in layout] for at, point in enumerate(points)]
        separator = "," if heading.startswith(",") else chance.pick(",", ",", ";", "\t")
        text = table([heading.split(","), *rows] if heading else rows, separator)
        yield text_probe(chance, f"points '{heading}' {order} {kind}", text, truth)


def profiles(chance):
    """One row or one column is constant along the other axis."""
    for name, axis, write in [
        ("row", "x", lambda values: table([values])),
        ("column", "y", lambda values: table(zip(values))),
        ("headed-column", "y", lambda values: table(zip(["k", *values]))),
        ("series", "y", lambda values: table([["", "k"], *enumerate(values)])),
        ("series-with-named-index", "y", lambda values: table([["layer", "k"], *enumerate(values)])),
        ("along-y", "y", lambda values: table([["y", "k"], *zip(positions(6), values)])),
        ("along-x", "x", lambda values: table([["x", "k"], *zip(positions(6), values)])),
    ]:
        values = [(17 + 2 * chance.below(200)) / 8 for _ in range(6)]
        truth = [values] * 5 if axis == "x" else [[value] * 5 for value in values]
        yield text_probe(chance, f"profile {name}", write(values), truth)


def gaps(chance):
    """The values are missing outside the region, which lacks a corner or a whole line of nodes."""
    regions = {"south-west": "x + y > 0.1", "north-east": "x + y < 1.9", "north": "y < 0.95", "east": "x < 0.95"}
    for (place, inside), gap in itertools.product(regions.items(), ["nan", "NA", "empty", "pandas", "esri"]):
        rows = field(chance, "rough")
        truth = [[value if eval(inside, {"x": x, "y": y}) else 0 for x, value in zip(positions(len(row)), row)]
                 for y, row in zip(positions(len(rows)), rows)]
        cells = [[value or {"empty": "", "pandas": "", "esri": "-9999"}.get(gap, gap) for value in row] for row in truth]
        if gap == "esri":
            text = f"ncols {len(rows[0])}\nnrows {len(rows)}\nnodata_value -9999\n" + table(cells[::-1], " ")
        elif gap == "pandas":
            text = table([["", *range(len(rows[0]))], *([at, *row] for at, row in enumerate(cells))])
        else:
            text = table(cells)
        yield text_probe(chance, f"gaps {gap} {place}", text, truth, region=f"inside = {inside}")
    truth = field(chance, "rough")
    padded = table([*row, "", ""] for row in [*truth, [""] * len(truth[0])])
    truth[0][0] = 0
    yield probe("gaps none, in a padded sheet", encoded(padded, "bom"), truth, region="inside = x + y > 0.1")


def binary_files(chance):
    writers = {f"npy {kind} {order}": lambda rows, kind=kind, order=order: binary.npy(rows, kind, order == "F")
               for kind in ["<f8", ">f8", "<f4", "<f2", "<i8", ">i4", "<u2", "|u1"] for order in "CF"}
    writers |= {f"tif {kind}": lambda rows, kind=kind: binary.tiff(rows, kind) for kind in ["<u1", ">u2", "<i2", "<f4", ">f8"]}
    writers |= {f"png {colour} {depth}": lambda rows, colour=colour, depth=depth: binary.png(rows, colour, depth)
                for colour, depth in [("grey", 8), ("grey", 16), ("rgb", 8), ("rgba", 8), ("palette", 8)]}
    writers |= {"npy version-2": lambda rows: binary.npy(rows, "<f8", version=2),
                "npz stored": lambda rows: binary.npz(binary.npy(rows, "<f8"), False),
                "npz deflated": lambda rows: binary.npz(binary.npy(rows, "<i4"), True),
                "tif deflated": lambda rows: binary.tiff(rows, "<f4", True),
                "pgm plain": lambda rows: binary.netpbm(rows, "P2"),
                "pgm raw": lambda rows: binary.netpbm(rows, "P5"),
                "pgm deep": lambda rows: binary.netpbm(rows, "P5", 1000)}
    for name, write in writers.items():
        truth = field(chance, "rough" if "<f" in name or ">f" in name else "whole")
        yield probe(name, write(truth), truth)


def masks(chance):
    def grey(rows, white=255):
        return [[0 if inside else white for inside in row] for row in rows]

    writers = {"pbm plain": lambda rows: binary.netpbm(rows, "P1"), "pbm raw": lambda rows: binary.netpbm(rows, "P4"),
               "pgm plain": lambda rows: binary.netpbm(grey(rows), "P2"), "pgm raw": lambda rows: binary.netpbm(grey(rows), "P5"),
               "png bits": lambda rows: binary.png(grey(rows, 1), "grey", 1), "png labels": lambda rows: binary.png(grey(rows, 1), "grey"),
               "png rgba": lambda rows: binary.png(grey(rows), "rgba"), "png palette": lambda rows: binary.png(grey(rows), "palette"),
               "tif grey": lambda rows: binary.tiff(grey(rows), "<u1"), "npy bool": lambda rows: binary.npy(rows, "|b1"),
               "table digits": lambda rows: table(rows).encode(),
               "table words": lambda rows: table(rows, ",", lambda value: str(bool(value))).encode()}
    for (name, write), key in itertools.product(writers.items(), ["mask = ", "inside = file:"]):
        truth = [[int(not chance.one_in(3)) for _ in range(9)] for _ in range(6)]
        yield probe(f"{name} as {key.split()[0]}", write(truth), truth, source="1", region=f"{key}data")


def cases():
    for seed, family in enumerate([data_frames, matrices, point_lists, profiles, gaps, binary_files, masks]):
        yield from family(Chance(seed))
