import http.server
import shutil
import threading

import pytest

from pdbio.errors import InputError
from pdbio.formats._download import download_zip
from pdbio.simulate._freezing_files import write_freezing_cohort
from pdbio.storage._result_tables import read_tsv
from support.workflow import configure, planned, snakemake

PINNED = "human+activity+recognition+using+smartphones.zip"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    write_freezing_cohort("daphnet", 3, 90, [1], folder / "release")
    shutil.make_archive(folder / "all", "zip", folder, "release")
    whole = (folder / "all.zip").read_bytes()
    bodies = {"/whole": whole, "/cut": whole[:5000], "/page": b"<html>", "/rotten": whole[:900] + b"x" + whole[901:]}
    bodies[f"/{PINNED}"] = whole

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path not in bodies:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Length", str(len(whole if self.path == "/cut" else bodies[self.path])))
            self.end_headers()
            return self.wfile.write(bodies[self.path])

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def study(url):
    return {"analysis": "freezing", "format": "daphnet", "download": url, "models": ["freeze_index"], "folds": 4}


@pytest.mark.parametrize("name", ["cut", "page", "rotten", "absent"])
def test_a_broken_download_leaves_nothing(server, tmp_path, name):
    with pytest.raises(InputError, match=f"/{name}: the download failed"):
        download_zip(f"{server}/{name}", tmp_path / "all.zip")
    assert list(tmp_path.iterdir()) == []


def test_a_sound_zip_with_other_content_than_the_pinned_is_refused(server, tmp_path):
    with pytest.raises(InputError, match=r"SHA256 hash .* does not match"):
        download_zip(f"{server}/{PINNED}", tmp_path / "all.zip")
    assert list(tmp_path.iterdir()) == []


def test_a_study_downloads_once_and_copes_with_fewer_people_than_folds(server, tmp_path):
    configure(tmp_path, s=study(f"{server}/cut"))
    assert "the download failed" in snakemake(tmp_path, "--cores", "2", succeeds=False)
    assert list(tmp_path.glob("downloads/*")) == []
    configure(tmp_path, s=study(f"{server}/whole"))
    snakemake(tmp_path, "--cores", "2")
    assert set(read_tsv(tmp_path / "results/s/predictions.tsv")["fold"]) == {1, 2, 3}
    assert planned(tmp_path) == {}
