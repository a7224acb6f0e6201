#include "gamma.h"

#define LANES 1
#include "fixed.h"
#include "random.h"

const gamma_path gamma_plain = {"plain", fixed_threshold, random_threshold};
