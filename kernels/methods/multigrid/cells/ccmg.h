/*
 * Cell-centred multigrid (Khalil and Wesseling 1992) as the preconditioner of flexible CG. A few
 * levels join the nodes in blocks of up to two each way, and so keep the stencil. A block splits
 * where it would join two conductors. Below those levels lie the graphs of amg. u and its residual
 * are in double precision, and the rest in single where that is enough.
 */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_CCMG_H
#define HSTAR_METHODS_MULTIGRID_CELLS_CCMG_H

#include "kernel/kernel.h"

enum { CCMG_SWEEPS, CCMG_LEVELS, CCMG_STEPS, CCMG_PRECISION, CCMG_PARAMETERS };
enum { CCMG_MOST_LEVELS = 6 };
enum { PRECISION_AS_NEEDED, PRECISION_SINGLE, PRECISION_DOUBLE };

extern const hstar_method hstar_ccmg_method;

#endif
