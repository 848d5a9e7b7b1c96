"""Writers of binary formats. No library writes or compresses here, since its bytes may change with its version.

Each takes rows with the south first. An image is stored with the north first.
"""

import struct
import zlib

STRUCT_CODES = {"f8": "d", "f4": "f", "f2": "e", "i8": "q", "i4": "i", "i2": "h", "u2": "H", "u1": "B", "b1": "?"}


def packed(values, kind):
    """`kind` is NumPy's, such as `<f8`."""
    return struct.pack(f"{kind[0].replace('|', '<')}{len(values)}{STRUCT_CODES[kind[1:]]}", *values)


def flat(rows):
    return [value for row in rows for value in row]


def npy(rows, kind, fortran_order=False, version=1):
    header = f"{{'descr': '{kind}', 'fortran_order': {fortran_order}, 'shape': ({len(rows)}, {len(rows[0])}), }}"
    length_format = "<H" if version == 1 else "<I"
    header += " " * (-(len(header) + 9 + struct.calcsize(length_format)) % 64) + "\n"
    values = flat(zip(*rows) if fortran_order else rows)
    return b"\x93NUMPY" + bytes([version, 0]) + struct.pack(length_format, len(header)) + header.encode() + packed(values, kind)


def deflated(data):
    """A deflate stream of one stored block."""
    return struct.pack("<BHH", 1, len(data), len(data) ^ 0xffff) + data


def zlib_stream(data):
    return b"\x78\x01" + deflated(data) + struct.pack(">I", zlib.adler32(data))


def npz(array, deflate):
    name = b"arr_0.npy"
    stored = deflated(array) if deflate else array
    entry = struct.pack("<5H3I2H", 20, 0, 8 if deflate else 0, 0, 33, zlib.crc32(array), len(stored), len(array), len(name), 0)
    member = b"PK\3\4" + entry + name + stored
    directory = b"PK\1\2" + struct.pack("<H", 20) + entry + bytes(14) + name
    return member + directory + b"PK\5\6" + struct.pack("<4H2IH", 0, 0, 1, 1, len(directory), len(member), 0)


def packed_bits(row):
    bits = "".join(map(str, row)) + "0" * (-len(row) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def png(rows, colour, depth=8):
    """`colour` is grey, rgb, rgba or palette. The palette maps each index to the grey of that level."""
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    def scanline(row):
        if depth == 1:
            return packed_bits(row)
        pixels = [{"rgb": [value] * 3, "rgba": [value] * 3 + [2**depth - 1]}.get(colour, [value]) for value in row]
        return packed(flat(pixels), f">u{depth // 8}")

    colour_type = {"grey": 0, "rgb": 2, "palette": 3, "rgba": 6}[colour]
    chunks = [chunk(b"IHDR", struct.pack(">2I5B", len(rows[0]), len(rows), depth, colour_type, 0, 0, 0))]
    if colour == "palette":
        chunks.append(chunk(b"PLTE", bytes(flat([level] * 3 for level in range(256)))))
    chunks.append(chunk(b"IDAT", zlib_stream(b"".join(b"\0" + scanline(row) for row in rows[::-1]))))
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks) + chunk(b"IEND", b"")


def tiff(rows, kind, deflate=False):
    order = kind[0]
    pixels = packed(flat(rows[::-1]), kind)
    pixels = zlib_stream(pixels) if deflate else pixels
    width, length, bits, compression, photometric, strip, strip_rows, strip_bytes, sample_format = 256, 257, 258, 259, 262, 273, 278, 279, 339
    tags = {width: len(rows[0]), length: len(rows), bits: 8 * int(kind[2]), compression: 8 if deflate else 1, photometric: 1,
            strip: 8, strip_rows: len(rows), strip_bytes: len(pixels), sample_format: " uif".index(kind[1])}
    pixels += bytes(len(pixels) % 2)
    entries = b"".join(struct.pack(f"{order}HHIHH", tag, 3, 1, value, 0) for tag, value in tags.items())
    header = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(pixels))
    return header + pixels + struct.pack(f"{order}H", len(tags)) + entries + bytes(4)


def netpbm(rows, magic, white=255):
    header = f"{magic}\n# made by a scanner\n{len(rows[0])} {len(rows)}\n" + (f"{white}\n" if magic in ("P2", "P5") else "")
    if magic == "P4":
        return header.encode() + b"".join(map(packed_bits, rows[::-1]))
    if magic == "P5":
        return header.encode() + packed(flat(rows[::-1]), ">u1" if white < 256 else ">u2")
    return (header + "".join(" ".join(map(str, row)) + "\n" for row in rows[::-1])).encode()
