# The functions that gamma.pxd offers to outside code.

cdef void hitting_cdf(
    Py_ssize_t n, const double *shape, const double *distance, double *out
) noexcept nogil
cdef void hitting_sf(
    Py_ssize_t n, const double *shape, const double *distance, double *out
) noexcept nogil
cdef void hitting_ppf(
    Py_ssize_t n, const double *probability, const double *distance, double *out
) noexcept nogil
