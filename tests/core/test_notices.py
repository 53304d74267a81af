import ast
import re
from pathlib import Path

import fluidfit
from fluidfit.core.notices import (
    Notice,
    Notices,
    notice_with_data,
    notices_from_json,
    notices_to_json,
    severity_of,
    stays_with_correlation,
    synthetic_data,
)
from fluidfit.core.warning_codes import WARNING_CODES, Severity

SOURCE = Path(fluidfit.__file__).parent


def test_every_code_that_the_source_spells_out_is_registered():
    """The fixture `cli` checks the codes that are put together while the program runs."""
    calls = [
        node
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and re.fullmatch(r"Notice|(?!warnings).*\.warn", ast.unparse(node.func))
    ]
    codes = {call.args[0].value for call in calls if call.args and isinstance(call.args[0], ast.Constant)}
    assert {"outlier", "assumed-pressure"} & codes
    assert codes <= set(WARNING_CODES)


def test_one_warning_names_all_synthetic_inputs():
    notices = Notices([synthetic_data("a.csv"), Notice("outlier", "Row 7.")])
    notices.extend([synthetic_data("b.csv"), Notice("outlier", "Row 7.")], about="Fuel B")
    synthetic, *others = notices
    assert "a.csv, b.csv" in synthetic.message
    assert "Fuel B" not in synthetic.message
    assert [notice.message for notice in others] == ["Row 7.", "Fuel B: Row 7."]


def test_data_stay_out_of_files_and_an_unknown_code_can_be_read():
    stored = notices_to_json([notice_with_data("from-a-later-release", "Text.", rows=[7])])
    assert stored == [{"code": "from-a-later-release", "message": "Text."}]
    (notice,) = notices_from_json(stored)
    assert (severity_of(notice), stays_with_correlation(notice)) == (Severity.DOUBT, False)
