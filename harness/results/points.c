#include "results/points.h"

#include "catalog/choice.h"

static const char *const findings[] = {"crossovers", "pairs", "verdicts",
                                       "fits",       "races", "reasons"};

json_t *document_points(const json_t *document) {
    json_t *points = json_array(), *seen = json_object();
    FOR_EACH_JSON (result, json_object_get(document, "results")) {
        json_t *point = json_object_get(result, "varied");
        char *text = parameters_text(point, 15);
        if (*text && !json_object_get(seen, text)) {
            put_flag(seen, text, true);
            json_array_append(points, point);
        }
        free(text);
    }
    json_decref(seen);
    return points;
}

static void keep_point(json_t *part, const char *key, const json_t *point) {
    json_t *all = json_incref(json_object_get(part, key)),
           *kept = all ? put_array(part, key) : NULL;
    FOR_EACH_JSON (entry, all)
        if (varied_alike(json_object_get(entry, "varied"), point))
            json_array_append(kept, entry);
    json_decref(all);
}

json_t *document_at_point(const json_t *document, const json_t *point) {
    json_t *part = json_copy((json_t *)document);
    if (!point)
        return part;
    for (size_t index = 0; index < COUNT_OF(findings); index++)
        keep_point(part, findings[index], point);
    keep_point(part, "results", point);
    keep_point(part, "dropped", point);
    return part;
}

static void gather(json_t *gathered, const json_t *part, json_t *point) {
    char *name = parameters_text(point, 6);
    for (size_t index = 0; index < COUNT_OF(findings); index++) {
        if (json_object_get(part, findings[index]) && !json_object_get(gathered, findings[index]))
            put_array(gathered, findings[index]);
        FOR_EACH_JSON (entry, json_object_get(part, findings[index])) {
            char *text = text_of("With %s. %s", name, get_text(entry, "text"));
            if (*get_text(entry, "text"))
                put_text(entry, "text", text);
            free(text);
            json_object_set(entry, "varied", point);
            append_to_group(gathered, findings[index], entry);
        }
    }
    free(name);
}

void document_analyse(json_t *document, void (*add)(json_t *part, const void *context),
                      const void *context) {
    json_t *points = document_points(document), *gathered = json_object();
    if (json_array_size(points) == 0)
        add(document, context);
    FOR_EACH_JSON (point, points) {
        json_t *part = document_at_point(document, point);
        for (size_t index = 0; index < COUNT_OF(findings); index++)
            json_object_del(part, findings[index]);
        add(part, context);
        gather(gathered, part, point);
        json_decref(part);
    }
    json_object_update(document, gathered);
    json_decref(gathered);
    json_decref(points);
}
