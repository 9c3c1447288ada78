"""Users' text, made safe to show on one line."""


def printable(text: str) -> str:
    """Control characters become visible escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
