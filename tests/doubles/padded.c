/* Two kernels that differ by a known number of instructions: two million in each iteration. */
#include "red_black.h"

enum { TURNS = 1000000 };

/* Each turn of the loop is two instructions. */
static void spin(size_t turns) {
#if defined(__x86_64__)
    __asm__ volatile("1: dec %0\n jnz 1b" : "+r"(turns) : : "cc");
#elif defined(__aarch64__)
    __asm__ volatile("1: subs %0, %0, 1\n b.ne 1b" : "+r"(turns) : : "cc");
#else
    (void)turns;
#endif
}

/* Both kernels run this one copy, so that the compiler cannot make them differ otherwise. */
__attribute__((noinline)) static void iterate_bare(const hstar_task *task, double *u,
                                                   size_t count) {
    red_black(task->system, 1.7, u, count);
}

static void iterate_padded(const hstar_task *task, double *u, size_t count) {
    iterate_bare(task, u, count);
    if (count > 0)
        spin(count * TURNS);
}

static const hstar_plugin_kernel bare = {"bare", iterate_bare, .features = HSTAR_MASKED};
static const hstar_plugin_kernel padded = {"padded", iterate_padded, .features = HSTAR_MASKED};

HSTAR_PLUGIN(&bare, &padded)
