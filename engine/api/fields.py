"""For scripts: the classical views of fields."""

from collections.abc import Iterator, Sequence

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.api import arguments
from hyperscope.engine.api.arguments import Radii
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.classical import StructureFactor, field_views
from hyperscope.engine.classical.field_views import FieldViews
from hyperscope.engine.data.field import Field
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.datasets.from_arrays import Data
from hyperscope.engine.windows import Window

Fields = Field | Sequence[Field] | Data


def spectral_density(
    field: Fields, window: Window | None = None, *, medium: Radii = False
) -> StructureFactor:
    """The spectral density χ̃(k) = |∫ (φ − mean) exp(−ik·x) dx|² / volume, averaged over directions and frames.

    Parameters
    ----------
    field : Field, list of fields or Dataset
        A field, a movie of them, or what ``read(..., field=True)`` returns.
    window, medium
        As in `estimate`.

    Returns
    -------
    StructureFactor
        With the arrays `k`, in radians per unit of length, `value`, in squared grey levels times the unit of
        volume, and its standard `error`.

    Notes
    -----
    Unless the window is periodic, the field is tapered towards its border. Uneven light and noise are left in.

    Examples
    --------
    For white noise it is the variance times the area of a pixel.

    >>> noise = hs.Field(np.random.default_rng(0).normal(size=(200, 200)), pixel_size=2)
    >>> round(float(np.median(hs.spectral_density(noise).value)))
    4
    """
    return field_views.spectral_density(_observations(field, window, medium))


def field_statistics(field: Fields, window: Window | None = None, *, medium: Radii = False) -> FieldViews:
    """The spectral density, two-point function, local variance and diffusion spreadability of a field.

    Parameters
    ----------
    field, window, medium
        As in `spectral_density`.

    Returns
    -------
    FieldViews
        With `spectral_density`, `mean`, and the curves `two_point`, `local_variance` and `spreadability`. Each
        curve has the arrays `x` (r, r and D·t) and `value`. The last two have a line `fit` with its `alpha`.

    References
    ----------
    .. [1] S. Torquato, "Diffusion spreadability as a probe of the microstructure of complex media across length
       scales", Phys. Rev. E 104, 054102 (2021).

    Examples
    --------
    At r = 0 the two-point function of two phases is the share of the first.

    >>> medium = hs.Field(np.random.default_rng(0).random((200, 200)) < 0.3)
    >>> round(float(hs.field_statistics(medium).two_point.value[0]), 1)
    0.3
    """
    return field_views.field_views(_observations(field, window, medium))


def _observations(field: Fields, window: Window | None, medium: Radii) -> Iterator[Observation]:
    sample = arguments.sample_of(field, medium=medium, window=window)
    selection = Selection(sample.data, sample.settings)
    if not selection.is_field:
        raise InputError(
            "These are points, not a field. Wrap an array of pixels in hs.Field, or read an image with "
            "field=True. For points, use hs.structure_factor."
        )
    sample.settings.check(sample.data.dimension)
    selection.check()
    return map(selection.as_recorded, range(len(sample.data)))
