#include "problems/reading/decode.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char *utf16_form(const file_content *content) {
    const unsigned char *start = (const unsigned char *)content->bytes;
    if (content->size < 2)
        return NULL;
    if ((start[0] == 0xff && start[1] == 0xfe) || (start[0] != 0 && start[1] == 0))
        return "UTF-16LE";
    return (start[0] == 0xfe && start[1] == 0xff) || (start[0] == 0 && start[1] != 0) ? "UTF-16BE"
                                                                                      : NULL;
}

static bool from_utf16(file_content *content, const char *form, failure *why) {
    iconv_t converter = iconv_open("UTF-8", form);
    if ((intptr_t)converter == -1)
        return hstar_fail(why, "this system cannot convert %s; save the file as UTF-8", form);
    size_t room = 2 * content->size;
    char *decoded = allocate(room + 1, 1);
    char *from = content->bytes;
    char *to = decoded;
    const bool whole = iconv(converter, &from, &content->size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    free(content->bytes);
    *content = (file_content){decoded, (size_t)(to - decoded)};
    return whole || hstar_fail(why, "it starts as %s, but is damaged or cut off", form);
}

bool decode_text(file_content *content, failure *why) {
    static const struct {
        const char *from, *to;
    } plainer[] = {{"\r\n", "\n"},    {"\r", "\n"},          {"\xef\xbb\xbf", ""},
                   {"\xc2\xa0", " "}, {"\xe2\x88\x92", "-"}, {"\x1a", ""}};
    const char *form = utf16_form(content);
    if (form && !from_utf16(content, form, why))
        return false;
    if (strlen(content->bytes) != content->size)
        return hstar_fail(why, "it has NUL bytes, so it is not text in UTF-8 or UTF-16");
    char *to = content->bytes;
    for (const char *from = content->bytes; *from;) {
        size_t rule = *from >= ' ' && *from < 0x7f ? COUNT_OF(plainer) : 0;
        while (rule < COUNT_OF(plainer) && !text_starts(from, plainer[rule].from))
            rule++;
        if (rule == COUNT_OF(plainer)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(plainer[rule].from);
        if (*plainer[rule].to)
            *to++ = *plainer[rule].to;
    }
    *to = '\0';
    content->size = (size_t)(to - content->bytes);
    return true;
}
