#include "cli/commands/commands.h"
#include "cli/saving.h"
#include "cli/sweep_run.h"
#include "measure/solution/fluxes.h"
#include "measure/solution/thumbnail.h"
#include "problems/saving/save.h"

static bool keep_solution(sweep *run, bench_case *one, workbench *bench, case_result *result) {
    const options *given = run->given;
    bool *solved = run->visit_context;
    *solved = case_is_timed(one);
    const bool has_iterate = one->counted.iterations > 0;
    const bool keeps = *solved || (given->last_iterate && has_iterate);
    if (given->save && !keeps)
        warn("there is no solution to save in '%s'%s", given->save,
             has_iterate ? "; --last-iterate saves what there is" : "");
    if (!keeps || (!given->save && !given->folder && !run->source.file))
        return true;
    case_store_result(one, bench);
    workbench_remove_constant(bench);
    if (given->folder && *solved)
        result->solution = thumbnail_of(run->source.mesh, bench->u);
    if (run->source.file && *solved)
        result->flux = fluxes_of(run->source.mesh, bench->u);
    failure why;
    if (given->save && !save_solution(given->save, run->source.mesh, bench->u, &why)) {
        warn("%s", why.text);
        *solved = false;
    } else if (!*solved) {
        warn("'%s' holds the last iterate, which is not the solution", given->save);
    }
    return true;
}

int run_solve(const options *given) {
    if (given->kernels.count > 1 || given->sizes.count > 1 || given->threads.count > 1)
        quit(EXIT_BAD_INPUT,
             "solve takes one kernel, one size and one thread count; bench takes several");
    if (given->last_iterate && !given->save)
        quit(EXIT_BAD_INPUT, "--last-iterate needs --save FILE");
    if (given->save)
        check_save_path(given);
    bool solved = false;
    sweep run = sweep_start(given, "solve", &given->sizes);
    run.keeps_history = given->folder || given->format == FORMAT_JSON;
    run.least_samples = 1;
    run.visit = keep_solution;
    run.visit_context = &solved;
    sweep_measure(&run, given->sizes.at[0], NULL);
    const int code = sweep_finish(&run);
    return code == EXIT_DONE && !solved ? EXIT_FAILED : code;
}
