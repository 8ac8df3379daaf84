#include "engine/convolver/kernels/kernels.h"

#include "base/numbers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const FwKernels fw_kernels_avx512, fw_kernels_avx2, fw_kernels_sse2, fw_kernels_neon,
    fw_kernels_plain;

const FwKernels *fw_kernels_available(size_t index)
{
    const struct {
        const FwKernels *kernels;
        bool supported;
    } best_first[] = {
#if defined(__x86_64__)
        {&fw_kernels_avx512, __builtin_cpu_supports("avx512f")},
        {&fw_kernels_avx2, __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")},
        {&fw_kernels_sse2, true},
#elif defined(__aarch64__)
        {&fw_kernels_neon, true},
#endif
        {&fw_kernels_plain, true},
    };

    fw_twiddles_prepare();
    for (size_t i = 0; i < FW_COUNT(best_first); i++) {
        if (best_first[i].supported && index-- == 0) {
            return best_first[i].kernels;
        }
    }
    return NULL;
}

const FwKernels *fw_kernels_choose(FwError *error)
{
    const char *wanted = getenv("FLATWAVE_KERNEL");
    char names[64] = "";
    const FwKernels *kernels;
    for (size_t i = 0; (kernels = fw_kernels_available(i)); i++) {
        if (!wanted || !*wanted || strcmp(wanted, kernels->name) == 0) {
            return kernels;
        }
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", kernels->name);
    }
    fw_error_set(error, FW_ERR_UNSUPPORTED,
                 "FLATWAVE_KERNEL is \"%.32s\", but this processor runs only %s", wanted, names);
    return NULL;
}
