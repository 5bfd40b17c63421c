"""Numbers in sentences."""


def counted(count: int, noun: str, plural: str = "") -> str:
    plural = plural or ("people" if noun == "person" else noun + "s")
    return f"{count} {noun if count == 1 else plural}"
