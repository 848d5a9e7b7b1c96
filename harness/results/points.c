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

static const char *const findings[] = {"crossovers", "pairs",   "verdicts", "fits",
                                       "races",      "reasons", "dropped"};

static json_t **loose(const result_document *document, size_t index) {
    const record_field *field = record_field_named(&document_type, findings[index]);
    static json_t *none;
    return field->kind == FIELD_JSON ? field_member(document, field) : &none;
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
    FOR_EACH (part, parts)
        for (size_t index = 0; index < COUNT_OF(findings); index++) {
            *loose(part.document, index) = *loose(document, index) ? json_array() : NULL;
            FOR_EACH_JSON (entry, *loose(document, index))
                if (points_are_same(json_values(json_object_get(entry, "varied")), part.varied))
                    json_array_append(*loose(part.document, index), entry);
        }
    return parts;
}

case_list results_at_point(case_list results, named_values varied) {
    case_list own = {0};
    FOR_EACH (result, results)
        if (points_are_same(result->id.varied, varied))
            LIST_ADD(own, result);
    return own;
}

void document_analyse(result_document *document,
                      void (*add)(result_document *part, const void *context),
                      const void *context) {
    const document_parts parts = document_split(document);
    if (parts.at->varied.count == 0) {
        add(document, context);
        return;
    }
    FOR_EACH (part, parts) {
        for (size_t index = 0; index < COUNT_OF(findings); index++)
            *loose(part.document, index) = NULL;
        add(part.document, context);
        for (size_t index = 0; index < COUNT_OF(findings); index++) {
            if (*loose(part.document, index) && part_index == 0)
                *loose(document, index) = json_array();
            FOR_EACH_JSON (entry, *loose(part.document, index)) {
                if (*get_text(entry, "text"))
                    put_text(
                        entry, "text",
                        pool_text("With %s. %s", point_name(part.varied), get_text(entry, "text")));
                json_object_set(entry, "varied", values_json(part.varied));
                json_array_append(*loose(document, index), entry);
            }
        }
    }
}
