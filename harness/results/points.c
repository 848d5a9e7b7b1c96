#include "results/points.h"

/* Returns the `varied` of the records in a list, or NULL if they belong to no one point. */
static const record_field *varied_field(const record_field *list) {
    return list->kind == FIELD_RECORDS ? record_field_named(list->type, "varied") : NULL;
}

static void share_out(const result_document *document, const record_field *list,
                      const key_set *points, document_parts parts) {
    const record_list all = field_records(document, list);
    if (!LIST_IS_PRESENT(all))
        return;
    record_list *own = allocate(parts.count, sizeof *own);
    for (size_t index = 0; index < parts.count; index++)
        LIST_START(own[index]);
    FOR_EACH (record, all) {
        const named_values *varied = field_member(record, varied_field(list));
        const size_t point = key_set_find(points, point_key(*varied));
        if (point != SIZE_MAX)
            LIST_ADD(own[point], record);
    }
    FOR_EACH (part, parts)
        field_set_records(part.document, list, own[part_index]);
    free(own);
}

document_parts document_split(const result_document *document) {
    document_parts parts = {0};
    key_set points = {0};
    FOR_EACH (result, document->results) {
        const named_values varied = result->id.varied;
        if (varied.count > 0 && key_set_is_new(&points, point_key(varied)))
            LIST_ADD(parts, ((document_part){varied, record_copy(&document_type, document)}));
    }
    if (parts.count == 0) {
        LIST_ADD(parts, ((document_part){.document = record_copy(&document_type, document)}));
        return parts;
    }
    for (size_t index = 0; index < document_type.field_count; index++)
        if (varied_field(&document_type.fields[index]))
            share_out(document, &document_type.fields[index], &points, parts);
    return parts;
}

case_list results_at_point(case_list results, named_values varied) {
    case_list own = {0};
    FOR_EACH (result, results)
        if (points_are_same(result->id.varied, varied))
            LIST_ADD(own, result);
    return own;
}
