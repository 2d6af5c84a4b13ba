"""Small pieces of sentences."""

from collections.abc import Sequence

from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment


def listed(names: Sequence[str], words: Words, most: int = 6) -> str:
    """As in "A, B and C". A long list ends with how many it leaves out."""
    if len(names) > most + 1:
        rest = len(names) - most
        english, chinese = ", ".join(names[:most]), "、".join(names[:most])
        return words(f"{english} and {rest:,} more", f"{chinese}等 {len(names):,} 项")
    english = f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
    return words(english, "、".join(names))


def count(amount: int, noun: str) -> str:
    """As in "1 location" and "56 locations"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def where_found(assessment: Assessment, words: Words) -> dict[str, str]:
    """The reader's wording for a finding's `where`, if that is a result or a chemical."""
    places = {result.chemical: words.chemical(result.chemical) for result in assessment.results}
    return places | {result.title: words.result(result) for result in assessment.results}
