#include "ensemble.h"

#define LANES 1
#include "mixture.h"
#include "monotone.h"
#include "normal.h"

const ensemble_path ensemble_scalar = {"scalar", normal_history, monotone_history, mixture};
