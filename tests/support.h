/* What the unit tests share. */
#ifndef HSTAR_TESTS_SUPPORT_H
#define HSTAR_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/base.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define fail_with(...)                                                                             \
    do {                                                                                           \
        print_error(__VA_ARGS__);                                                                  \
        print_error("\n");                                                                         \
        _fail(__FILE__, __LINE__);                                                                 \
    } while (0)

/* Fails on NaN too. */
#define assert_near(value, expected, within)                                                       \
    do {                                                                                           \
        const double found_value = value;                                                          \
        if (!(fabs(found_value - (expected)) <= (within)))                                         \
            fail_with("%s is %.17g, and not %.17g", #value, found_value, (double)(expected));      \
    } while (0)

#define TEST(name) static void name(void **unused __attribute__((unused)))

#endif
