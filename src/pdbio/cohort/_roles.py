"""What a column is about, going by the words in its name and by what it holds."""

import re
from collections.abc import Callable, Sequence

from pdbio.formats.text import as_number, is_number, looks_like_a_date, plain_word, words_of

AGE, SEX, SITE, DEVICE, BATCH, CONFOUND = "age", "sex", "site", "device", "batch", "confound"
DATE, GROUP, ID, LABEL, OF_THE_DISEASE = "date", "group", "id", "label", "of the disease"
ORDER = "order of visits"
CONFOUND_ROLES = (AGE, SEX, SITE, DEVICE, BATCH, CONFOUND)
SUBJECT_NAMES = ("subject", "subject_id", "participant_id")
RECORD_NAMES = ("record", "recording", "visit", "session", "session_id", "visit_id")
SEXES = dict.fromkeys(["m", "male", "man"], "male") | dict.fromkeys(["f", "female", "woman"], "female")


def _roles(**words: str) -> dict[str, str]:
    return {word: role for role, listed in words.items() for word in listed.split()}


# These give their role beside any other words, if the column's content agrees.
_TELLING = _roles(
    age="age aged alter edad idade leeftijd",
    sex="sex gender geschlecht sexe sexo sesso geslacht",
    site="site institution",
    device="device scanner",
    batch="batch plate rater operator examiner assessor technician manufacturer vendor microphone firmware",
    date="date datetime timestamp createdon infodt datum",
    group="family pedigree household sibship kindred",
)
# These are also part of many measures' names, so they count only beside words that add nothing.
_COMMON = _roles(
    age="eta",
    sex="male female",
    site="centre center hospital clinic source lab laboratory country city location",
    device="phone smartphone",
    batch="day run lot wave round room machine instrument kit chip slide coil",
    confound="birth born dob yob",
    group="fam fid twin twins pair couple dyad sibling mother father",
)
_NUMBERS_SOMETHING = {"number", "no", "nr", "num", "code", "index", "order"}
_IS_NUMBERED = set(
    "subject subj participant patient pat pt person record recording study sample screening screen randomisation "
    "randomization enrolment enrollment case serial row".split()
)
_ADDS_NOTHING = {*_NUMBERS_SOMETHING, *_IS_NUMBERED} | set(
    "id name type model group band range category cat info of at in the is s y yr yrs year years months m f visit scan "
    "mri baseline bl test testing exam assessment session enroll consent entry current acq acquisition collection "
    "assay interview biological recruitment processing".split()
)
_ID_WORDS = {"id", "uuid", "guid", "patno", "mrn", "pid", "iid", "healthcode", "unnamed", "filename"}
_ID_NAMES = {"index", "row", "name", "file", "file name", "path", "scan", "no", "nr", "number"}
_DISEASE_WORDS = {"onset", "diagnosis", "diagnosed", "dx", "symptom", "symptoms", "surgery", "dbs", "death", "history"}
_MEASURE_WORDS = set(
    "brain gap predicted adjusted adj corrected normed norm related residual score ratio mean sd per hormone".split()
)
_SCALES = {"updrs", "mdsupdrs", "np", "hoehn", "yahr", "hy", "nhy", "moca", "mmse", "fogq", "nfogq", "pdq"}
_RATE = re.compile(r"(sampl(e|ing) rate( hz)?|rate hz)")
_LENGTH = re.compile(
    r"(record(ing)?|trial|file|signal|video|audio) (length|duration)( s| sec| seconds| min)?|(n|num) samples"
)
_ORDERS = {
    "visit",
    "session",
    "trial",
    "period",
    "timepoint",
    "month",
    "months",
    "week",
    "weeks",
    "day",
    "days",
    "occasion",
    "repetition",
}
_BESIDE_ORDERS = {*_NUMBERS_SOMETHING, "study", "since", "from", "baseline", "follow", "up", "followup", "name"}
_YEARS_OF_DISEASE = re.compile(
    r"((disease|pd|illness|symptoms?) (duration|years|yrs|months)|duration( of)? (disease|pd|illness|symptoms)"
    r"|(years?|yrs|months|time) (of|since|from|with) (disease|pd|illness|diagnosis|dx|onset|symptom onset))( \w+){0,2}"
)
_KNOWN_WORDS = sorted((word for word in {*_TELLING, *_COMMON, *_ADDS_NOTHING} if len(word) > 1), key=len, reverse=True)
_KNOWN_WORD = re.compile("|".join(_KNOWN_WORDS))
_MOST_OTHER_WORDS, _SAMPLED_CELLS = 2, 200
_MOST_KINDS_OF_KIN = 12  # with more values, a column called just `family` names families, however many rows each has


def role_of(name: str, cells: Callable[[], Sequence[str]]) -> str | None:
    """None for an ordinary measure. `cells` is called only where the name leaves a doubt."""
    words = [part for word in words_of(name) if not word.isdecimal() for part in _unglued(word)]
    heads = [word for word in words if word in _TELLING or word in _COMMON]
    others = set(words) - {*heads, *_ADDS_NOTHING}
    telling = [word for word in heads if word in _TELLING]
    if _RATE.fullmatch(" ".join(words)) or _LENGTH.fullmatch(" ".join(words)):
        return CONFOUND
    if "date" in map(_TELLING.get, [*heads, "".join(words)]):
        return OF_THE_DISEASE if others & _DISEASE_WORDS else DATE
    if heads and not others:
        role = AGE if "age" in heads else (_TELLING | _COMMON)[heads[-1]]
        if (telling and role != GROUP) or _fits(role, cells(), _MOST_KINDS_OF_KIN):
            return role
    elif telling and len(others) <= _MOST_OTHER_WORDS and others.isdisjoint(_DISEASE_WORDS | _MEASURE_WORDS):
        role = _TELLING[telling[0]]
        return role if _fits(role, cells()) else ID if _names_an_id(words) else None
    if set(words) & _ORDERS and set(words) <= _ORDERS | _BESIDE_ORDERS:
        return ORDER
    return ID if _names_an_id(words) else None


def is_years_of_disease(name: str) -> bool:
    return bool(_YEARS_OF_DISEASE.fullmatch(" ".join(words_of(name))))


def names_a_rating(name: str) -> bool:
    """Whether it is a clinical scale's, or a part of one."""
    return not _SCALES.isdisjoint(words_of(name))


def role_of_words(name: str, cells: Sequence[str]) -> str | None:
    """Of a column of text whose name says nothing."""
    given = {plain_word(cell) for cell in cells[:_SAMPLED_CELLS]} - {""}
    if given and given <= SEXES.keys() and len({SEXES[word] for word in given}) == 2:
        return SEX
    if given and all(looks_like_a_date(word.upper()) for word in given):
        return OF_THE_DISEASE if _DISEASE_WORDS.intersection(words_of(name)) else DATE
    return None


def _unglued(word: str) -> list[str]:
    """`patientage` and `ptgender` consist of known words, and `average` does not."""
    parts = _KNOWN_WORD.findall(word)
    return parts if "".join(parts) == word else [word]


def _names_an_id(words: list[str]) -> bool:
    if " ".join(words) in _ID_NAMES or _ID_WORDS.intersection(words[:1] + words[-1:]):
        return True
    return set(words) <= _ADDS_NOTHING and bool(_NUMBERS_SOMETHING & set(words[-1:]) and _IS_NUMBERED & set(words))


def _fits(role: str, cells: Sequence[str], most_kinds: float = float("inf")) -> bool:
    given = [word for word in map(plain_word, cells) if word]
    levels = set(given)
    numbers = sorted(as_number(word) for word in given if is_number(word))
    if role == AGE:
        return not numbers or 10 <= numbers[len(numbers) // 2] <= 1200 or len(levels) <= 12  # years, months or bands
    if role == SEX:
        return len(levels) <= 4
    if role == CONFOUND:
        return True
    are_codes = not any(number % 1 for number in numbers) and len(levels) < len(given)
    # A column of yes and no says whether there is such a relative, and not who.
    return are_codes and (role != GROUP or len(levels) > max(3, min(len(given) / 50, most_kinds)))
