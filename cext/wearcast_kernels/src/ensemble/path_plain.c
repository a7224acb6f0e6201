#include "ensemble.h"

#define LANES PLAIN_LANES
#include "mixture.h"
#include "monotone.h"
#include "normal.h"

const ensemble_path ensemble_plain = {"plain", normal_history, monotone_history, mixture};
