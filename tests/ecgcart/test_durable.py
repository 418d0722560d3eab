import os

import pytest

from ecgcart import EcgError
from ecgcart.durable import write_durably


def test_a_write_protected_file_is_kept(tmp_path):
    path = tmp_path / "signed.pdf"
    path.write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(EcgError, match="write-protected"):
        write_durably(path, b"new")
    assert path.read_bytes() == b"old"


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes and symbolic links")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(EcgError, match="not an ordinary file"):
        write_durably(tmp_path / "pipe", b"new")
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes and symbolic links")
def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_durably(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_bytes() == b"new"


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(EcgError, match="choose another place"):
        write_durably(tmp_path / "folder", b"new")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]
