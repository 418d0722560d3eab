import pytest


@pytest.fixture
def saved(tmp_path):
    """`saved(content)` is the path of a file that holds it."""

    def save(content, name="ecg"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
