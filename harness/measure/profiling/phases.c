/* Clocks round each stage of a fused pass would slow it, and could not see a thread that waits
 * within OpenMP. */
#include "measure/profiling/phases.h"

#include "base/phase.h"
#include "host/threads.h"
#include "measure/profiling/program_counter.h"

#include <omp.h>
#include <signal.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Linux documents this name, and musl has it. Older versions of glibc have only the member. */
#if defined(__GLIBC__) && !defined(sigev_notify_thread_id)
#define sigev_notify_thread_id _sigev_un._tid
#endif

/* The period is a prime, so that it does not keep step with the iterations. */
enum { PERIOD_NS = 199999, MOST_PHASES = 256, MOST_SOLVES = 100000 };
static const double sampled_seconds = 0.15;
static const char unmarked[] = "iteration";

typedef struct {
    const char *name;
    size_t level, samples, waits;
} phase_tally;

typedef struct {
    hstar_watch watch;
    timer_t timer;
    bool has_timer;
    size_t count, by_width[2][WIDEST_LANES + 1];
    phase_tally of[MOST_PHASES];
} thread_tally;

/* A signal handler has no context. The first thread's phase stands for the team's. */
static thread_tally *first_thread;
static _Thread_local thread_tally *own_thread;
static volatile sig_atomic_t is_iterating;

static void take_sample(int signal_number, siginfo_t *info, void *context) {
    (void)signal_number, (void)info;
    thread_tally *own = own_thread;
    if (!own || !is_iterating)
        return;
    const phase_tally now = {first_thread->watch.name, first_thread->watch.level, 0, 0};
    phase_tally *tally = own->of;
    while (tally < own->of + own->count && (tally->name != now.name || tally->level != now.level))
        tally++;
    if (tally == own->of + MOST_PHASES)
        return;
    if (tally == own->of + own->count)
        own->of[own->count++] = now;
    const interrupted_code code = program_counter_read(context);
    tally->samples++;
    tally->waits += own->watch.waits || code.waits;
    own->by_width[code.is_legacy][code.lanes]++;
}

static void start_timer(thread_tally *own) {
    own_thread = own;
    hstar_watcher = &own->watch;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGPROF};
    event.sigev_notify_thread_id = (pid_t)syscall(SYS_gettid);
    if ((own->has_timer = timer_create(CLOCK_MONOTONIC, &event, &own->timer) == 0))
        timer_settime(own->timer, 0, &(struct itimerspec){{0, PERIOD_NS}, {0, PERIOD_NS}}, NULL);
}

static void sample_solves(bench_case *one, workbench *bench, thread_tally *tallies,
                          size_t threads) {
    struct sigaction action = {.sa_sigaction = take_sample, .sa_flags = SA_SIGINFO | SA_RESTART};
    program_counter_prepare();
    sigaction(SIGPROF, &action, NULL); /* it stays, since a last signal may come late */
    first_thread = tallies;
    threads_prepare(threads, NULL);
#pragma omp parallel num_threads((int)threads)
    start_timer(&tallies[omp_get_thread_num()]);
    /* Loading may take far longer than iterating. */
    const double deadline = clock_seconds() + 4 * sampled_seconds;
    double spent = 0;
    for (size_t solves = 0; !interrupted(); solves++) {
        const bool has_time = spent < sampled_seconds && (spent == 0 || clock_seconds() < deadline);
        /* A few very short solves may all fall between two ticks of the timer. */
        const bool lacks_sample = tallies->has_timer && tallies->count == 0 && solves < MOST_SOLVES;
        if (!has_time && !lacks_sample)
            break;
        case_load_start(one, bench);
        tallies->watch.name = unmarked;
        tallies->watch.level = 0;
        const double start = clock_seconds();
        is_iterating = true;
        hstar_plan_iterate(&one->solver.plan, one->counted.iterations);
        is_iterating = false;
        spent += clock_seconds() - start;
    }
#pragma omp parallel num_threads((int)threads)
    own_thread = NULL, hstar_watcher = NULL;
    for (thread_tally *own = tallies; own < tallies + threads; own++)
        if (own->has_timer)
            timer_delete(own->timer);
}

static int by_level_and_name(const void *a, const void *b) {
    const phase_tally *one = a, *other = b;
    return one->level != other->level ? (one->level > other->level) - (one->level < other->level)
                                      : strcmp(one->name, other->name);
}

/* Returns the number of phases. One name may lie at several addresses. */
static size_t merge(const thread_tally *tallies, size_t threads, phase_tally *all) {
    size_t count = 0, merged = 0;
    for (const thread_tally *own = tallies; own < tallies + threads; own++)
        for (size_t index = 0; index < own->count; index++) {
            all[count] = own->of[index];
            all[count].name = all[count].name ? all[count].name : unmarked;
            count++;
        }
    qsort(all, count, sizeof *all, by_level_and_name);
    for (size_t index = 0; index < count; index++)
        if (merged > 0 && by_level_and_name(&all[merged - 1], &all[index]) == 0) {
            all[merged - 1].samples += all[index].samples;
            all[merged - 1].waits += all[index].waits;
        } else {
            all[merged++] = all[index];
        }
    return merged;
}

sampled_run phases_measure(case_result *result, bench_case *one, workbench *bench, double seconds) {
    const size_t threads = one->solver.plan.threads;
    thread_tally *tallies = allocate(threads, sizeof *tallies);
    phase_tally *all = allocate(threads * MOST_PHASES, sizeof *all);
    sample_solves(one, bench, tallies, threads);
    const size_t count = merge(tallies, threads, all);
    double samples = 0;
    for (size_t index = 0; index < count; index++)
        samples += (double)all[index].samples;
    sampled_run found = {0};
    LIST_START(result->phases);
    for (const phase_tally *tally = all; tally < all + count; tally++) {
        const double waits = threads > 1 ? (double)tally->waits / samples : 0;
        phase_record *phase = record_new(&phase_type);
        phase->name = tally->name;
        phase->level = tally->level;
        phase->seconds = seconds * (double)tally->samples / samples;
        phase->wait_seconds = seconds * waits;
        record_normalize(&phase_type, phase);
        LIST_ADD(result->phases, phase);
        found.waiting += waits;
    }
    result->phase_samples = value_of_whole(samples);
    for (size_t kind = 0, most = 0; kind < 2 * (size_t)WIDEST_LANES; kind++)
        if (tallies->by_width[kind % 2][kind / 2 + 1] > most) {
            most = tallies->by_width[kind % 2][kind / 2 + 1];
            found = (sampled_run){found.waiting, kind / 2 + 1, kind % 2};
        }
    free(all);
    free(tallies);
    return found;
}
