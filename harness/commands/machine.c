#include "cli/catalog.h"
#include "commands/commands.h"
#include "host/ceilings.h"
#include "host/threads.h"
#include "results/document.h"

int run_machine(const options *given) {
    threads_init(!given->no_pin);
    json_t *document = document_start(given, "machine");
    size_list threads = thread_counts(given);
    if (given->threads.count == 0)
        size_list_add(&threads, 1);
    if (!given->quick)
        ceilings_measure(json_object_get(document, "machine"), catalog_isa(), &threads, true);
    free(threads.at);
    return document_finish(document, given);
}
