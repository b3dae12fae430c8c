"""The words that people and programs use for yes, no, missing and the months. All in lower case."""

_YES_WORDS = "yes y true t 1 ja oui sí si sì sim tak wahr vrai verdadero vero waar verdadeiro"
_NO_WORDS = "no n false f 0 nein nee nej nei non não nao nie falsch faux falso onwaar"
YES = frozenset(_YES_WORDS.split())
NO = frozenset(_NO_WORDS.split())
# These mean yes or no even when their opposite is absent. "F" or "SI" alone could be anything.
PLAINLY_YES_OR_NO = frozenset({"yes", "no", "true", "false"})

_ERRORS = (
    "#n/a #div/0! #value! #ref! #name? #num! #null! #spill! #calc! #error! #getting_data "
    "#nv #wert! #bezug! #zahl! #valeur! #nom? #nombre! #n/d #¡div/0! #¡valor! #¡ref! err:502 err:503"
)
# Nobody names a group with one of these, so they are missing in a text column too.
NEVER_A_LABEL = frozenset({*_ERRORS.split(), "n/a", "null", "(null)", "<na>", "\\n", "(blank)"})
_PLACEHOLDERS = "na n.a. n.a nan nat 0000-00-00 : . .. ... … - -- --- – — ? missing n/d n.d. k.a."
_OFFICIAL_MARKS = "(na) (n/a) (x) (d) (s) (b) (-) [x] [c] [z]"  # not available, not applicable or withheld
PLACEHOLDERS = NEVER_A_LABEL | frozenset(f"{_PLACEHOLDERS} {_OFFICIAL_MARKS}".split())
# Among numbers or dates these are gaps too, but beside "yes" and "no" they are a third answer.
MISSING = PLACEHOLDERS | {"none", "unknown", "not available", "not applicable", "no data", "blank"}
# Written in place of one value, so a row of them is data and not a header.
_EXCUSES = "absent sick nd bdl lod loq trace undetermined pending tbd tbc dnf dns dq dsq refused withdrawn closed shut"
EXCUSES = frozenset({*_EXCUSES.split(), "declined", "don't know", "dk", "no answer", "not sure", "unsure", "error"})
INFINITE = frozenset({"inf", "+inf", "-inf", "infinity", "+infinity", "-infinity", "∞", "-∞"})

_MONTH_NAMES = (
    "january jan januar janvier janv enero ene gennaio gen januari janeiro",
    "february feb februar février févr febrero febbraio februari fevereiro fev",
    "march mar märz mär mrz mars marzo maart mrt março",
    "april apr avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio",
    "june jun juni juin junio giugno giu junho",
    "july jul juli juillet juil julio luglio lug julho",
    "august aug août agosto ago augustus",
    "september sep sept septembre septiembre settembre set setembro",
    "october oct oktober okt octobre octubre ottobre ott outubro out",
    "november nov novembre noviembre novembro",
    "december dec dezember dez décembre déc diciembre dic dicembre dezembro",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
