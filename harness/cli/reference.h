/* docs/reference.md and the keys of the manual page, from the tables that the program itself
 * follows. */
#ifndef HSTAR_CLI_REFERENCE_H
#define HSTAR_CLI_REFERENCE_H

#include "cli/parse.h"

void print_reference(const command *commands, size_t count);

#endif
