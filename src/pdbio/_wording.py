"""Numbers in sentences."""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun if count == 1 else 'people' if noun == 'person' else noun + 's'}"
