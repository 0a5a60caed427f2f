"""Words and their frequencies, looked up by their first letters."""

import bisect
import functools
import unicodedata
from collections.abc import Mapping

import numpy as np

# Each of a lab's own words counts as this frequent, which is about rank 200 in English. It is then
# suggested after a letter or two.
OWN_FREQUENCY = 5e-4
_LAST = chr(0x10FFFF)


class Lexicon:
    """A unigram model. Words are matched whatever their case, and suggested as they are given."""

    def __init__(self, frequencies: Mapping[str, float]) -> None:
        self._words = sorted(frequencies, key=str.lower)
        self._keys = [word.lower() for word in self._words]
        self._frequencies = np.array([frequencies[word] for word in self._words])
        self._sums = np.r_[0, np.cumsum(self._frequencies)]

    def mass(self, prefix: str) -> float:
        """Return the summed frequency of the words that begin so."""
        first, last = self._span(prefix)
        return float(self._sums[last] - self._sums[first])

    def frequency(self, word: str) -> float:
        """Return the frequency of one word, or 0."""
        first, last = self._span(word)
        known = first < last and self._keys[first] == word.lower()
        return float(self._frequencies[first]) if known else 0.0

    def completions(self, prefix: str, count: int) -> list[str]:
        """Return the most frequent words that begin so, and are longer."""
        first, last = self._span(prefix)
        frequencies, words = self._frequencies[first:last].copy(), []
        # The prefix itself may be among the best, so one more is looked at.
        for _ in range(min(count + 1, last - first)):
            best = int(frequencies.argmax())
            words.append(self._words[first + best])
            frequencies[best] = -1
        return [word for word in words if len(word) > len(prefix)][:count]

    def _span(self, prefix: str) -> tuple[int, int]:
        keys, prefix = self._keys, prefix.lower()
        return bisect.bisect_left(keys, prefix), bisect.bisect_left(keys, prefix + _LAST)


def in_word(character: str) -> bool:
    """Whether a character can be part of a word. In many scripts, a vowel is a combining mark."""
    return character == "'" or unicodedata.category(character)[0] in "LM"


@functools.lru_cache(maxsize=4)
def load_lexicon(language: str | None, own: tuple[str, ...], characters: frozenset[str]) -> Lexicon:
    """Return a lab's own words, and those of `wordfreq` that these characters can spell."""
    frequencies: dict[str, float] = {}
    if language:
        import wordfreq  # It takes a while, and only the speller needs it.

        letters = set(filter(in_word, "".join(characters).lower()))
        listed = wordfreq.get_frequency_dict(language, "small")
        frequencies = {word: share for word, share in listed.items() if letters.issuperset(word)}
    for word in own:
        frequencies[word] = max(frequencies.pop(word.lower(), 0), OWN_FREQUENCY)
    return Lexicon(frequencies)
