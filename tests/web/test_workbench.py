"""The workbench in Chromium, as a user works with it, and its server as any other program meets it."""

import http.client
import json
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from fluidfit.core.shipped import DATASETS
from fluidfit.data.limits import MAX_BYTES
from tests.samples import outcalt
from tests.web.driving import exclude_selected, go_to, highest_marker, point_count, until_shown, upload

OLEATE = DATASETS / "outcalt-2011" / "methyl-oleate.csv"


def test_from_a_spreadsheet_to_a_study_that_the_command_line_repeats(tab, cli):
    frame = outcalt()[["T/K", "p/MPa", "rho/(kg/m3)"]].set_axis(["T", "p/MPa", "rho lab/(kg/m3)"], axis=1)
    frame.iloc[40, 2] += 1.5  # a misprint in row 42
    frame.to_excel("mine.xlsx", index=False)
    before, page = Path("mine.xlsx").read_bytes(), tab()

    upload(page, "mine.xlsx", "data")
    assert "does not understand 'lab'" in page.inner_text(".question")
    for label, choice in (("Column C", "density"), ("Column A", "T"), ("Unit of column A", "K")):
        with until_shown(page, "data"):
            page.get_by_label(label, exact=True).select_option(choice)
    assert page.get_by_label("Column B", exact=True).input_value() == "p"
    go_to(page, "fit")
    assert point_count(page) == 121 and "row 42" in page.inner_text("#warnings")

    page.mouse.move(*highest_marker(page))
    assert "mine.xlsx, sheet Sheet1, row 42" in page.wait_for_selector("#tooltip").inner_text()
    assert page.inner_text("#point-table .marked td >> nth=0") == "42" and page.locator(".ring:visible").count() == 3
    page.mouse.click(*highest_marker(page))
    page.click("#exclude")  # which needs a reason
    assert point_count(page) == 121
    exclude_selected(page, "a bubble")
    assert point_count(page) == 120 and "was 121" in page.inner_text("#statistics")
    assert page.locator(".plot").first.locator("path.point").count() == 121
    for action, count in ((lambda: page.click("#undo"), 121), (lambda: page.click("#redo"), 120), (page.reload, 120)):
        with until_shown(page, "fit"):
            action()
        assert point_count(page) == count
    rows = page.locator("#sections table").first.locator("tbody tr").all_inner_texts()
    on_page = {name: float(value) for name, value, *_ in map(str.split, rows)}

    go_to(page, "results")
    page.get_by_label("T/K").fill("350")
    page.get_by_label("p/MPa").fill("20")
    page.get_by_role("button", name="Calculate").click()
    assert float(page.inner_text("#values tbody td >> nth=2")) == pytest.approx(848.8, abs=0.2)  # Outcalt's Table 2
    for text, name in (("Study with its data", "study.zip"), ("LaTeX", "table.tex")):
        with page.expect_download() as download:
            page.locator("#results").get_by_text(text).first.click()
        download.value.save_as(name)
    assert r"\begin{align}" in Path("table.tex").read_text(encoding="utf-8")
    with zipfile.ZipFile("study.zip") as packed:
        packed.extractall("unpacked")
    result = cli("run", "unpacked/study.toml", "--no-report", "--json").json
    assert {name: c["value"] for name, c in result["coefficients"].items()} == pytest.approx(on_page, rel=2e-5)
    assert [entry["reason"] for entry in result["excluded"]] == ["a bubble"]
    assert Path("mine.xlsx").read_bytes() == before

    again = tab()
    upload(again, "study.zip")
    assert point_count(again) == 120


def test_tabs_are_apart_and_a_long_fit_can_be_cancelled(tab):
    first, second = tab(), tab()
    for page in (first, second):
        upload(page, OLEATE)
    box = second.locator(".plot").first.bounding_box()
    left, top, bottom = box["x"] + 64, box["y"] + 28, box["y"] + box["height"] - 48
    second.mouse.move(left + 22, top + 12)  # the loop goes around the coldest isotherm
    second.mouse.down()
    for corner in ((left + 22, bottom), (left, bottom), (left, top), (left + 22, top)):
        second.mouse.move(*corner, steps=5)
    second.mouse.up()
    exclude_selected(second, "too cold")
    assert (point_count(first), point_count(second)) == (121, 110)

    first.get_by_text("More settings").click()
    first.get_by_label("Intervals", exact=True).select_option("bootstrap")
    first.wait_for_selector("#busy-text:has-text('of 500')")
    first.click("#cancel")
    assert "cancelled" in first.wait_for_selector("#message").inner_text()


def test_one_point_of_a_grid_is_excluded_and_text_stays_text(tab):
    name = "<img src=x onerror=alert(1)>"
    lines = ["# synthetic", f"# fluid: {name}", "density/(kg/m3)", "T/K,0.1 MPa,10 MPa,20 MPa,30 MPa"]
    for T in range(290, 360, 10):
        cells = [900 - 0.7 * (T - 290) + 0.6 * p - 0.002 * p**2 + 3 * ((T, p) == (320, 20)) for p in (0.1, 10, 20, 30)]
        lines.append(",".join(f"{cell:.2f}" for cell in (T, *cells)))
    page = tab()
    page.fill("#pasted", "\n".join(lines))
    with until_shown(page, "fit"):
        page.click("#use-pasted")
    page.mouse.click(*highest_marker(page))
    exclude_selected(page, name)
    assert point_count(page) == 27
    assert name in page.inner_text("#controls") and name in page.inner_text("#title")
    assert not page.locator("img[src=x]").count()


def test_a_bad_formula_is_a_message_and_a_budget_follows_its_inputs(tab):
    page = tab()
    upload(page, OLEATE)
    go_to(page, "data")  # its column E is an expanded uncertainty, and must not pass for a standard one
    assert page.get_by_label("Column E", exact=True).input_value() == "uncertainty, as the file states it"
    assert not page.get_by_label("Unit of column E").count()
    go_to(page, "fit")
    page.get_by_label("Form", exact=True).select_option("=")
    page.get_by_label("Formula", exact=True).fill("rho = a + (")
    with until_shown(page, "fit"):
        page.keyboard.press("Enter")
    assert page.is_visible("#message") and "stale" in page.get_attribute("#judging", "class")

    go_to(page, "open")
    with until_shown(page, "budget"):
        page.get_by_text("viscosity by moving piston, as stated").click()
    assert "claim-exceeded" not in page.inner_text("#budget")
    page.get_by_label("Uncertainty of repeatability").fill("10 %")
    with until_shown(page, "budget"):
        page.keyboard.press("Enter")
    # This component now dominates: 2 × 10 % / 2.77 of 4.497 mPa s.
    assert float(page.inner_text("#total b").split()[0]) == pytest.approx(0.325, abs=0.002)
    assert "claim-exceeded" in page.inner_text("#budget")


def ask(url, path, method="GET", body=None, **headers):
    parts = urlsplit(url)
    connection = http.client.HTTPConnection(parts.hostname, parts.port)
    connection.request(method, path.replace("KEY", parts.query.removeprefix("key=")), body, headers)
    with connection.getresponse() as response:
        answer = response.status, response.read()
    connection.close()
    return answer


def task(url, name, **arguments):
    return json.loads(ask(url, "/KEY/task/test", "POST", json.dumps({"task": name, "arguments": arguments}))[1])


def test_only_the_own_page_is_answered(url):
    assert urlsplit(url).hostname == "127.0.0.1" and ask(url, "/?key=KEY")[0] == ask(url, "/KEY/app.js")[0] == 200
    websocket = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    for path in ("/", "/?key=wrong", "/app.js", "/wrong/start", "/%C3%A9"):
        assert ask(url, path)[0] == ask(url, path, **websocket)[0] == 403
    for headers in ({"Host": "other.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}):
        assert ask(url, "/?key=KEY", **headers)[0] == ask(url, "/KEY/start", **headers, **websocket)[0] == 403
    assert ask(url, "/KEY/reports/../files")[0] == 404


def test_an_upload_has_the_readers_limit(url):
    _, answer = ask(url, "/KEY/upload/large?name=a.csv", "PUT", **{"Content-Length": str(MAX_BYTES + 1)})
    assert "too large" in json.loads(answer)["error"]


def test_a_study_cannot_name_other_files(url, tmp_path):
    secret = tmp_path / "secret.csv"
    secret.write_bytes(OLEATE.read_bytes())
    own = json.loads(ask(url, "/KEY/upload/own?name=../../a.csv", "PUT", OLEATE.read_bytes())[1])["path"]
    assert own == "files/own/a.csv" and "points" in task(url, "run", study={"sources": [{"path": own}]})
    table = b"# synthetic\nT/K,lambda/(W/(m K))\n300,0.15\n320,0.145\n"
    conductivity = json.loads(ask(url, "/KEY/upload/own?name=b.csv", "PUT", table)[1])["path"]
    for other in (str(secret), f"../../../../../..{secret}", "~/secret.csv", str(tmp_path), "supplied:x/y"):
        for study in (
            {"sources": [{"path": other}]},
            {"sources": [{"path": own, "budget": other}]},
            {"sources": [{"path": own}], "compare": [{"correlation": other}]},
            {"sources": [{"path": conductivity}], "model": "dilute-residual", "settings": {"density": other}},
            {"kind": "budget", "budget": other},
        ):
            assert "not among the files" in task(url, "run", study=study)["error"]
    ask(url, "/KEY/upload/own?name=study.toml", "PUT", f"[[sources]]\npath = '{secret}'\n".encode())
    assert "needs the file secret.csv" in task(url, "open_uploads", paths=["files/own/study.toml"])["error"]


def test_a_port_in_use_and_a_missing_file_are_input_errors(url, cli):
    assert "cannot be used" in cli("workbench", "--no-browser", "--port", urlsplit(url).port).err
    assert "no such file" in cli("workbench", "missing.csv", "--no-browser").err
