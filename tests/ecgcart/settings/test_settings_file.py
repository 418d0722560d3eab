import pytest

from ecgcart import AnalysisOptions
from ecgcart.settings.store import Settings, load_settings, save_settings, settings_path


def write(content):
    settings_path().parent.mkdir(parents=True, exist_ok=True)
    settings_path().write_bytes(content)


def test_with_no_file_the_defaults_are_used_in_silence():
    assert load_settings() == (Settings(), None)


def test_settings_come_back_as_saved():
    settings = Settings(institution="Klinika Łódź", analysis=AnalysisOptions(mains_hz=60, use_networks=False))
    save_settings(settings)
    assert load_settings() == (settings, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_hand_edited_file_with_missing_and_unknown_keys_is_read(encoding):
    write('{"institution": "Hôpital",\r\n "from_a_later_version": 1}'.encode(encoding))
    assert load_settings() == (Settings(institution="Hôpital"), None)


@pytest.mark.parametrize("content", [b"", b'{"institution": ', b"\x00\xff\x80", b'{"analysis": {"mains_hz": 55}}'])
def test_a_damaged_file_gives_the_defaults_and_a_message_and_is_kept(content):
    write(content)
    settings, message = load_settings()
    assert settings == Settings()
    assert "defaults are in use" in message
    assert settings_path().with_suffix(".damaged").read_bytes() == content


@pytest.mark.parametrize(("locale", "paper"), [("en_US.UTF-8", "letter"), ("fr_CA", "letter"), ("en_GB.UTF-8", "a4")])
def test_only_a_new_installation_takes_the_paper_of_its_locale(locale, paper, monkeypatch):
    monkeypatch.setenv("LC_PAPER", locale)
    assert load_settings()[0].printing.paper == paper
    save_settings(Settings())
    assert load_settings()[0].printing.paper == "a4"
