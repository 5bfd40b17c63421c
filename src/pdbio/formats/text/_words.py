"""Names and words, however they are spelt."""

import re
import unicodedata
from functools import lru_cache

# `none` is not among these, since it is an answer: to which drug, for one.
NO_VALUE = frozenset(
    {
        "",
        "na",
        "n/a",
        "n.a",
        "#n/a",
        "nan",
        "-nan",
        "<na>",
        "nat",
        "null",
        "?",
        "??",
        "???",
        "-",
        "--",
        "\u2013",
        "\u2014",
    }
    | {"unknown", "unk", "missing", "not known", "not available", "not recorded", "not done", "not applicable", "n/k"}
)
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d_][\w/¡¿]*[!?]|#nv|#n/[bdv]|#{3,}|err:\d+")


@lru_cache(maxsize=1024)
def plain_name(text: str) -> str:
    """`Left Ankle`, `left-ankle` and ` LEFT_ANKLE` all become `left_ankle`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).casefold()).strip("_")


def words_of(text: str) -> list[str]:
    """`LeftAccX_2` gives left, acc, x and 2."""
    text = unicodedata.normalize("NFKC", text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    plain = "".join(one for one in unicodedata.normalize("NFD", spaced.casefold()) if not unicodedata.combining(one))
    return re.findall(r"\d+|[^\W\d_]+", plain)


@lru_cache(maxsize=4096)
def plain_word(cell: str) -> str:
    """`North`, ` north` and `NORTH.` are one word. A cell that says that it has no value gives the empty one."""
    word = " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).rstrip(".")
    return "" if word in NO_VALUE or _SPREADSHEET_ERROR.fullmatch(word) else word
