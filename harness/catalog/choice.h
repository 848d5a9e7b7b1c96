/* A kernel as the user chose it: METHOD[/VARIANT][:NAME=VALUE,...]. */
#ifndef HSTAR_CATALOG_CHOICE_H
#define HSTAR_CATALOG_CHOICE_H

#include "base/values.h"
#include "solver/request.h"
#include "tuning/auto.h"

typedef struct {
    const hstar_kernel *kernel;
    hstar_values given;
    char *label;               /* the kernel with its given parameters; unique in a run */
    const hstar_kernel *outer; /* its Krylov steps go round `kernel` once the choice is settled */
    auto_pick pick;            /* of `auto`, on one mesh */
    double tolerance;          /* 0 for the run's */
    named_values varied;       /* its point of the run; empty without `--vary` */
    hstar_isa isa;
    bool any_variant, is_auto;
} kernel_choice;

/* The catalog, as the parser of requests sees it. */
kernel_directory choice_directory(void);

/* Reads a kernel with the parameters of its method and of its variant, or says what is wrong. */
bool choice_request_parse(const char *text, kernel_request *request, failure *why);

/* Quits on bad text. The label is not set yet. */
kernel_choice choice_parse(const char *text);

/* The same choice with one more parameter given. Quits on a bad value. */
kernel_choice choice_with(kernel_choice choice, const char *name, const char *value);

/* A choice's parameters are numbered as in its hstar_values. */
size_t choice_parameter_count(const kernel_choice *choice);
const hstar_parameter *choice_parameter_at(const kernel_choice *choice, size_t index);

/* Returns whether the choice's kernel has that parameter, and it changes the speed but no iterate.
 */
bool choice_parameter_is_for_speed(const kernel_choice *choice, size_t index);

/* By the name that -k takes for it. NULL if there is none. */
const hstar_parameter *choice_parameter(const kernel_choice *choice, const char *name);

/* Returns the compiler of the plug-in that it runs, perhaps as a preconditioner; or else "". */
const char *choice_compiler(const kernel_choice *choice);

/* Settles bare methods on the fastest variant for these features, and sets the labels. */
void choices_settle(kernel_choice *choices, size_t count, unsigned features);

/* What a choice that is not settled yet would become, without its label. */
kernel_choice choice_for_traits(kernel_choice choice, unsigned features);

/* Whether both run the same mathematics, and so share their parameters. */
bool choices_alike(const kernel_choice *one, const kernel_choice *other);

/* Returns the values that are not open, with the variant's defaults, as -k names them. */
named_values choice_parameters(const kernel_choice *choice, const hstar_values *values);

#endif
