#include "analysis/crossover_search.h"
#include "analysis/findings.h"
#include "analysis/jumps.h"
#include "cli/commands/commands.h"
#include "cli/sweep_run.h"
#include <string.h>

/* The meshes of the 1962 paper are among these. */
enum { DEFAULT_SMALLEST = 5, DEFAULT_LARGEST = 1280, LARGEST_CUBE = 160, DEFAULT_PER_DOUBLING = 2 };

typedef struct {
    sweep *run;
    size_t point;
} point_search;

static void measure_mesh(void *context, size_t n, const bool *wanted, bool again) {
    const point_search *own = context;
    sweep *run = own->run;
    bool *all = allocate(run->choice_count, sizeof *all);
    memcpy(all + own->point * run->kernel_count, wanted, run->kernel_count * sizeof *all);
    run->repeats = again;
    sweep_measure(run, n, all);
    free(all);
}

/* A shard takes the listed sizes, since a search would need the other shards' too. */
static void search(sweep *run) {
    const char **labels = allocate(run->kernel_count, sizeof *labels);
    for (size_t index = 0; index < run->kernel_count; index++)
        labels[index] = run->choices[index].label;
    if (run->given->shard.count > 0)
        sweep_measure_all(run);
    else
        LIST_START(run->document->dropped);
    for (size_t turn = 0; turn < 2 * run->point_count && !interrupted(); turn++) {
        point_search own = {run, turn % run->point_count};
        const crossover_search plan = {run->document,
                                       labels,
                                       run->kernel_count,
                                       run->given->budget,
                                       measure_mesh,
                                       &own,
                                       run->points[own.point].varied};
        if (turn >= run->point_count)
            crossover_repeat(&plan);
        else if (run->given->shard.count == 0)
            crossover_search_run(&plan, run->sizes);
    }
    free(labels);
}

/* The sweep opens the problem again, from the bytes that this has read. */
static bool is_3d(const options *given) {
    problem_source source = source_open(given->problem, &given->sets);
    const bool has_depth = source_features(&source) & HSTAR_THREE_D;
    source_close(&source);
    return has_depth;
}

int run_crossover(const options *given) {
    if (given->kernels.count < 2)
        quit(EXIT_BAD_INPUT, "crossover needs two kernels or more; see 'hstar crossover --help'");
    size_list defaults = {0};
    size_list_add_range(&defaults, DEFAULT_SMALLEST,
                        given->sizes.count == 0 && given->problem && is_3d(given) ? LARGEST_CUBE
                                                                                  : DEFAULT_LARGEST,
                        DEFAULT_PER_DOUBLING);
    const size_list *sizes = given->sizes.count > 0 ? &given->sizes : &defaults;
    sweep run = sweep_start(given, "crossover", sizes);
    run.tunes = true;
    run.passes = CROSSOVER_PASSES;
    search(&run);
    findings_add(run.document);
    jumps_add(run.document);
    free(defaults.at);
    return sweep_finish(&run);
}
