#include "output/plot/look.h"

#include <string.h>

/* These are gnuplot's filled markers. The open form of each has the number before it. */
enum { SQUARE = 5, CIRCLE = 7, TRIANGLE = 9, WEDGE = 11, DIAMOND = 13, PENTAGON = 15 };
enum { PLUS = 1, CROSS = 2, ASTERISK = 3 };

typedef struct {
    const char *method, *colour;
    unsigned marker;
} method_look;

/*
 * The first four colours are at least 11 apart in CIE lightness, so they differ in grey. Each after
 * the fifth is the farthest from all before it, for normal sight, deuteranopia and protanopia.
 */
static const method_look methods[] = {
    {"adi", "#0072B2", CIRCLE},         {"rbsor", "#E69F00", SQUARE},
    {"iadi", "#661100", TRIANGLE},      {"cheb2", "#009E73", DIAMOND},
    {"multigrid", "#332288", WEDGE},    {"cg", "#442244", PENTAGON},
    {"fft", "#44CCDD", DIAMOND},        {"amg", "#1166EE", TRIANGLE},
    {"sor", "#AA5511", WEDGE},          {"adi-dr", "#88CC77", PENTAGON},
    {"line-sor", "#447788", SQUARE},    {"ccmg", "#00BBFF", CIRCLE},
    {"pscr", "#BB3344", PENTAGON},      {"stream", "#DDAAAA", WEDGE},
    {"jacobi", "#004477", DIAMOND},     {"cholesky", "#4488EE", SQUARE},
    {"gcr", "#551122", CIRCLE},         {"pfmg", "#FF7744", TRIANGLE},
    {"richardson", "#664455", SQUARE},  {"descent", "#3355BB", PENTAGON},
    {"cg-pfmg", "#0099BB", WEDGE},      {"cg-smg", "#883300", DIAMOND},
    {"cg-boomeramg", "#CC6644", CIRCLE}};

/* Any other method, such as a plug-in's, gets one of these by its name alone. */
static const char *const other_colours[] = {"#EE6677", "#000000", "#993399", "#CC3388",
                                            "#444422", "#227755", "#888888"};

static method_look method_look_of(const char *method) {
    for (size_t index = 0; index < COUNT_OF(methods); index++)
        if (text_is(method, methods[index].method))
            return methods[index];
    const uint64_t hash = hash_bytes(0, method, strlen(method));
    return (method_look){method, other_colours[hash % COUNT_OF(other_colours)], PENTAGON};
}

static const char *dashes_of(const char *variant) {
    if (text_is(variant, "simd") || !*variant)
        return "";
    if (text_is(variant, "blocked"))
        return "-";
    return text_is(variant, "naive") ? "." : "-.";
}

static bool is_taken(const look_set *given, unsigned marker) {
    return given->taken_markers >> marker & 1;
}

/* A method's own shape comes first. Then come those that the first methods of the table lack. */
static unsigned take_marker(look_set *given, unsigned filled, bool prefers_filled) {
    const unsigned open = filled - 1;
    const unsigned own = prefers_filled ? filled : open;
    const unsigned choices[] = {own,          CROSS,       PLUS,      ASTERISK,
                                PENTAGON - 1, DIAMOND - 1, WEDGE - 1, TRIANGLE - 1,
                                SQUARE - 1,   CIRCLE - 1,  PENTAGON,  WEDGE,
                                DIAMOND,      TRIANGLE,    SQUARE,    CIRCLE};
    for (size_t index = 0; index < COUNT_OF(choices); index++)
        if (!is_taken(given, choices[index])) {
            given->taken_markers |= 1U << choices[index];
            return choices[index];
        }
    given->taken_markers = 1U << own;
    return own;
}

curve_look look_of_kernel(look_set *given, const char *name) {
    const size_t known = key_set_find(&given->names, name);
    if (known != SIZE_MAX)
        return given->looks.at[known];
    const size_t method_length = strcspn(name, "/:#@, ");
    const method_look method = method_look_of(pool_text("%.*s", (int)method_length, name));
    const char *slash = name + strcspn(name, "/:#, ");
    const char *variant =
        *slash == '/' ? pool_text("%.*s", (int)strcspn(slash + 1, ":#@, "), slash + 1) : "";
    const char *dashes = dashes_of(variant);
    const curve_look look = {method.colour, dashes, take_marker(given, method.marker, !*dashes)};
    key_set_add(&given->names, pool_copy(name));
    LIST_ADD(given->looks, look);
    return look;
}
