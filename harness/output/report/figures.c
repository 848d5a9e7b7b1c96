#include "base/files.h"
#include "output/plot/plot.h"
#include "output/report/report.h"

#include <stdlib.h>
#include <string.h>

static void put_base64(const file_content *content, FILE *to) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *bytes = (const unsigned char *)content->bytes;
    for (size_t at = 0; at < content->size; at += 3) {
        const size_t count = min_size(3, content->size - at);
        unsigned group = 0;
        for (size_t index = 0; index < 3; index++)
            group = group << 8 | (index < count ? bytes[at + index] : 0U);
        for (size_t index = 0; index < 4; index++)
            fputc(index <= count ? digits[group >> (18 - 6 * index) & 63] : '=', to);
    }
}

/* As an image, an SVG runs no script, and its ids cannot clash with another's. */
static void embed(const char *folder, const char *name, page *to) {
    char *path = text_of("%s/%s.svg", folder, name);
    file_content image;
    failure why;
    if (!file_read(path, (size_t)1 << 30, &image, &why))
        quit(EXIT_FAILED, "%s", why.text);
    page_begin_block(to);
    fputs("<figure><img alt=\"Plot: ", to->stream);
    page_put(to, name);
    fputs("\" src=\"data:image/svg+xml;base64,", to->stream);
    put_base64(&image, to->stream);
    fputs("\"></figure>\n", to->stream);
    free(image.bytes);
    free(path);
}

/* The folder's own images may be stale or missing, and its scripts are never run. */
void report_chosen_figures(const result_document *document, figure_choice choice, page *to) {
    enum { SVG = 1 };
    char *folder = temporary_folder_make();
    text_list drawn = {0};
    failure why;
    const bool good =
        plot_document(document, (plot_request){folder, SVG, true, choice, &drawn}, &why);
    page_begin_block(to);
    fputs("<div class=\"figures\">\n", to->stream);
    FOR_EACH (name, drawn)
        embed(folder, name, to);
    fputs("</div>\n", to->stream);
    if (!good) {
        why.text[strcspn(why.text, ";")] = '\0'; /* its advice is about the temporary folder */
        warn("the report lacks plots: %s", why.text);
        page_line(to, "Plots are missing: %s.", why.text);
    } else if (drawn.count == 0) {
        page_line(to, "This run has nothing to plot.");
    }

    temporary_folder_remove(folder);
}

void report_figures(const result_document *document, page *to) {
    report_chosen_figures(document, (figure_choice){0}, to);
}
