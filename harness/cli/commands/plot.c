#include "output/plot/plot.h"

#include "analysis/reopen.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "output/plot/chosen.h"
#include "results/folder.h"

int run_plot(const options *given) {
    const char *folder = given->operands.at[0];
    failure why;
    result_document *document = document_read(folder, &why);
    if (!document || !folder_make(folder, &why)) {
        quit(EXIT_BAD_INPUT, "%s", why.text);
    }
    if (!document_has_kernels(document, given->kernels, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    findings_refresh(document);
    const figure_choice choice = {.kernels = given->kernels,
                                  .title = given->title,
                                  .width = given->figure_size.width,
                                  .height = given->figure_size.height};
    const plot_request request = {folder, given->plot_formats, .replaces_any_file = true,
                                  .choice = choice};
    const bool drawn = plot_document(document, request, &why);
    if (!drawn)
        quit(EXIT_FAILED, "%s", why.text);
    inform("plots are in %s", folder);
    return EXIT_DONE;
}
