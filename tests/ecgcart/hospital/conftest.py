import pytest

from ecgcart.hospital import link
from tests.ecgcart.hospital.servers import PATIENCE_S, Orthanc, Worklist


@pytest.fixture(autouse=True)
def patient_cart(monkeypatch):
    """A server on a busy machine is not a dead one."""
    for name in ("CONNECT_TIMEOUT_S", "GREETING_TIMEOUT_S", "ANSWER_TIMEOUT_S"):
        monkeypatch.setattr(link, name, PATIENCE_S)


@pytest.fixture(scope="module")
def orthanc(tmp_path_factory):
    with Orthanc(tmp_path_factory.mktemp("orthanc")) as server:
        server.start()
        yield server


@pytest.fixture
def orthanc_down(tmp_path_factory):
    with Orthanc(tmp_path_factory.mktemp("orthanc")) as server:
        yield server


@pytest.fixture(scope="module")
def worklist(tmp_path_factory):
    with Worklist(tmp_path_factory.mktemp("worklist")) as server:
        server.order(1, "Synthetic^Patient A", "20240307", "1100")
        server.order(2, "Synthétique^Zoë", "20240307", "0830", station="OTHERCART")
        server.order(3, "Synthetic^Patient C", "20240308", "0900")
        server.order(4, "Synthetic^Patient D", "20240307", "0900", modality="CT")
        server.start()
        yield server
