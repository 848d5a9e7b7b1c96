#include "output/report/html.h"

#include "base/embedded.h"

#include <string.h>

page html_begin(FILE *stream, const char *title) {
    page html = {stream, .style = PAGE_HTML};
    fprintf(stream,
            REPORT_START
            "<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
            "<style>\n%s</style>\n<title>",
            embedded_text("harness/output/report/report.css"));
    page_put(&html, title);
    fputs("</title>\n</head>\n<body>\n", stream);
    page_heading(&html, 1, "%s", title);
    return html;
}

void html_end(page *to) {
    html_raw(to, "</body>\n</html>\n");
}

void html_raw(page *to, const char *html) {
    page_begin_block(to);
    fputs(html, to->stream);
}

void html_code(page *to, const char *text) {
    html_raw(to, "<pre>");
    char *copy = text_of("%s", text);
    for (char *rest = copy; rest;) {
        char *line = strsep(&rest, "\n");
        line[strcspn(line, "\r")] = '\0';
        for (char *tab = line; (tab = strchr(tab, '\t'));)
            *tab = ' ';
        page_put(to, line);
        fputs(rest ? "\n" : "</pre>\n", to->stream);
    }
    free(copy);
}
