#include <string.h>

#include "ensemble.h"

const ensemble_path *ensemble_named(const char *name) {
#if WIDE_PATHS
    if (!strcmp(name, ensemble_avx512.name)) return &ensemble_avx512;
    if (!strcmp(name, ensemble_avx2.name)) return &ensemble_avx2;
#endif
    return strcmp(name, ensemble_scalar.name) ? &ensemble_plain : &ensemble_scalar;
}
