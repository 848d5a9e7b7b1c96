#include "commands/commands.h"
#include "measure/sweep.h"

int run_bench(const options *given) {
    sweep run = sweep_start(given, "bench", &given->sizes);
    for (size_t index = 0; index < given->sizes.count && !interrupted(); index++)
        sweep_measure(&run, given->sizes.at[index], NULL);
    if (given->folder)
        sweep_measure_ceilings(&run);
    return sweep_finish(&run);
}
