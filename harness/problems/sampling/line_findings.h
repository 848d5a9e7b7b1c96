/* What one mesh loses of a problem file, as at most one warning for each line of the file. */
#ifndef HSTAR_PROBLEMS_SAMPLING_LINE_FINDINGS_H
#define HSTAR_PROBLEMS_SAMPLING_LINE_FINDINGS_H

#include "base/list.h"
#include "problems/sampling/sampler.h"

typedef struct {
    size_t line;
    const char *text;
    bool is_lost_piece;
    position place; /* of a lost piece */
} line_finding;

typedef LIST_OF(line_finding) line_findings;

bool line_findings_have(const line_findings *found, size_t line);

/* The first finding on a line stands, so the checks that name the deepest cause come first. */
PRINTF_LIKE(3) void line_findings_add(line_findings *found, size_t line, const char *format, ...);

/* A sentence on the mesh that gives two intervals to a feature that now has these along an axis. */
const char *advice_to_resolve(const sampler *work, size_t axis, double intervals);

#endif
