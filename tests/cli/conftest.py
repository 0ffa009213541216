import pytest

from tests.process import fasta, run, two_halves


@pytest.fixture(scope="session")
def genome(tmp_path_factory):
    """Two records, with a change near 201 and near 301."""
    path = tmp_path_factory.mktemp("genome") / "genome.fa"
    path.write_text(fasta(one=two_halves(1), two=two_halves(2, 600)))
    return path


@pytest.fixture(scope="session")
def saved(genome):
    path = genome.with_name("genome.json")
    run("exact", genome, "-D", 2, "-o", path)
    return path


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
