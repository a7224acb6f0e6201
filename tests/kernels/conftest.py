import pytest

from wearcast_kernels import gamma


@pytest.fixture(params=gamma.vector_paths(), scope="module")
def vector_path(request):
    """Each instruction set that this processor can run."""
    before = gamma.vector_path()
    gamma.use_vector_path(request.param)
    yield request.param
    gamma.use_vector_path(before)
