"""A real Orthanc and DCMTK's worklist server, each started for the tests and called on loopback."""

import json
import socket
import subprocess
import time

import pydicom

from ecgcart.settings.hospital import DicomServer
from tests.ecgcart.formats.making import output_of, program

HOST = "127.0.0.1"
PATIENCE_S = 90


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


class Server:
    """Its port is held from the start, so that while it is down nothing else answers there."""

    def __init__(self, folder, ae_title, tls=False):
        self.folder, self._process = folder, None
        self._holder = socket.socket()
        self._holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._holder.bind((HOST, 0))
        self.address = DicomServer(HOST, self._holder.getsockname()[1], ae_title, tls)

    def _start(self, *command):
        log = self.folder / "log.txt"
        with log.open("wb") as output:
            self._process = subprocess.Popen(command, stdout=output, stderr=output, cwd=self.folder)

        def listens():
            assert self._process.poll() is None, log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex((HOST, self.address.port)) == 0

        wait_until(listens)

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        self._holder.close()


class Orthanc(Server):
    """It admits only a cart called ECGCART on loopback. With `certificates` it speaks TLS, and wants the cart's."""

    def __init__(self, folder, certificates=None):
        super().__init__(folder, "PACS", tls=bool(certificates))
        settings = {
            "StorageDirectory": str(folder / "stored"),
            "IndexDirectory": str(folder / "index"),
            "HttpServerEnabled": False,
            "DicomAet": "PACS",
            "DicomPort": self.address.port,
            "DicomCheckCalledAet": True,
            "DicomCheckModalityHost": True,
            "DicomAlwaysAllowEcho": False,
            "DicomAlwaysAllowStore": False,
            "DicomModalities": {"cart": ["ECGCART", HOST, self.address.port]},
            "SyncStorageArea": False,
        }
        if certificates:
            settings |= {
                "DicomTlsEnabled": True,
                "DicomTlsCertificate": str(certificates / "pacs.pem"),
                "DicomTlsPrivateKey": str(certificates / "pacs.key"),
                "DicomTlsTrustedCertificates": str(certificates / "cart.pem"),
            }
        (folder / "orthanc.json").write_text(json.dumps(settings))

    def start(self):
        self._start(program("Orthanc"), "orthanc.json")

    def held(self, patient_id):
        datasets = (pydicom.dcmread(path) for path in self.folder.glob("stored/*/*/*"))
        return [dataset for dataset in datasets if dataset.PatientID == patient_id]


class Worklist(Server):
    def __init__(self, folder):
        super().__init__(folder, "ORDERS")
        (folder / "ORDERS").mkdir()
        (folder / "ORDERS" / "lockfile").touch()

    def start(self):
        options = ("--single-process", "--keep-char-set", "--data-files-path", self.folder)
        self._start(program("wlmscpfs"), *options, str(self.address.port))

    def order(self, number, name, day, clock, modality="ECG", station="ECGCART", **more):
        step = pydicom.Dataset()
        step.Modality, step.ScheduledStationAETitle = modality, station
        step.ScheduledProcedureStepStartDate, step.ScheduledProcedureStepStartTime = day, clock
        step.ScheduledProcedureStepDescription, step.ScheduledProcedureStepID = "Resting ECG", "1"
        order = pydicom.Dataset()
        order.SpecificCharacterSet = "ISO_IR 100"
        order.PatientID, order.PatientName = f"TEST-00{number}", name
        order.PatientBirthDate, order.PatientSex = "19600504", "F"
        order.AccessionNumber, order.StudyInstanceUID = f"ACC-{number}", f"2.25.{number}"
        order.RequestedProcedureID, order.RequestedProcedureDescription = "1", "Cardiology"
        order.ScheduledProcedureStepSequence = [step]
        order.update(more)
        order.save_as(self.folder / "ORDERS" / f"{number}.wl", implicit_vr=False, little_endian=True)


def make_certificate(folder, name):
    """Self-signed, so that it is its own authority."""
    key = ("-newkey", "rsa:2048", "-nodes", "-keyout", folder / f"{name}.key")
    subject = ("-subj", f"/CN={name}", "-addext", f"subjectAltName=IP:{HOST}")
    output_of("openssl", "req", "-x509", *key, *subject, "-out", folder / f"{name}.pem")
