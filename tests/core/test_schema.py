import pytest

from fluidfit import InputError
from fluidfit.core.schema import Versioned, checked


@pytest.mark.parametrize(("version", "message"), [(0, "no version 0"), (-1, "no version -1"), (2, "Upgrade it")])
def test_an_unknown_format_version_is_refused(version, message):
    with pytest.raises(InputError, match=message):
        checked(Versioned, {"format_version": version})
