#include "catalog/plugin_compiler.h"

#include "base/base.h"
#include "base/pool.h"

#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <unistd.h>

enum { MOST_COMMENT_BYTES = 4096 };

/*
 * Each compiler signs the ELF section .comment, and is named here as CMake names it. The objects of
 * the C runtime add GCC's signature to any build, so that one counts only if there is no other.
 */
static const struct {
    const char *signature, *name;
} compilers[] = {{"oneAPI DPC++/C++ Compiler ", "IntelLLVM"},
                 {"flang version ", "Flang"},
                 {"clang version ", "Clang"},
                 {"GCC: ", "GNU"}};

static bool read_at(int file, size_t offset, void *to, size_t size) {
    return pread(file, to, size, (off_t)offset) == (ssize_t)size;
}

/* Reads the start of the section, and returns how many bytes that is, or 0 if there is none. */
static size_t read_comment(int file, char comment[MOST_COMMENT_BYTES]) {
    static const char wanted[] = ".comment";
    ElfW(Ehdr) header;
    ElfW(Shdr) names;
    if (!read_at(file, 0, &header, sizeof header) ||
        !read_at(file, header.e_shoff + header.e_shstrndx * sizeof names, &names, sizeof names))
        return 0;
    for (size_t index = 0; index < header.e_shnum; index++) {
        ElfW(Shdr) section;
        char name[sizeof wanted];
        if (!read_at(file, header.e_shoff + index * sizeof section, &section, sizeof section) ||
            !read_at(file, names.sh_offset + section.sh_name, name, sizeof name) ||
            memcmp(name, wanted, sizeof name) != 0)
            continue;
        const size_t size = min_size(section.sh_size, MOST_COMMENT_BYTES);
        return read_at(file, section.sh_offset, comment, size) ? size : 0;
    }
    return 0;
}

/*
 * Returns the version in the last entry with this signature, or NULL. The C library's objects come
 * first, and an older GCC may have built them.
 */
static const char *version_signed(const char *comment, size_t size, const char *signature) {
    const char *version = NULL;
    for (const char *entry = comment; entry < comment + size; entry += strlen(entry) + 1) {
        const char *found = strstr(entry, signature);
        if (found)
            version = found + strlen(signature);
    }
    /* GCC names its package first, as in "GCC: (Debian 12.2.0-14) 12.2.0". */
    const char *end_of_package = version && *version == '(' ? strstr(version, ") ") : NULL;
    return end_of_package ? end_of_package + strlen(") ") : version;
}

const char *plugin_compiler(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return "";
    char comment[MOST_COMMENT_BYTES + 1] = "";
    const size_t size = read_comment(file, comment);
    close(file);
    for (size_t index = 0; index < COUNT_OF(compilers); index++) {
        const char *version = version_signed(comment, size, compilers[index].signature);
        const int length = version ? (int)strspn(version, "0123456789.") : 0;
        if (length > 0)
            return pool_text("%s %.*s", compilers[index].name, length, version);
    }
    return "";
}
