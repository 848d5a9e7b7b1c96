#include "output/plot/plot.h"

#include "analysis/reopen.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "results/folder.h"

int run_plot(const options *given) {
    const char *folder = given->operands.at[0];
    failure why;
    result_document *document = document_read(folder, &why);
    if (!document || !folder_make(folder, &why)) {
        quit(EXIT_BAD_INPUT, "%s", why.text);
    }
    findings_refresh(document);
    const bool drawn = plot_document(
        document, (plot_request){folder, given->plot_formats, .replaces_any_file = true}, &why);
    if (!drawn)
        quit(EXIT_FAILED, "%s", why.text);
    inform("plots are in %s", folder);
    return EXIT_DONE;
}
