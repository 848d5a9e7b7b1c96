#include "problems/sampling/line_findings.h"

#include "problems/sampling/mesh_problem.h"

#include <math.h>

bool line_findings_have(const line_findings *found, size_t line) {
    FOR_EACH (one, *found)
        if (one.line == line)
            return true;
    return false;
}

void line_findings_add(line_findings *found, size_t line, const char *format, ...) {
    if (line_findings_have(found, line))
        return;
    va_list arguments;
    va_start(arguments, format);
    const line_finding one = {line, .text = pool_take(text_of_list(format, arguments))};
    va_end(arguments);
    LIST_ADD(*found, one);
}

const char *advice_to_resolve(const sampler *work, size_t axis, double intervals) {
    const double wanted_intervals = 2;
    const double rounding_allowance = 0.75;
    const double factor = wanted_intervals / fmin(intervals, 1);
    const double n = ceil(factor * (double)work->n);
    const double needed = ceil(factor * problem_file_intervals(work->file, axis, work->n));
    if (problem_file_intervals(work->file, axis, (size_t)n) >= rounding_allowance * needed)
        return pool_text("It takes n = %.0f to resolve it, or nodes on its edges", n);
    return pool_text("It takes n%c = %.0f to resolve it, or nodes on its edges", "xyz"[axis],
                     needed);
}
