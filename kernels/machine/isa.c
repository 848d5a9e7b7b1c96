#include "machine/isa.h"

const char *hstar_isa_name(hstar_isa isa) {
    static const char *const names[HSTAR_ISAS] = {"generic", "avx2", "avx512"};
    return names[isa];
}

/* By features, never by model: compilers mistake CPUs that are newer than they are. */
bool hstar_isa_runs_here(hstar_isa isa) {
#if defined(HSTAR_X86_BUILDS)
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == HSTAR_AVX2)
        return avx2;
    if (isa == HSTAR_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl");
#endif
    return isa == HSTAR_GENERIC;
}

hstar_isa hstar_isa_best(void) {
    if (hstar_isa_runs_here(HSTAR_AVX512))
        return HSTAR_AVX512;
    return hstar_isa_runs_here(HSTAR_AVX2) ? HSTAR_AVX2 : HSTAR_GENERIC;
}
