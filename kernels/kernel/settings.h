/* A method's parameters as text: NAME=VALUE,... */
#ifndef HSTAR_KERNEL_SETTINGS_H
#define HSTAR_KERNEL_SETTINGS_H

#include "base/failure.h"
#include "kernel/kernel.h"
#include "kernel/parameter.h"

/* Sets the named values and leaves the rest open. `text` may be NULL, and is cut up in place. */
bool hstar_settings_parse(const hstar_method *method, char *text, hstar_values *values,
                          failure *why);

/* Does the same, and takes the variant's own parameters too. */
bool hstar_kernel_settings_parse(const hstar_kernel *kernel, char *text, hstar_values *values,
                                 failure *why);

enum { LONGEST_KERNEL_TEXT = 8191 };

/*
 * If `precond` names another method, writes that with its settings, `precond.NAME=VALUE`, as a
 * kernel's text. Otherwise `inner` is left empty.
 */
bool hstar_settings_inner(const hstar_method *method, const char *text,
                          char inner[LONGEST_KERNEL_TEXT + 1], failure *why);

#endif
