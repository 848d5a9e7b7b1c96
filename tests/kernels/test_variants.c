/*
 * Every built-in kernel passes the conformance tests, in every instruction set that runs here.
 * This needs nothing but the kernel library, so that it can be cross-compiled.
 * Usage: [HSTAR_METHOD=NAME] test_variants [TEST]...
 */
#include "base/common.h"
#include "conformance/conformance.h"
#include "kernel/settings.h"
#include "methods/registry.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_VARIANTS = 16 };

/* Settings that differ from the defaults in several parameters at once. */
static const struct {
    const char *method, *settings;
} combinations[] = {
    {"line-sor", "omega=1.3,along=x,lines=1"}, {"line-sor", "omega=1.3,along=x,lines=2"},
    {"line-sor", "omega=1.3,along=y,lines=1"}, {"line-sor", "omega=1.3,along=y,lines=2"},
    {"multigrid", "cycle=v,pre=0,post=1"},     {"multigrid", "cycle=v,pre=3,post=0"},
    {"multigrid", "cycle=w,pre=1,post=1"},     {"multigrid", "cycle=w,pre=2,post=3"},
    {"multigrid", "cycle=full,pre=1,post=2"},
};

static size_t passed, failed;

/* Two processes take the runs in turns, since one leaves the cores idle while its threads wake. */
static size_t turn;

/* Runs a test, or else one shape. */
static void run(const hstar_kernel *naive, const char *settings, size_t test,
                const hstar_case_shape *shape) {
    const char *only_method = getenv("HSTAR_METHOD");
    if (only_method && strcmp(only_method, naive->method->name) != 0)
        return;
    if (turn++ % 2 == 1)
        return;
    const hstar_kernel *kernels[MOST_VARIANTS];
    hstar_candidates of = {.kernels = kernels, .reference = naive, .stale = NAN};
    const hstar_kernel *kernel = NULL;
    for (hstar_isa isa = HSTAR_GENERIC; isa < HSTAR_ISAS && hstar_isa_runs_here(isa); isa++)
        for (size_t index = 0; (kernel = hstar_kernel_at(index, isa)); index++)
            if (kernel->method == naive->method && (kernel->isa || isa == HSTAR_GENERIC))
                kernels[of.count++] = kernel;
    char text[128];
    snprintf(text, sizeof text, "%s", settings);
    hstar_verdict verdict = {.failed = true};
    if (hstar_settings_parse(naive->method, *text ? text : NULL, &of.given, &verdict.why))
        verdict = shape ? hstar_conformance_try(*shape, &of) : hstar_conformance_run(test, &of);
    if (verdict.failed)
        printf("%s: %s %s\n", hstar_conformance_name(test), verdict.why.text, settings);
    failed += verdict.failed;
    passed += verdict.runs - (verdict.failed && verdict.runs > 0);
}

static void run_everything(size_t test) {
    const hstar_kernel *first = NULL; /* of a method's variants: the naive one, if there is one */
    for (size_t index = 0; (first = hstar_kernel_at(index, HSTAR_GENERIC)); index++)
        if (index == 0 || first->method != hstar_kernel_at(index - 1, HSTAR_GENERIC)->method)
            run(first, "", test, NULL);
}

static void run_combinations(size_t test) {
    const hstar_builtin *lshape = hstar_builtin_find("lshape");
    const hstar_case_shape shapes[] = {{"lshape", 75, 75, .builtin = lshape},
                                       {"a rough lshape", 75, 75, .builtin = lshape, .rough = true},
                                       {"a rough mask", 71, 38, .holes = 0.1, .rough = true}};
    for (size_t index = 0; index < COUNT_OF(combinations); index++)
        for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
            run(hstar_kernel_find(combinations[index].method, "naive", HSTAR_GENERIC),
                combinations[index].settings, test, &shapes[shape]);
}

static void run_block_sizes(const char *method, const hstar_case_shape *shape) {
    enum { MOST_ROWS = 64, GROUP = 8 };
    const hstar_kernel *blocked = hstar_kernel_find(method, "blocked", HSTAR_GENERIC);
    hstar_candidates of = {.kernels = &blocked,
                           .count = 1,
                           .reference = hstar_kernel_find(method, "naive", HSTAR_GENERIC),
                           .stale = NAN};
    /* The columns go round every width up to one that holds the whole mesh. */
    for (size_t rows = 1; rows <= MOST_ROWS; rows += getenv("HSTAR_BRIEF") ? 5 : 1) {
        if (turn++ % 2 == 1)
            continue;
        char settings[64];
        const size_t columns = GROUP * (1 + rows % (shape->nx / GROUP + 1));
        snprintf(settings, sizeof settings, "rows=%zu,columns=%zu", rows, columns);
        hstar_verdict verdict = {.failed = true};
        if (hstar_kernel_settings_parse(blocked, settings, &of.given, &verdict.why))
            verdict = hstar_conformance_try(*shape, &of);
        if (verdict.failed)
            printf("rows=%zu,columns=%zu: %s\n", rows, columns, verdict.why.text);
        failed += verdict.failed;
        passed += verdict.runs - (verdict.failed && verdict.runs > 0);
    }
}

static void run_blocked_adi(void) {
    static const char *const methods[] = {"adi", "iadi", "adi-dr"};
    const hstar_case_shape shapes[] = {{"lshape", 67, 67, .builtin = hstar_builtin_find("lshape")},
                                       {"a tall rough mask", 41, 270, .holes = 0.1, .rough = true},
                                       {"periodic sides", 41, 20, .rough = true, .periodic = 3},
                                       {"a rough cube", 17, 12, 14, .holes = 0.1, .rough = true}};
    const char *only_method = getenv("HSTAR_METHOD");
    for (size_t method = 0; method < COUNT_OF(methods); method++)
        for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
            if (!only_method || strcmp(only_method, methods[method]) == 0)
                run_block_sizes(methods[method], &shapes[shape]);
}

int main(int argc, char **argv) {
    printf("The best instruction set here is %s.\n", hstar_isa_name(hstar_isa_best()));
    fflush(stdout);
    const pid_t child = fork();
    turn = child == 0;
    const char *name = NULL;
    for (size_t test = 0; (name = hstar_conformance_name(test)); test++) {
        /* The masks take half of the time. A brief run leaves them out, unless it is sanitized. */
        const bool is_left_out = getenv("HSTAR_BRIEF") && !SANITIZED && strcmp(name, "masks") == 0;
        bool wanted = argc == 1 && !is_left_out;
        for (int index = 1; index < argc; index++)
            wanted |= strcmp(argv[index], name) == 0;
        if (wanted)
            run_everything(test);
        if (wanted && strcmp(name, "parameters") == 0) {
            run_combinations(test);
            run_blocked_adi();
        }
    }
    printf("%zu passed, %zu failed\n", passed, failed);
    int status = 0;
    if (child != 0 && (child < 0 || waitpid(child, &status, 0) != child || status != 0)) {
        printf("The other process did not start, or ended with the status %d.\n", status);
        return EXIT_FAILURE;
    }
    return failed == 0 && (passed > 0 || (child == 0 && getenv("HSTAR_METHOD"))) ? EXIT_SUCCESS
                                                                                 : EXIT_FAILURE;
}
