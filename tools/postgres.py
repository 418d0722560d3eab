"""A throw-away PostgreSQL server on the loopback address, for tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

OWNER = "postgres"
PASSWORD = "throw-away-owner"


def programs_folder() -> Path | None:
    """Where initdb and pg_ctl are, or None if PostgreSQL is not installed. Debian keeps them off the path."""
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found else None


class Server:
    def __init__(self, folder: Path, *, durable: bool) -> None:
        self.folder = folder
        self.data = folder / "data"
        self.log = folder / "server.log"
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port: int = probe.getsockname()[1]
        self.hand_over(folder)
        (folder / "password").write_text(PASSWORD)
        self.hand_over(folder / "password")
        self._run("initdb", "-U", OWNER, "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N")
        self.configure(listen_addresses="127.0.0.1", port=self.port, unix_socket_directories="", fsync=durable)

    def url(self, database: str, user: str = OWNER, password: str = PASSWORD) -> str:
        return f"postgresql://{user}:{password}@127.0.0.1:{self.port}/{database}"

    def configure(self, **settings: object) -> None:
        """These take effect at the next start."""
        with (self.data / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())

    def start(self) -> None:
        self._run("pg_ctl", "start", "-w", "-t", "120", "-l", str(self.log))

    def stop(self) -> None:
        """Stop as a crash would: connections are cut, and the next start recovers from the log."""
        if (self.data / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "-w", "-t", "120", "-m", "immediate")

    def hand_over(self, path: Path) -> None:
        """Let the server's user have this file."""
        if user := _other_user():
            shutil.chown(path, user)

    def _run(self, program: str, *arguments: str) -> None:
        command = [str((programs_folder() or Path()) / program), *arguments, "-D", str(self.data)]
        done = subprocess.run(command, user=_other_user(), cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            log = self.log.read_text() if self.log.exists() else ""
            raise RuntimeError(f"{program} failed: {done.stderr}{log[-2000:]}")


@contextmanager
def running_server(*, durable: bool = False) -> Iterator[Server]:
    """`durable` makes it wait for the disk at each commit, as a real server does."""
    with tempfile.TemporaryDirectory(prefix="ecgcart-postgres-") as folder:
        server = Server(Path(folder), durable=durable)
        try:
            server.start()
            yield server
        finally:
            server.stop()


def _other_user() -> str | None:
    """PostgreSQL refuses to run as root."""
    return OWNER if os.name == "posix" and os.geteuid() == 0 else None
