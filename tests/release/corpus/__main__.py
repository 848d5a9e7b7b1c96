"""Prints a problem of the corpus, and the errors of some builds on its twin. From tests/release:

    python3 -m corpus NUMBER HSTAR...
"""

import json
import sys

from . import problems, run

number = int(sys.argv[1])
case = list(problems.cases())[number]
print(f"; {case.name}: {case.options}\n{case.files['p.ini'].decode()}")
for hstar in sys.argv[2:] if number < problems.COUNT else []:
    twin = problems.twin(number)
    for n in [8, 16, 32, 64]:
        twin.options = f"-k multigrid -n {n}"
        done, u = run(hstar, twin)
        print(hstar, f"n = {n}:", done.stderr.strip() if u is None else json.loads(done.stdout)["results"][0]["error"])
