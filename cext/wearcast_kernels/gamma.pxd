# The gamma kernel for outside Cython code, on contiguous arrays of n doubles:
#
#     hitting_cdf(n, shape, distance, out)         Q(shape, distance)
#     hitting_sf(n, shape, distance, out)          P(shape, distance)
#     hitting_ppf(n, probability, distance, out)   the shape at which Q is `probability`
#
# `shape` is the shape that the process gains, and `distance` the way to a fixed threshold times
# the rate. They need no GIL and run on the calling thread. Invalid input gives NaN.

from wearcast_kernels._gamma cimport hitting_cdf, hitting_ppf, hitting_sf
