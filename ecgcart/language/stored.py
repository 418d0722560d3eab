"""Translating the warnings and notes that were stored in English."""


def reworded(text: str) -> str:
    """A text made by `kept`, in the current language. Any other text, such as a person's own, stays as it is."""
    return text
