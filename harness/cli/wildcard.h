/* A star in place of a variant stands for every variant of the method that takes the problem. */
#ifndef HSTAR_CLI_WILDCARD_H
#define HSTAR_CLI_WILDCARD_H

#include "base/options.h"

/*
 * Replaces each such kernel of the options by its variants, in the catalog's order, and each with
 * the parameters that followed the star. A variant that is named anyway is not added again. The
 * plug-ins must have been loaded. Quits if no variant is left.
 */
void wildcards_expand(options *given);

/* Returns whether the text of a -k has a star that stands for an installed peer. It loads nothing.
 */
bool wildcard_includes_peer(const char *text);

#endif
