/* The columns that name a case, which every table of cases begins with. */
#ifndef HSTAR_OUTPUT_CASE_COLUMNS_H
#define HSTAR_OUTPUT_CASE_COLUMNS_H

#include "base/table.h"
#include "results/case_id.h"

/* A table leaves the column of varied values out if it is empty. */
#define CASE_HEADINGS "kernel", "varied", ">n", ">threads"

/* Adds the cells under those headings. `threads_used` is 0 if it is not known. */
void table_case(table *rows, case_id id, size_t threads_used);

#endif
