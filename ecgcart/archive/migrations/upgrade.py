"""Running Alembic. It is slow to import, so this module is loaded only when an archive is new or old."""

import threading
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

FOLDER = Path(__file__).parent
_ONE_AT_A_TIME = threading.Lock()  # Alembic's `op` and `context` are global


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Bring the schema up to date, inside the caller's transaction."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    with _ONE_AT_A_TIME:
        command.upgrade(config, revision)
