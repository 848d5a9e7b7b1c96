#include "measure/shard.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    size_t n, thread_index;
    double work;
} mesh_job;

/* Small meshes all take their --sample-time. Iteration counts grow too, by a guessed n^0.5. */
static double guessed_work(size_t n, size_t threads, size_t dimensions) {
    const double nodes = pow((double)n, (double)dimensions);
    return 1 + nodes / 0x1p20 * sqrt((double)n / 1024) / (double)threads;
}

static int largest_first(const void *a, const void *b) {
    const mesh_job *one = a;
    const mesh_job *other = b;
    if (one->work != other->work)
        return one->work < other->work ? 1 : -1;
    if (one->n != other->n)
        return one->n < other->n ? 1 : -1;
    return (one->thread_index > other->thread_index) - (one->thread_index < other->thread_index);
}

/* Graham's rule: the largest job left goes to the shard that has the least so far. */
size_list *shard_sizes(shard_place shard, const size_list *sizes, const size_list *threads,
                       size_t dimensions) {
    const size_t count = sizes->count * threads->count;
    mesh_job *jobs = allocate(count, sizeof *jobs);
    for (size_t index = 0; index < count; index++) {
        const size_t n = sizes->at[index / threads->count];
        const size_t team = index % threads->count;
        jobs[index] = (mesh_job){n, team, guessed_work(n, threads->at[team], dimensions)};
    }
    qsort(jobs, count, sizeof *jobs, largest_first);
    size_list *own = allocate(threads->count, sizeof *own);
    double *loads = allocate(shard.count, sizeof *loads);
    for (const mesh_job *job = jobs; job < jobs + count; job++) {
        size_t lightest = 0;
        for (size_t other = 1; other < shard.count; other++)
            lightest = loads[other] < loads[lightest] ? other : lightest;
        loads[lightest] += job->work;
        if (lightest + 1 == shard.index)
            size_list_add(&own[job->thread_index], job->n);
    }
    free(loads);
    free(jobs);
    return own;
}
