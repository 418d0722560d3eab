"""Where the user's files live. ECGCART_HOME moves them all into one folder."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    return _chosen_home() or platformdirs.user_data_path("ecgcart", appauthor=False)


def settings_folder() -> Path:
    return _chosen_home() or platformdirs.user_config_path("ecgcart", appauthor=False)


def log_folder() -> Path:
    return _chosen_home() or platformdirs.user_log_path("ecgcart", appauthor=False)


def _chosen_home() -> Path | None:
    home = os.environ.get("ECGCART_HOME")
    return Path(home) if home else None
