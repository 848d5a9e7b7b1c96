/* The instruction sets for which vectorized code is built. */
#ifndef HSTAR_MACHINE_ISA_H
#define HSTAR_MACHINE_ISA_H

#include <stdbool.h>

typedef enum { HSTAR_GENERIC, HSTAR_AVX2, HSTAR_AVX512, HSTAR_ISAS } hstar_isa;

const char *hstar_isa_name(hstar_isa isa);
bool hstar_isa_runs_here(hstar_isa isa);
hstar_isa hstar_isa_best(void);

/* Declares a name that a file ending in simd.c defines, and lists its builds by hstar_isa. */
#if defined(HSTAR_X86_BUILDS)
#define EACH_ISA(name) name##_generic, name##_avx2, name##_avx512
#define BY_ISA(name)                                                                               \
    { &name##_generic, &name##_avx2, &name##_avx512 }
#else
#define EACH_ISA(name) name##_generic
#define BY_ISA(name)                                                                               \
    { &name##_generic, &name##_generic, &name##_generic }
#endif

#endif
