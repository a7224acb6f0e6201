#include "gamma.h"

#define LANES PLAIN_LANES
#include "fixed.h"
#include "random.h"

const gamma_path gamma_plain = {"plain", fixed_threshold, random_threshold};
