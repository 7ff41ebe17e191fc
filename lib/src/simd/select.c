/* Runtime dispatch: picks the kernels of the widest instruction set that this processor has. */
#include <eigenbox/base.h>

#include "simd/kernels.h"

size_t eb_kernels_supported(const eb_kernels *supported[EB_KERNEL_SETS]) {
    size_t count = 0;
    supported[count++] = &eb_kernels_scalar;
#ifdef EB_X86_KERNELS
    /* These built-ins also check that the operating system saves the wide registers. */
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        supported[count++] = &eb_kernels_avx2;
        if (__builtin_cpu_supports("avx512f")) {
            supported[count++] = &eb_kernels_avx512;
        }
    }
#endif
    return count;
}

const eb_kernels *eb_kernels_best(void) {
    const eb_kernels *supported[EB_KERNEL_SETS];
    return supported[eb_kernels_supported(supported) - 1];
}

const char *eb_kernels_name(void) {
    return eb_kernels_best()->name;
}
