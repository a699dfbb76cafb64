import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

import geowind
from geowind.cli._main import main
from tests.helpers import hill_site

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command as the shell would. A bug raises, and so fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def hill_run(tmp_path_factory):
    """The results of the synthetic hill site, which tests must not change."""
    return geowind.run(hill_site(tmp_path_factory.mktemp("hill")))


@pytest.fixture(scope="session")
def demo_run(tmp_path_factory):
    return geowind.demo(out=tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEOWIND_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
