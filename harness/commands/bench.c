#include "commands/commands.h"
#include "crossover/findings.h"
#include "measure/sweep.h"

int run_bench(const options *given) {
    sweep run = sweep_start(given, "bench", &given->sizes);
    sweep_measure_all(&run);
    fits_add(run.document);
    return sweep_finish(&run);
}
