"""Small pieces of sentences."""

import re
from collections.abc import Sequence

from geo_siterisk.plot.words import Words
from geo_siterisk.project.assessment import Assessment, Result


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


def highest_used(result: Result) -> float | None:
    """The highest detect once dates are merged, which can lie under `result.maximum`."""
    if result.method == "plume":
        return result.maximum
    detects = result.samples.loc[result.samples["detected"], "value"]
    return float(detects.max()) if len(detects) else None


def where_found(assessment: Assessment, words: Words) -> dict[str, str]:
    """The reader's wording for a finding's `where`, if that is a result or a chemical."""
    places = {result.chemical: words.chemical(result.chemical) for result in assessment.results}
    return places | {result.title: words.result(result) for result in assessment.results}


def finding_texts(assessment: Assessment, words: Words) -> list[str]:
    """Each finding's message. In Chinese, the chemicals that it names are in Chinese too."""
    names: dict[str, str] = {}
    for result in assessment.results if words.language == "zh" else ():
        chemical, medium = words.chemical(result.chemical), words.term(result.medium)
        names[result.chemical] = chemical
        names[result.title] = words.result(result)
        for spelling in (result.medium, result.medium.replace("_", " ")):
            names[f"{result.chemical} in {spelling}"] = f"{medium}中{chemical}"
    if names and "calibration" in assessment.tables:
        fitted = assessment.tables["calibration"]["parameter"]
        names |= {code: words.term(code) for code in fitted if "-" in code}
    texts = [words(finding.message, finding.message_zh) for finding in assessment.findings]
    if not names:
        return texts
    # Not inside a longer name, a file's name or a key of the project file.
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![\w.'/-])(?:{longest_first})(?![\w.'/-])", re.ASCII)
    return [pattern.sub(lambda match: names[match[0]], text) for text in texts]
