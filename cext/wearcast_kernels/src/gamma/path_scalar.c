#include "gamma.h"

#define LANES 1
#include "fixed.h"
#include "random.h"

const gamma_path gamma_scalar = {"scalar", fixed_threshold, random_threshold};
