"""The column names that need no option, and what else a header can tell: a unit, a zone, a date order."""

import re
from functools import lru_cache
from typing import Literal

from radiowatch.config.reading import DateOrder, Role
from radiowatch.ingest.files.table import squashed
from radiowatch.model.durations import UNIT_SECONDS, unit_named
from radiowatch.model.names import plain

_WHEN = (
    "(?:date|time|stamp|ts|and|of|at|on|utc|gmt|local|дата|время|час|и|та|і"
    "|fecha|hora|heure|datum|zeit|data|de|y|et){0,5}"
)
_OUTAGE = "(?:outage|failure|fault|downtime|down|event|incident|problem|actual|service|malfunct(?:io)?n?)?"
_OF_OUTAGE = "(?:ofoutage|ofmalfunct(?:io)?n?|отказа|простоя|відмови|простою)?"
_ON = "(?:switch(?:ed)?)?on(?:air)?|in(?:service)?"
_NAMED = "(?:name|id|no|nr|number|code|tag)?"

# For each role, patterns for the squashed header, the surest first.
_PATTERNS: dict[Role, list[str]] = {
    "item": [
        f"item{_NAMED}",
        f"(?:equipment|equip|asset){_NAMED}|(?:наименование|назва)?(?:оборудовани[ея]|обладнання)"
        "|equipo|equipamento|[ée]quipement",
        f"(?:device|machine|navaid|aid|radio|transmitter){_NAMED}|средство|изделие|засіб|виріб|объект|обєкт",
        f"(?:unit|node|host|server|elevator|aircraft|satellite|vehicle|engine){_NAMED}",
        f"(?:system|facility|component){_NAMED}",
        "name|tag|serial(?:no|number)?|наименование|назва|nom|nombre",
    ],
    "start": [
        f"{_WHEN}{_OUTAGE}(?:start(?:ed|s)?|begin|began|начал[оа]|почат(?:ок|ку)|in[ií]cio|d[ée]but|beginn)"
        f"{_OF_OUTAGE}{_WHEN}",
        f"{_WHEN}(?:fail(?:ed|ure)?|fault|outage|(?:went)?down|out(?:ofservice)?|off(?:line|air)?|occurred"
        f"|switch(?:ed)?off|(?:down)?(?:from|since)|отказа?|відмов[аи]|(?:вы|от)ключени[ея]|вимкнення){_WHEN}",
        f"{_WHEN}(?:opened|raised|detected|reported){_WHEN}",
    ],
    "end": [
        f"{_WHEN}{_OUTAGE}(?:end(?:ed|s)?|finish(?:ed)?|restor(?:ed?|ation)|конец|конца|окончани[ея]|кінець"
        f"|закінчення|восстановлени[ея]|відновлення|fin|fim|ende){_OF_OUTAGE}{_WHEN}",
        f"{_WHEN}{_OUTAGE}(?:repair(?:ed)?|fixed|resolved|recover(?:ed|y)|cleared|(?:back)?up|back|stop|to"
        f"|until|till|(?:back|return(?:ed)?|restored)(?:in|to|on)(?:service|operation|air|line)?|returned|rts"
        f"|online|resumed|reinstated|включени[ея]|увімкнення|ввімкнення|{_ON}){_WHEN}",
        f"{_WHEN}(?:closed|completed){_WHEN}",
    ],
    "duration": [
        f"{_OUTAGE}(?:duration|length)|(?:длительность|продолжительность|тривалість){_OF_OUTAGE}",
        "(?:total)?(?:downtime|outagetime|repairtime|timetorepair|ttr|elapsed)|(?:время|час)?прост(?:о[йяю]|ій)",
    ],
    "time": [
        f"(?:event)?{_WHEN}(?:date|time|stamp|ts|utc|дата|время|час){_WHEN}|when|day",
        "(?:cumulative|operating)(?:time)?|age|наработка|напрацювання",
    ],
    "interval": [
        "(?:time|hours|days)?betweenfailures?|tbf|ttf|timetofailure|interval|interarrival(?:time)?|uptime"
    ],
    "kind": [
        f"{_OUTAGE}kind",
        "(?:outage|downtime|work|order|maintenance)type|typeof(?:outage|work)",
        "type|тип|вид|tipo|typ",
        f"{_OUTAGE}(?:category|class)|категория|категорія|planned|scheduled|plannedunplanned",
    ],
    "event": ["event(?:type|name)?|событие|подія", "status|state|action|состояние|статус|стан"],
    "ref": ["ref", "(?:incident|alarm|fault|problem|outage|ticket)(?:id|no|number)"],
    "zone": ["timezone|tz|utcoffset|часовойпояс|часовийпояс"],
    "id": ["id"],
    "revision": ["revision"],
    "cause": [f"(?:root)?{_OUTAGE}cause|причина{_OF_OUTAGE}", f"{_OUTAGE}reason", "description"],
    "cost": ["(?:repair|total)?costs?(?:usd|eur|gbp|uah)?|стоимость|затраты|вартість"],
    "labour_hours": ["labou?r|(?:man|person|work)hours|трудозатраты|трудовитрати"],
}
_COMPILED = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _PATTERNS.items()}
_LABELS = {
    "station": "station",
    "site": "site",
    "airport": "airport",
    "model": "model",
    "manufacturer": "manufacturer",
    "станция": "station",
    "станція": "station",
    "модель": "model",
}
Hint = Literal[
    "day", "clock", "start", "end", "actual", "clerical", "status", "version", "id",
    "place", "person", "remark", "measure", "parameter", "value"
]  # fmt: skip
# Searched for among a header's words. A hint gives no role alone: the column's content must agree.
_HINTS: dict[Hint, str] = {
    "day": r"date|дата|^day$|fecha|datum|\bdata\b",
    "clock": r"time|время|час|hora\b|heure\b|zeit|period",
    "start": r"start|begin|\bfrom\b|начал|почат",
    "end": r"\bend|finish|restor|return|\bto\b|until|оконч|закінч",
    "actual": r"actual|\breal|факт",
    "clerical": r"creat|updat|modif|publi|notif|report|logged|enter|closed|estimat|expect|\bdue|next|\back"
    "|response|travel|delay",
    "status": r"stat(?:us|e|ut)\b|estado|статус|состояние|^стан$",
    "version": r"version|revision|^rev\b|верси|версі",
    "id": r"\bid\b|identif|ticket|order|notice|notam|\bref|^(?:no|nr|number)$",
    "place": r"^(?:station|site|airport|aerodrome|airfield|location|runway|system|facility|icao|standort"
    r"|flughafen|a[eé]rop\w+|estaci[oó]n|станц\w+|система|а[эе]ро(?:порт|дром))(?: ?(?:name|id|code))?$",
    "person": r"\bby\b|technician|engineer|operator|author|crew|team|shift|depart|owner|assign",
    "measure": r"power|volt|current|temp|depth|modul|freq|level|width|align|v?swr|[sd]dm"
    r"|\b(?:m?[wva]|db[mc]?|k?hz)\b|deviat|ratio\b|effic|sensitiv|мощн|потужн|напр[яу][жг]",
    "parameter": r"^(?:param(?:eter)?|measure(?:ment)?|quantity|metric|параметр)(?: ?name)?$",
    "value": r"^(?:measured ?)?(?:value|reading|result|значение|значення)$",
    "remark": r"note|remark|comment|severity|priority|impact|summary|detail|примеч|приміт",
}
_BRACKETED = re.compile(r"[(\[（][^()\[\]]*[)\]）]")
_GLUED_UNIT = re.compile("(?:kilo)?hours$|minutes$|seconds$|days$")
_LONGEST_HEADER = 80
_TICKET = re.compile(
    r"(?:no|nr|номер)?(?:(?:trouble)?ticket|workorder|wo|notam|jobcard|заявк[аи]|наряд[ау]?)(?:id|no|nr|num|number|ref)?"
)


def names_a_ticket(header: str) -> bool:
    return len(header) <= _LONGEST_HEADER and bool(_TICKET.fullmatch("".join(words_in(header))))


@lru_cache(maxsize=4096)
def roles_of(header: str) -> dict[Role, int]:
    """The roles that a header may name, each with a rank: 0 is the surest."""
    if len(header) > _LONGEST_HEADER:
        return {}
    words = words_in(_BRACKETED.sub(" ", header).strip() or header)
    names = {"".join(words)}
    if unit_of(header):
        unitless = "".join(word for word in words if word != "in" and not header_unit(word))
        names |= {unitless, _GLUED_UNIT.sub("", unitless)}
    ranks = {
        role: rank
        for role, patterns in _COMPILED.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if any(name and pattern.fullmatch(name) for name in names)
    }
    if "end" in ranks:
        ranks.pop("time", None)  # `Time on` is no time of day for the start
    if unit_of(header) and names & {"outage", "down", "repair"}:
        return {"duration": 1}
    # A header that is only a unit, such as `hours`, is a clock or a duration as the other columns decide.
    return ranks or ({"time": 2, "duration": 2} if is_bare_unit(header) else {})


def hints_at(hint: Hint, header: str) -> bool:
    return re.search(_HINTS[hint], " ".join(words_in(header))) is not None


def may_be_switch_on(header: str) -> bool:
    """Whether a header such as `Time on` or `Date in` ends an outage only if it follows the start."""
    return re.fullmatch(f"{_WHEN}(?:{_ON}){_WHEN}", squashed(_BRACKETED.sub(" ", header))) is not None


def is_bare_unit(header: str) -> bool:
    return len(header) > 2 and squashed(header).endswith("s") and header_unit(squashed(header)) is not None


def label_of(header: str) -> str | None:
    return header.removeprefix("labels.") if header.startswith("labels.") else _LABELS.get(squashed(header))


def header_unit(word: str) -> float | None:
    """Seconds in the unit that a word of a header names. `Year` and `Y` head dates, not durations."""
    unit = unit_named(word)
    return None if unit == UNIT_SECONDS["y"] else unit


def unit_of(header: str) -> float | None:
    """Seconds in the unit that a header names, as in `Downtime (min)`, `duration_h` or `Hours`."""
    if re.search(r"(?<![h:])m+:s", plain(header)):
        return 60
    words = words_in(header)
    if not words or re.search(r"\w[:/.]\w+[:/.]|h:m", plain(header)):
        return None
    # The Ukrainian for "time" is the Russian for "hour".
    units = [header_unit(word) for word in (words[-1], words[0]) if word not in ("час", "day")]
    glued = _GLUED_UNIT.search(words[-1])
    unit = next(filter(None, units), header_unit(glued[0]) if glued else None)
    return unit * 1000 if unit and re.search("1000|thousand|тыс|тис", plain(header)) else unit


def date_order_of(header: str) -> DateOrder | None:
    """The order that a header such as `Start (dd/mm/yyyy)` spells out."""
    if re.search(r"(?:dd|дд)\W(?:mm|мм)\W(?:yy|гг|рр)", plain(header)):
        return "dmy"
    return "mdy" if re.search(r"mm\Wdd\Wyy", plain(header)) else None


def words_in(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)))
