"""The names of months and weekdays in the main European languages."""

import unicodedata

# A row for each month. The Polish names are in both of the cases in which dates use them.
_NAMES = """
january januar jänner janvier janv enero gennaio janeiro januari styczeń stycznia
february februar février févr febrero febbraio fevereiro februari luty lutego
march märz maerz mrz mars marzo março maart mrt marts marzec marca
april avril abril aprile kwiecień kwietnia
may mai mayo maggio maio mei maj maja
june juni juin junio giugno junho czerwiec czerwca
july juli juillet juil juill julio luglio julho lipiec lipca
august août agosto augustus augusti sierpień sierpnia
september sept septembre septiembre setiembre settembre setembro wrzesień września
october oktober octobre octubre ottobre outubro październik października
november novembre noviembre novembro listopad listopada
december dezember décembre diciembre dicembre dezembro desember grudzień grudnia
"""
_WEEKDAYS = """
montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi
dimanche lunes martes miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato
domenica segunda-feira terça-feira quarta-feira quinta-feira sexta-feira maandag dinsdag woensdag donderdag
vrijdag zaterdag zondag
"""


def _spellings(name: str) -> set[str]:
    """With its accents and without them."""
    return {name, unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()}


MONTHS = {
    spelling: number
    for number, names in enumerate(_NAMES.strip().splitlines(), 1)
    for name in names.split()
    for spelling in _spellings(name) | _spellings(name[:3])
    if spelling != "jui"  # It begins both juin and juillet.
}
MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
# These are English words too, and AGO is a gasoil. Each is a month only beside a day or a year.
ALSO_WORDS = frozenset(("ago", "gen", "lip", "mag", "out", "set"))
WEEKDAY = "|".join(sorted(spelling for name in _WEEKDAYS.split() for spelling in _spellings(name)))
