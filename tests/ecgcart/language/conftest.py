import pytest

from ecgcart.interpretation.phrasebook import phrasebook
from ecgcart.language import choice, set_language, stored
from ecgcart.language.messages import messages_of
from tests.ecgcart.language import german


@pytest.fixture
def install(tmp_path, monkeypatch):
    """`install(code, messages, wording)` puts a language in place of those that ship."""

    def forget():
        for cached in (messages_of, phrasebook, stored._recogniser):
            cached.cache_clear()

    def put(code="de", messages=german.MESSAGES, wording=german.WORDING):
        folder = tmp_path / "languages" / code
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "messages.po").write_text(messages, encoding="utf-8")
        (folder / "wording.toml").write_text(wording, encoding="utf-8")
        monkeypatch.setattr(choice, "FOLDER", folder.parent)
        forget()

    yield put
    set_language("en")
    forget()
