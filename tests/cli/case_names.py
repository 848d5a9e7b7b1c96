"""Reads the names that each format of output gives to its cases.

A name is a tuple of everything that the output offers a reader for telling one case from another.
Each reader also fails on output that is not well formed.
"""

import csv
import html
import io
import re

from support import strict_json

# The columns of tables and of CSV that say which case a row is about. The rest hold what was found.
NAMING_COLUMNS = {"kernel", "label", "varied", "n", "threads", "by", "pair", "test", "experiment", "case", "baseline", "other",
                  "counter", "counter_source", "source", "phase", "level", "bytes", "set-up", "name", "kind"}
POINT_HEADING = re.compile(r"With (\S+):")
PROFILE_HEADING = re.compile(r"((?:\S+, )+n = \d+, (?:\d+ of )?\d+ threads?): ")


def name_of_entry(entry):
    return entry["label"], str(entry.get("varied")), entry["n"], entry["threads"]


def names_in_json(text):
    document = strict_json(text)
    names = [name_of_entry(result) for result in document.get("results", [])]
    for index, comparison in enumerate(document.get("comparisons", [])):
        names += [(index, *name_of_entry(cell)) for cell in comparison["cells"]]
    names += [(test["kernel"], test["test"]) for test in document.get("conformance", [])]
    names += [(check["experiment"], check["case"]) for check in document.get("checks", [])]
    return names


def names_in_gbench(text):
    """A case has a row for each sample, and the first of them stands for it."""
    return [(row["name"],) for row in strict_json(text)["benchmarks"] if row["repetition_index"] == 0]


def names_in_rows(headings, rows):
    assert all(len(row) == len(headings) for row in rows), f"a row does not fit the headings {headings}"
    # The set-up is a time in the table of results, and names a setting only in a first column.
    columns = [index for index, heading in enumerate(headings)
               if heading.startswith("Where each overtakes") or (heading in NAMING_COLUMNS and (heading != "set-up" or index == 0))]
    return [tuple(row[index] for index in columns) for row in rows] if columns else []


def names_in_csv(text):
    headings, *rows = csv.reader(io.StringIO(text))
    return names_in_rows(headings, rows)


def names_in_page(lines, tables):
    """A row must differ from the others of its table. A profile has a heading for each case, which
    must differ from the others under the same heading of varied values."""
    names = [(number, *name) for number, (headings, *rows) in enumerate(tables) for name in names_in_rows(headings, rows)]
    point = ""
    for line in lines:
        if found := POINT_HEADING.fullmatch(line):
            point = found[1]
        if found := PROFILE_HEADING.match(line):
            names.append((point, found[1]))
    return names


def split_aligned(lines):
    """Cuts the lines of a table into cells, wherever two columns of characters are blank in all of them."""
    width = max(len(line) for line in lines)
    filled = "".join("x" if any(line[at:at + 1].strip() for line in lines) else " " for at in range(width))
    spans = [found.span() for found in re.finditer(r"x+( x+)*", filled)]
    return [[line[start:end].strip() for start, end in spans] for line in lines]


def names_in_text(text):
    """A table is a run of lines with gaps of two spaces or more. Sentences have no such gaps."""
    blocks = re.findall(r"(?:^.*\S  +\S.*\n){2,}", text, re.MULTILINE)
    return names_in_page(text.splitlines(), [split_aligned(block.splitlines()) for block in blocks])


def names_in_markdown(text):
    def unescaped(words):
        return re.sub(r"\\(.)", r"\1", words).strip()

    tables = []
    for block in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        headings, _rule, *rows = block.splitlines()
        tables.append([[unescaped(cell) for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in [headings, *rows]])
    return names_in_page([unescaped(line.lstrip("#")) for line in text.splitlines()], tables)


def names_in_html(text):
    def contents(tag, markup):
        return [found[1] for found in re.findall(rf"<({tag})(?: [^>]*)?>(.*?)</\1>", markup, re.DOTALL)]

    assert text.endswith("</html>\n"), "the page is cut off"
    tables = [[[html.unescape(cell) for cell in contents("th|td", row)] for row in contents("tr", table)]
              for table in contents("table", text)]
    return names_in_page([html.unescape(line) for line in contents(r"p|h\d", text)], tables)


READERS = {"table": names_in_text, "markdown": names_in_markdown, "html": names_in_html,
           "json": names_in_json, "csv": names_in_csv, "gbench": names_in_gbench}
