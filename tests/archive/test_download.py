"""`fluidfit download`. The files come from a server on loopback."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from fluidfit.archive import download
from fluidfit.papers import shipped
from tests.data import thermoml_text as x

PAPER = x.document(x.isobar()).encode()


@pytest.fixture
def archive(cli, tmp_path, monkeypatch):
    """Download these DOIs from a server that gives these answers in turn."""
    answers, asked, release = [], [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            answer = answers.pop(0)
            if answer == "silence":
                release.wait()
                return
            status, body = (
                (answer, b"") if isinstance(answer, int) else (200, PAPER[:99] if answer == "cut" else answer)
            )
            self.send_response(status)
            self.send_header("Content-Length", str(len(PAPER if answer == "cut" else body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    def run(given, *dois):
        answers.extend(given)
        done = cli("download", *dois or [x.DOI], "--base-url", f"http://127.0.0.1:{server.server_port}/archive/")
        return done, asked, [path.name for path in (tmp_path / "cache").rglob("*") if path.is_file()]

    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield run
        release.set()
        server.shutdown()


def test_a_download_is_retried_kept_and_then_found(archive, cli):
    done, asked, kept = archive([503, "cut", PAPER])
    assert (done.status, asked, kept) == (0, [f"/archive/{x.DOI}.xml"] * 3, ["test.1.xml"])
    assert cli("show", x.DOI, "--json").json["datasets"][0]["n"] == 2
    done, asked, _ = archive([])
    assert "is already at" in done.out and len(asked) == 3


def test_the_files_of_the_papers_are_those_that_their_studies_name(archive, tmp_path, monkeypatch):
    monkeypatch.setattr(shipped, "STUDIES", tmp_path / "studies")
    (tmp_path / "studies/paper/more").mkdir(parents=True)
    (tmp_path / "studies/paper/one.toml").write_text("sources = [{ path = 'table.csv' }]\ntitle = '10.5555/other'")
    (tmp_path / "studies/paper/more/two.toml").write_text(f"[[claims]]\nmeasure.sources = [{{ path = '{x.DOI}' }}]")
    done, asked, kept = archive([PAPER], "--papers")
    assert (done.status, asked, kept) == (0, [f"/archive/{x.DOI}.xml"], ["test.1.xml"])


def test_nothing_to_download_is_an_error(cli):
    done = cli("download")
    assert done.status == 2 and "--papers" in done.err


def test_a_damaged_file_in_the_cache_is_replaced(archive, tmp_path):
    path = tmp_path / "cache" / f"{x.DOI}.xml"
    path.parent.mkdir(parents=True)
    path.write_bytes(PAPER[:200])
    assert archive([PAPER])[0].status == 0
    assert path.read_bytes() == PAPER


def test_a_paper_that_the_archive_lacks_does_not_stop_the_others(archive):
    done, asked, kept = archive([404, 404, PAPER], "10.5555/other", x.DOI)
    assert (done.status, len(asked), kept) == (2, 3, ["test.1.xml"])
    assert "10.5555/other is not in the ThermoML Archive" in done.err


@pytest.mark.parametrize(
    ("typed", "tried"),
    [
        (["10.5555/Test.1"], ["test.1"]),
        (["10.5555/Test.1"], ["test.1", "Test.1"]),
        (["10.5555/test.1", "https://doi.org/10.5555/Test.1"], ["test.1", "Test.1"]),
        (["10.5555/test.1"], ["test.1", "TEST.1"]),
    ],
)
def test_a_doi_is_tried_in_lower_case_as_typed_and_in_capitals(archive, cli, typed, tried):
    done, asked, kept = archive([404] * (len(tried) - 1) + [PAPER], *typed)
    assert (done.status, asked, kept) == (0, [f"/archive/10.5555/{name}.xml" for name in tried], ["test.1.xml"])
    assert cli("show", typed[-1]).status == 0


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([b"<html>Please log in</html>"], "not ThermoML"),
        ([PAPER[:-20]], "not ThermoML"),
        ([x.document(doi="10.5555/other").encode()], "another paper"),
        ([500, 502, 503], "answered 503"),
        ([403], "answered 403"),
        (["silence"] * 3, "timed out"),
    ],
)
def test_a_failed_download_keeps_nothing(archive, monkeypatch, answers, message):
    if "silence" in answers:
        monkeypatch.setattr(download, "TIMEOUT", 0.2)
    done, asked, kept = archive(answers)
    assert (done.status, kept) == (1, [])
    assert message in done.err and len(asked) <= len(answers)


@pytest.mark.parametrize("text", ["oleate", "10.5555/../../x", "10.5555/a\\b"])
def test_what_is_no_doi_is_not_asked_for(archive, text):
    done, asked, _ = archive([], text)
    assert (done.status, asked) == (2, [])


def test_a_server_that_cannot_be_reached_is_asked_for_one_file_only(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    with socket.socket() as closed:  # it holds the port, and does not listen
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("download", "10.5555/a", "10.5555/b", "10.5555/c", "--base-url", url, "--json")
    assert (done.status, done.err.count("could not get"), len(done.json["files"])) == (1, 1, 3)
    assert "not tried: 2" in done.err


def test_a_doi_that_the_user_did_not_type_is_not_blamed_on_the_typing(archive, monkeypatch):
    monkeypatch.setattr(shipped, "dois", lambda names: ["10.5555/other"])
    done = archive([404, 404], "--papers")[0]
    assert done.status == 2 and "--base-url" in done.err and "capitals" not in done.err
