"""Opening a DICOM association, and saying in plain words why one failed."""

import logging
import re
import socket
import ssl
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from ..errors import EcgError
from ..language import tr
from ..settings.hospital import DicomServer, HospitalSettings

if TYPE_CHECKING:
    from pynetdicom.association import Association
    from pynetdicom.events import Event

CONNECT_TIMEOUT_S = 5
GREETING_TIMEOUT_S = 10
ANSWER_TIMEOUT_S = 30
VERIFICATION = "1.2.840.10008.1.1"
_AE_TITLE = re.compile(r"[ -\[\]-~]{1,16}")
_TRANSFER_SYNTAXES = ["1.2.840.10008.1.2.1", "1.2.840.10008.1.2"]  # explicit and implicit VR, little-endian

# The library logs every query and answer, with the patients' names.
logging.getLogger("pynetdicom").propagate = False


class ServerError(EcgError):
    """The server as a whole cannot be used, whatever is sent to it."""


class NotAcceptedError(ServerError):
    """The server is there, but takes nothing of this kind."""


class Line:
    """Lets another thread hang up, since the library's own thread would keep the program open for a silent server."""

    def __init__(self) -> None:
        self.association: Association | None = None
        self._hung_up = False

    def take(self, opened: "Event") -> None:
        self.association = opened.assoc
        if self._hung_up:
            self.hang_up()

    def hang_up(self) -> None:
        self._hung_up = True
        if self.association and (connection := self.association.dul.socket) and connection.socket:
            with suppress(OSError):
                connection.socket.shutdown(socket.SHUT_RDWR)


class _ClosingTlsSocket(ssl.SSLSocket):
    """The library closes a socket only after a shutdown that works, which none does once the connection has failed."""

    def shutdown(self, how: int) -> None:
        with suppress(OSError):
            super().shutdown(how)


def describe(server: DicomServer) -> str:
    return tr(
        "{ae_title} at {host}:{port}", ae_title=server.ae_title.strip(), host=server.host.strip(), port=server.port
    )


def check_settings(server: DicomServer, hospital: HospitalSettings) -> None:
    """Refuse what cannot work, without calling the server."""
    if not server.host.strip():
        raise ServerError(tr("No server is set; enter its address in the set-up, or give --server."))
    if not 0 < server.port < 65_536:
        raise ServerError(tr("There is no port {port}; give one from 1 to 65535.", port=server.port))
    if not _AE_TITLE.fullmatch(server.ae_title.strip()):
        raise ServerError(tr("The server's AE title must be 1 to 16 plain characters; correct it in the set-up."))
    if not _AE_TITLE.fullmatch(hospital.ae_title.strip()):
        raise ServerError(tr("This cart's AE title must be 1 to 16 plain characters; correct it in the set-up."))


def echo(server: DicomServer, hospital: HospitalSettings) -> None:
    """Raise EcgError unless the server answers. It blocks."""
    with associated(server, hospital, [VERIFICATION], tr("an echo")) as association:
        if association.send_c_echo().get("Status") != 0:
            raise ServerError(tr("{server} did not answer the echo; ask its administrator.", server=describe(server)))


@contextmanager
def associated(
    server: DicomServer, hospital: HospitalSettings, sop_classes: Iterable[str], service: str, line: Line | None = None
) -> Iterator["Association"]:
    from pynetdicom import AE, evt

    check_settings(server, hospital)
    host = server.host.strip()
    tls = _tls_context(hospital) if server.tls else None
    entity = AE(hospital.ae_title.strip())
    entity.connection_timeout = CONNECT_TIMEOUT_S
    entity.acse_timeout = GREETING_TIMEOUT_S
    entity.dimse_timeout = entity.network_timeout = ANSWER_TIMEOUT_S
    for sop_class in sop_classes:
        entity.add_requested_context(sop_class, _TRANSFER_SYNTAXES)
    line = line or Line()
    line.association = None
    with ExitStack() as sockets:

        def close_at_end(sent: "Event") -> None:  # a plain socket is left open as a TLS one would be
            if (connection := sent.assoc.dul.socket) and connection.socket:
                sockets.callback(connection.socket.close)

        try:
            association = entity.associate(
                host,
                server.port,
                ae_title=server.ae_title.strip(),
                tls_args=(tls, host) if tls else None,
                evt_handlers=[
                    (evt.EVT_CONN_OPEN, line.take),
                    (evt.EVT_ACSE_SENT, close_at_end),
                    (evt.EVT_PDU_RECV, _note_rejection),
                ],
            )
        except (OSError, ValueError) as error:
            raise ServerError(
                tr("The address {host} is not known on this network; check it in the set-up.", host=host)
            ) from error
        if not association.is_established:
            if line.association:
                unwanted = association.rejected_contexts and not association.is_rejected
                raise (NotAcceptedError if unwanted else ServerError)(
                    _refusal(describe(server), association, hospital, service)
                )
            raise ServerError(_why_closed(describe(server), host, server.port, tls))
        try:
            yield association
        except BaseException:
            association.abort()
            raise
        association.release()


def _note_rejection(received: "Event") -> None:
    """The library takes a rejection for a failed connection when its own thread closes the socket first."""
    from pynetdicom.pdu import A_ASSOCIATE_RJ

    if isinstance(received.pdu, A_ASSOCIATE_RJ):
        received.assoc.is_rejected = True


def _refusal(name: str, association: "Association", hospital: HospitalSettings, service: str) -> str:
    if association.is_rejected:
        return tr(
            "{name} rejected this cart; check its AE title, and ask its administrator to admit {ae_title}.",
            name=name,
            ae_title=hospital.ae_title,
        )
    if association.rejected_contexts:
        return tr("{name} does not accept {service}; ask its administrator to allow it.", name=name, service=service)
    return tr(
        "{name} broke off or stayed silent; "
        "check the port, and whether it expects TLS or a certificate from this cart.",
        name=name,
    )


def _why_closed(name: str, host: str, port: int, tls: ssl.SSLContext | None) -> str:
    """The library keeps the cause to itself, so a failed TLS handshake is tried once more to learn it."""
    if tls:
        try:
            with socket.create_connection((host, port), CONNECT_TIMEOUT_S) as plain:
                try:
                    tls.wrap_socket(plain, server_hostname=host).close()
                except ssl.SSLCertVerificationError as error:
                    cause = error.verify_message.rstrip(".")
                    return tr(
                        "{name} has a certificate that cannot be trusted ({cause}); give the hospital's CA file.",
                        name=name,
                        cause=cause,
                    )
                except OSError:
                    return tr(
                        "{name} did not agree on TLS; "
                        "check that it uses TLS, and whether it needs this cart's certificate.",
                        name=name,
                    )
        except OSError:
            pass
    return tr("{name} cannot be reached; check the network, the address and the port.", name=name)


def _tls_context(hospital: HospitalSettings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=hospital.ca_file or None)
        if hospital.certificate_file:
            # An empty password keeps OpenSSL from asking for one on a console that nobody sees.
            context.load_cert_chain(hospital.certificate_file, hospital.key_file or None, password="")
    except OSError as error:
        raise ServerError(
            tr("The CA, certificate or key file cannot be read; give PEM files, and a key without a password.")
        ) from error
    context.sslsocket_class = _ClosingTlsSocket
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    return context
