#include <string.h>

#include "ensemble.h"

const ensemble_path *ensemble_named(const char *name) {
#if GAMMA_X86
    if (!strcmp(name, ensemble_avx512.name)) return &ensemble_avx512;
    if (!strcmp(name, ensemble_avx2.name)) return &ensemble_avx2;
#endif
    return &ensemble_plain;
}
