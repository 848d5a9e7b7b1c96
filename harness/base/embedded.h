/* Files of the source tree that are built in, so that the program works wherever it is copied. */
#ifndef HSTAR_EMBEDDED_H
#define HSTAR_EMBEDDED_H

#include "base/base.h"

/* By its path in the tree. harness/CMakeLists.txt lists the files. */
PRINTF_LIKE(1) __attribute__((returns_nonnull)) const char *embedded_text(const char *format, ...);

#endif
