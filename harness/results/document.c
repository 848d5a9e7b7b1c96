#include "results/document.h"

bool document_is_readable(const json_t *document, const char *path, failure *why) {
    const size_t format = get_count(document, "format");
    if (format > RESULT_FORMAT)
        return hstar_fail(why, "'%s' has format %zu, and this hstar reads up to format %d", path,
                          format, RESULT_FORMAT);
    if (format == 0 || !json_is_array(json_object_get(document, "results")))
        return hstar_fail(why, "'%s' is not a result file of hstar", path);
    FOR_EACH_RESULT (result, json_object_get(document, "results"))
        if (!*result->kernel || !*result->status)
            return hstar_fail(why, "'%s' is damaged: result %zu has no kernel or status", path,
                              result_json_index + 1);
    return true;
}

void document_put_result(json_t *document, json_t *result) {
    json_t *results = json_object_get(document, "results");
    const case_result own = result_read(result);
    const size_t n = own.n;
    size_t at = json_array_size(results);
    for (size_t low = 0; low < at;) {
        const size_t middle = (low + at) / 2;
        if (get_count(json_array_get(results, middle), "n") > n)
            at = middle;
        else
            low = middle + 1;
    }
    for (size_t same = at; same-- > 0 && get_count(json_array_get(results, same), "n") == n;) {
        const json_t *earlier = json_array_get(results, same);
        const char *label =
            get_text(earlier, json_object_get(earlier, "label") ? "label" : "kernel");
        if (get_count(earlier, "threads") == own.threads && text_is(label, own.label) &&
            varied_alike(json_object_get(earlier, "varied"), own.varied)) {
            json_array_set_new(results, same, result);
            return;
        }
    }
    json_array_insert_new(results, at, result);
}
