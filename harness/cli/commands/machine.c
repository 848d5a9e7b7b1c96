#include "catalog/catalog.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "host/threads.h"
#include "measure/conditions.h"
#include "measure/counters/sources.h"

int run_machine(const options *given) {
    threads_init(pin_policy_of(given));
    result_document *document = document_start(given, "machine");
    machine_record *machine = &document->machine;
    text_list groups = {0};
    failure why;
    counters_note_status(machine, "likwid", likwid_probe(&given->groups, &groups, &why), &why);
    counters_note_status(machine, "perf", perf_probe(&why), &why);
    counters_note_status(machine, "simulated", simulator_probe(&why), &why);
    size_list threads = thread_counts(given);
    if (given->threads.count == 0)
        size_list_add(&threads, 1);
    if (!given->quick)
        machine->ceilings = ceilings_measure(catalog_isa(), &threads, true);
    free(threads.at);
    return run_finish(document, given);
}
