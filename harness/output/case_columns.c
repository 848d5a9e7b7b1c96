#include "output/case_columns.h"

void table_case(table *rows, case_id id, size_t threads_used) {
    table_text(rows, id.label);
    table_text(rows, point_name(id.varied));
    table_count(rows, id.n);
    if (threads_used > 0 && threads_used < id.threads)
        table_text(rows, short_of("%zu of %zu", threads_used, id.threads).text);
    else
        table_count(rows, id.threads);
}
