"""Gathers what a reader skipped or changed in a file, into one warning for each kind."""

from collections import Counter, defaultdict

# Enough to find the rest by.
PLACES_NAMED = 5
LONGEST_QUOTE = 30


class Remarks:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._places: dict[str, list[str]] = defaultdict(list)

    def add(self, said: str, place: str, text: str = "") -> None:
        self._counts[said] += 1
        if self._counts[said] <= PLACES_NAMED:
            text = " ".join(text.split())
            quote = text if len(text) <= LONGEST_QUOTE else f"{text[: LONGEST_QUOTE - 1]}…"
            self._places[said].append(f"{quote!r} at {place}" if quote else place)

    def skipped(self, what: str, place: str, text: str = "") -> None:
        self.add(f"skipped {what}", place, text)

    def warnings(self, file: str) -> tuple[str, ...]:
        def more(said: str) -> str:
            return f" and {self._counts[said] - PLACES_NAMED:,} more" * (self._counts[said] > PLACES_NAMED)

        return tuple(f"{file}: {said}: {', '.join(places)}{more(said)}." for said, places in self._places.items())
