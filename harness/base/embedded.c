#include "base/embedded.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *path;
    const unsigned char *text;
} files[] = {
#include "embedded.inc"
};

const char *embedded_text(const char *format, ...) {
    char path[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    for (size_t index = 0; index < COUNT_OF(files); index++)
        if (text_is(files[index].path, path))
            return (const char *)files[index].text;
    quit(EXIT_FAILED, "this build lacks the file %s", path);
}
