#include "ensemble.h"

#define LANES 1
#include "mixture.h"
#include "monotone.h"
#include "normal.h"

const ensemble_path ensemble_plain = {"plain", normal_history, monotone_history, mixture};
