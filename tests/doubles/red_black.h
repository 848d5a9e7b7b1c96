/* The honest iteration that the test plug-ins start from. */
#ifndef HSTAR_TESTS_RED_BLACK_H
#define HSTAR_TESTS_RED_BLACK_H

#include "hstar/plugin.h"

static inline void red_black(const hstar_system *system, double omega, double *u, size_t count) {
    const size_t width = system->nx + 1;
    for (size_t pass = 0; pass < 2 * count; pass++)
        for (size_t j = 1; j < system->ny; j++)
            for (size_t at = j * width + 1 + (j + pass + 1) % 2; at < j * width + system->nx;
                 at += 2)
                if (system->unknown[at])
                    u[at] +=
                        omega *
                        ((system->rhs[at] + u[at - 1] + u[at + 1] + u[at - width] + u[at + width]) /
                             4 -
                         u[at]);
}

#endif
