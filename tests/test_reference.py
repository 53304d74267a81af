"""The pages of the manual that are written from the code."""

import pytest

from fluidfit import features
from fluidfit.core.warning_codes import WARNING_CODES
from tools import write_reference as reference


def test_the_generated_pages_are_up_to_date():
    stale = [path.name for path, text in reference.pages().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run `make reference`"


def test_every_warning_code_has_a_sentence():
    assert [code for code, entry in WARNING_CODES.items() if not entry.meaning.endswith(".")] == []


@pytest.mark.parametrize("kind", reference.MAIN_KINDS)
def test_every_key_of_the_main_kinds_has_a_meaning(kind):
    models = [features.load(features.STUDY_KINDS, kind, "kind of study").Spec, *reference.SHARED_TABLES]
    assert [key for model in models for key in model.model_fields if not reference.meaning(model, key)] == []
