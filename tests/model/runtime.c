#include "runtime.h"

#include "pages.h"
#include "parallel/team.h"

#include <omp.h>
#include <stdint.h>
#include <ucontext.h>

enum { STACK_BYTES = 256 << 10, BYTES_OF_A_BLOCK = 16 };

static struct {
    uint64_t blocks;
    double barriers, near_waits;
    bool waits_near;      /* at the end of this stretch */
    size_t running, size; /* the size is 0 outside a parallel region */
    void (*body)(void *);
    void *data;
    ucontext_t scheduler, threads[MOST_MODELLED_THREADS];
    bool has_ended[MOST_MODELLED_THREADS];
    _Alignas(64) char stacks[MOST_MODELLED_THREADS][STACK_BYTES];
} model;

/* What gcc's code calls. */
void count_block(void) __asm__("__sanitizer_cov_trace_pc");
void run_region(void (*body)(void *), void *data, unsigned threads,
                unsigned flags) __asm__("GOMP_parallel");

/* The C library is not counted, so these add what a loop over the portable vectors would. */
void *real_memcpy(void *to, const void *from, size_t size) __asm__("__real_memcpy");
void *real_memset(void *to, int value, size_t size) __asm__("__real_memset");
void *counted_memcpy(void *to, const void *from, size_t size) __asm__("__wrap_memcpy");
void *counted_memset(void *to, int value, size_t size) __asm__("__wrap_memset");
void *real_memchr(const void *in, int value, size_t size) __asm__("__real_memchr");
int real_memcmp(const void *one, const void *other, size_t size) __asm__("__real_memcmp");
void *counted_memchr(const void *in, int value, size_t size) __asm__("__wrap_memchr");
int counted_memcmp(const void *one, const void *other, size_t size) __asm__("__wrap_memcmp");

void count_block(void) {
    model.blocks++;
}

void *counted_memcpy(void *to, const void *from, size_t size) {
    model.blocks += size / BYTES_OF_A_BLOCK;
    return real_memcpy(to, from, size);
}

void *counted_memset(void *to, int value, size_t size) {
    model.blocks += size / BYTES_OF_A_BLOCK;
    return real_memset(to, value, size);
}

void *counted_memchr(const void *in, int value, size_t size) {
    char *found = real_memchr(in, value, size);
    model.blocks += (found ? (size_t)(found - (const char *)in) : size) / BYTES_OF_A_BLOCK;
    return found;
}

int counted_memcmp(const void *one, const void *other, size_t size) {
    for (size_t at = 0; at < size; at += BYTES_OF_A_BLOCK, model.blocks++) {
        const int order = real_memcmp((const char *)one + at, (const char *)other + at,
                                      min_size(BYTES_OF_A_BLOCK, size - at));
        if (order != 0)
            return order;
    }
    return 0;
}

int omp_get_thread_num(void) {
    return (int)model.running;
}

int omp_get_num_threads(void) {
    return model.size > 0 ? (int)model.size : 1;
}

int omp_get_max_threads(void) {
    return 1;
}

double omp_get_wtime(void) {
    return 0;
}

size_t model_thread(void) {
    return model.running;
}

model_clock model_now(void) {
    return (model_clock){(double)model.blocks, model.barriers, model.near_waits};
}

static void run_thread(void) {
    model.body(model.data);
    model.has_ended[model.running] = true;
}

static void prepare_thread(size_t thread) {
    ucontext_t *context = &model.threads[thread];
    getcontext(context);
    context->uc_stack = (stack_t){.ss_sp = model.stacks[thread], .ss_size = STACK_BYTES};
    context->uc_link = &model.scheduler;
    makecontext(context, run_thread, 0);
    model.has_ended[thread] = false;
}

/* Takes every thread to its next barrier, and moves the clock on by the longest. */
static void run_stretch(void) {
    const uint64_t start = model.blocks;
    uint64_t latest = start;
    for (model.running = 0; model.running < model.size; model.running++) {
        model.blocks = start;
        pages_switch_thread();
        swapcontext(&model.scheduler, &model.threads[model.running]);
        latest = model.blocks > latest ? model.blocks : latest;
    }
    pages_switch_thread();
    model.blocks = latest;
    model.running = 0;
    *(model.waits_near ? &model.near_waits : &model.barriers) += 1;
    model.waits_near = false;
}

void run_region(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
    (void)flags;
    model.body = body;
    model.data = data;
    model.size = threads;
    for (size_t thread = 0; thread < threads; thread++)
        prepare_thread(thread);
    while (!model.has_ended[0])
        run_stretch();
    model.size = 0;
}

typedef struct {
    hstar_team_work *work;
    void *context;
} team_job;

static void run_worker(void *data) {
    const team_job *job = data;
    job->work(job->context, &(hstar_worker){.id = model.running, .size = model.size});
}

void hstar_team_run(size_t threads, hstar_team_work *work, void *context) {
    if (threads <= 1)
        work(context, &(hstar_worker){.size = 1});
    else
        run_region(run_worker, &(team_job){work, context}, (unsigned)threads, 0);
}

void hstar_team_wait(const hstar_worker *worker) {
    if (worker->size > 1)
        swapcontext(&model.threads[model.running], &model.scheduler);
}

void hstar_team_wait_near(const hstar_worker *worker, size_t active) {
    if (min_size(active, worker->size) == 1)
        return;
    model.waits_near = true;
    hstar_team_wait(worker);
}
