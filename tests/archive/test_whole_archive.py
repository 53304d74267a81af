"""`fluidfit download --all`. A made-up archive comes from a server on loopback."""

import hashlib
import io
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from fluidfit.archive import download, whole_archive
from tests.archive.made_up_papers import write_paper


def packed(tmp_path, *others):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        for member in others:
            archive.addfile(member, io.BytesIO())
        for number in (1, 2):
            archive.add(write_paper(tmp_path / "source", number), f"./deep/10.5555/TEST.{number}.xml")
    return content.getvalue()


@pytest.fixture
def serve(cli, tmp_path, monkeypatch):
    """Run the download. `sizes` says how many bytes each answer has before the connection breaks."""
    state = {"ranges": []}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state["ranges"].append(self.headers["Range"])
            start = int(self.headers["Range"][6:-1]) if self.headers["Range"] and state["resumes"] else 0
            body = state["content"][start:]
            self.send_response(206 if start else 200)
            self.send_header("Content-Range", f"bytes {start}-{len(state['content']) - 1}/{len(state['content'])}")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: state["sizes"].pop(0) if state["sizes"] else None])

        def log_message(self, *_):
            pass

    def run(content, sizes=(), resumes=True, sha256=None):
        state.update(content=content, sizes=list(sizes), resumes=resumes)
        checksum = ["--sha256", hashlib.sha256(content).hexdigest()] if sha256 is None else sha256
        return cli("download", "--all", "--base-url", f"http://127.0.0.1:{server.server_port}", *checksum)

    run.ranges = state["ranges"]
    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path / "a" / "cache"))
    monkeypatch.delenv("FLUIDFIT_THERMOML", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0,))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield run
        server.shutdown()


def test_a_broken_download_is_unusable_and_then_resumes(serve, cli, tmp_path):
    content = packed(tmp_path)
    done = serve(content, sizes=[100, 0])
    assert done.status == 1 and "goes on from where it stopped" in done.err
    assert cli("show", "literature:dodecane").status == 2
    assert serve(content, sizes=[50]).status == 0
    assert serve.ranges == [None, "bytes=100-", "bytes=100-", "bytes=150-"]
    assert len(cli("show", "literature:dodecane", "--json").json["papers"]) == 2
    assert cli("show", "10.5555/test.2").status == 0
    assert "already" in serve(content).out and len(serve.ranges) == 4
    assert not list((tmp_path / "a").rglob("*.part"))


def test_a_server_that_cannot_resume_sends_all_again(serve, tmp_path):
    assert serve(packed(tmp_path), sizes=[100], resumes=False).status == 0


def test_a_wrong_checksum_keeps_nothing(serve, tmp_path):
    done = serve(packed(tmp_path), sha256=[])
    assert done.status == 1 and whole_archive.SHA256 in done.err
    assert [path.name for path in (tmp_path / "a" / "cache").iterdir()] == ["archive.lock"]


def test_a_file_that_cannot_be_unpacked_keeps_nothing(serve, tmp_path):
    done = serve(b"not an archive")
    assert done.status == 1 and "cannot be unpacked" in done.err
    assert [path.name for path in (tmp_path / "a" / "cache").iterdir()] == ["archive.lock"]


def test_an_interrupted_unpacking_leaves_no_archive_and_needs_no_new_download(serve, cli, tmp_path, monkeypatch):
    content, names = packed(tmp_path), iter(["10.5555/test.1.xml"])

    def interrupt(_):
        return next(names, None) or signal()

    def signal():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(whole_archive, "_name_in_folder", interrupt)
        assert serve(content).status == 130
    assert not list((tmp_path / "a").rglob("*.xml"))
    assert serve(content).status == 0 and len(serve.ranges) == 1


def test_only_plain_files_are_unpacked_and_only_into_the_folder(serve, tmp_path):
    link = tarfile.TarInfo("10.5555/link.xml")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "a")
    names = ["../../up.xml", str(tmp_path / "a" / "absolute.xml"), "10.5555/..\\up.xml", "10.5555/test.1.json"]
    assert serve(packed(tmp_path, link, *map(tarfile.TarInfo, names))).status == 0
    found = sorted(str(path.relative_to(tmp_path / "a")) for path in (tmp_path / "a").rglob("*.[xj]*"))
    assert found == [f"cache/archive/10.5555/test.{number}.xml" for number in (1, 2)]
