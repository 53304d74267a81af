import pytest

import fluidfit
from fluidfit.core.errors import MissingDataError
from tests.data import thermoml_text as x
from tests.data.thermoml_text import document, isobar


def test_a_doi_is_found_in_the_folder_or_in_the_cache(tmp_path, monkeypatch):
    for variable_name in ("FLUIDFIT_THERMOML", "FLUIDFIT_CACHE"):
        (tmp_path / variable_name / "10.5555").mkdir(parents=True)
        monkeypatch.setenv(variable_name, str(tmp_path / variable_name))
    with pytest.raises(MissingDataError, match=f"fluidfit download {x.DOI}"):
        fluidfit.read(x.DOI)
    for path in ("FLUIDFIT_CACHE/10.5555/test.1.xml", "FLUIDFIT_THERMOML/10.5555/TEST.1.xml"):
        (tmp_path / path).write_text(document(isobar()))
        assert fluidfit.read(f"https://doi.org/{x.DOI.upper()}").origin.path.samefile(tmp_path / path)
