"""The error that pdbio raises for a fault in what it was given."""

__all__ = ["InputError"]


class InputError(ValueError):
    """A file, a setting or a stream of samples cannot be used. The message is one line: where, and why."""

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.splitlines()))
