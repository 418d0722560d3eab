"""The link to a central archive. It has no place for a password, which is kept in a private file of its own."""

from dataclasses import dataclass
from typing import Literal
from urllib.parse import quote, urlencode

TlsMode = Literal["prefer", "require", "verify-ca", "verify-full", "disable"]


@dataclass(frozen=True)
class CentralSettings:
    host: str = ""  # empty for a cart that stands alone
    port: int = 5432
    database: str = "ecgcart"
    user: str = ""
    tls: TlsMode = "prefer"  # PostgreSQL's sslmode
    ca_file: str = ""  # the certificate that the server's must be signed by
    automatic: bool = True  # send each ECG at once; otherwise only on request

    @property
    def url(self) -> str | None:
        """The address to open the central archive at, or None if there is none."""
        host = self.host.strip()
        if not host:
            return None
        login = f"{quote(self.user, safe='')}@" if self.user else ""
        server = f"[{host}]" if ":" in host else host
        options = {"sslmode": self.tls} | ({"sslrootcert": self.ca_file} if self.ca_file else {})
        return f"postgresql://{login}{server}:{self.port}/{quote(self.database, safe='')}?{urlencode(options)}"
