"""Checks perf's cycles and instructions against the loop of tests/doubles/padded.c."""

KNOWN_LOOP = "-k bare padded -p poisson -n 32 -t 1 --iterations 2 --no-ceilings"
TURNS = 1e6


def check_known_loop(test, document, source="perf"):
    def in_the_loop(name):
        bare, padded = (next(counter["value"] for counter in result["counters"] if (counter["source"], counter["name"]) == (source, name))
                        * result["unknowns"] for result in sorted(document["results"], key=lambda result: result["kernel"]))
        return (padded - bare) / TURNS

    # Events that take turns on a counter are scaled, and so are not exact.
    test.assertAlmostEqual(in_the_loop("instructions"), 2, delta=0.1)
    if source == "perf":
        # No core takes more than two branches in a cycle, and none needs ten cycles for one.
        test.assertTrue(0.4 < in_the_loop("cycles") < 10, in_the_loop("cycles"))
    return in_the_loop("instructions")
