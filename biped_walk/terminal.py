"""Text from a file, on its way to a terminal."""


def printable(text: str) -> str:
    """Return `text` with each control character spelt out, so that none can steer the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
