"""Result documents with times that the test decides."""

import math
import statistics


def synthetic_run(seconds, labels, sizes, chance, drift=0.0, pace=1.0, cpu="A CPU"):
    """Each cell's times scatter by 1% round seconds(label, n), which is itself off by the drift."""
    results = []
    for n in sizes:
        for label in labels:
            centre = pace * seconds(label, n) * math.exp(chance.gauss(0, drift))
            samples = [centre * math.exp(chance.gauss(0, 0.01)) for _ in range(15)]
            results.append({"kernel": label, "label": label, "problem": "square", "n": n, "threads": 1, "status": "converged",
                            "iterations": 10, "seconds": statistics.median(samples), "seconds_low": sorted(samples)[3],
                            "seconds_high": sorted(samples)[-4], "pace_seconds": 1e-5 * pace, "samples": samples})
    return {"format": 1, "machine": {"cpu": cpu}, "run": {"command": "bench", "complete": True}, "results": results}
