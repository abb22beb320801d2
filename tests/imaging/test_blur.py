import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, uniform_filter

from hyperscope.engine.pictures.blur import blurred, local_means


@pytest.mark.parametrize("shape", [(1, 1), (3, 70), (64, 32), (131, 97)])
@pytest.mark.parametrize(("width", "truncate"), [(0.7, 3), (2.3, 4), (15, 3.5)])
def test_the_blur_is_scipys_up_to_the_borders(shape, width, truncate):
    image = np.random.default_rng(0).random(shape, np.float32)
    expected = gaussian_filter(image, width, truncate=truncate)
    np.testing.assert_allclose(blurred(image, width, truncate), expected, atol=2e-6)
    np.testing.assert_allclose(
        local_means(image, int(width)), uniform_filter(image, 2 * int(width) + 1), atol=2e-6
    )
