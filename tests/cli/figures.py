"""Reads what a figure shows from the SVG that gnuplot wrote."""

import base64
import io
import re
import xml.etree.ElementTree as xml

from PIL import Image

SVG = "{http://www.w3.org/2000/svg}"
LINK = "{http://www.w3.org/1999/xlink}href"

# In pixels: the sample of a legend's entry lies within this box, left of the text and above its baseline.
SAMPLE_WIDTH = 45
SAMPLE_HEIGHT = 12
SAMPLE_DEPTH = 3


def points_in(text):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


def pixels_of(image):
    content = base64.b64decode(image.get(LINK).partition(",")[2])
    return Image.open(io.BytesIO(content)).convert("RGBA")


def marks_in(curve):
    """Yields the points of each marker, filled box and image. Plain lines are left out, because
    a roof or a line of ideal scaling is drawn whether or not there is any data."""
    for marker in curve.iter(SVG + "use"):
        is_dot_of_error_bar = marker.get(LINK) == "#gpDot"
        if not is_dot_of_error_bar:
            yield points_in(marker.get("transform"))
    for polygon in curve.iter(SVG + "polygon"):
        corners = points_in(polygon.get("points"))
        has_area = all(len(set(coordinates)) > 1 for coordinates in zip(*corners))
        if has_area:
            yield corners
    for image in curve.iter(SVG + "image"):
        is_transparent = pixels_of(image).getchannel("A").getbbox() is None
        if not is_transparent:
            yield [(float(image.get("x")), float(image.get("y")))]


def is_sample(points, text_position):
    left, baseline = text_position
    return all(left - SAMPLE_WIDTH < x < left and baseline - SAMPLE_HEIGHT < y < baseline + SAMPLE_DEPTH for x, y in points)


def legend_entry(curve):
    """Returns the text and the position of a curve's entry in the legend, or None. Text that has
    no sample beside it labels a point, and is no entry."""
    lines = [points_in(path.get("d"))[:2] for path in curve.iter(SVG + "path")]
    shapes = [shape for shape in lines + list(marks_in(curve)) if shape]
    for group in curve.iter(SVG + "g"):
        text = group.find(SVG + "text")
        if text is not None:
            (position,) = points_in(group.get("transform"))
            if any(is_sample(shape, position) for shape in shapes):
                return "".join(text.itertext()), position
    return None


class Figure:
    """`marks` counts the marks of data in each panel. `legend` has the legend's entries, and `texts` every text."""

    def __init__(self, content):
        root = xml.fromstring(content)
        _, _, width, height = (float(word) for word in root.get("viewBox").split())
        self.texts = ["".join(text.itertext()).strip() for text in root.iter(SVG + "text")]
        self.legend = []
        self.marks = {}
        for curve in root.iter(SVG + "g"):
            # gnuplot numbers the curves, and adds a letter for the panel if there are several.
            found = re.match(r"gnuplot_plot_\d+([a-z]?)", curve.get("id", ""))
            if not found:
                continue
            marks = [mark for mark in marks_in(curve) if any(0 <= x <= width and 0 <= y <= height for x, y in mark)]
            entry = legend_entry(curve)
            if entry:
                text, position = entry
                self.legend.append(text.strip())
                marks = [mark for mark in marks if not is_sample(mark, position)]
            panel = found[1]
            self.marks[panel] = self.marks.get(panel, 0) + len(marks)

    def is_empty(self):
        """Whether it, or any one of its panels, shows no data."""
        return not self.marks or 0 in self.marks.values()
