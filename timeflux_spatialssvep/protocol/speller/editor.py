"""What each key does to the text."""

import itertools
from os.path import commonprefix
from typing import Any

from ...paradigms.description import Paradigm
from ...paradigms.keyboard import Action, Keyboard, capitalised
from .lexicon import in_word, load_lexicon

# One of these takes the place of the space that a suggestion has added.
CLOSING_MARKS = tuple(".,?!:;)")
# A sentence grows no further from so many characters, so that any event with it can still be sent.
LONGEST = 1000


class Editor:
    """The sentence that is being typed, and the state of the keyboard.

    Attributes
    ----------
    text : str
    page : str
        The page of keys that is shown.
    capital : bool
        Whether the next letter or word is to have a capital.
    """

    def __init__(self, paradigm: Paradigm, text: str = "") -> None:
        assert paradigm.speller
        speller = paradigm.speller
        self.keyboard = keyboard = Keyboard(paradigm.labels, speller.pages)
        self.lexicon = load_lexicon(speller.language, speller.words, frozenset(keyboard.characters))
        self.text, self.page, self.capital = text, keyboard.home, False
        self._suggesting = speller.suggestions
        # If the last key took a suggestion, the text before it.
        self._before_word: str | None = None

    @property
    def keys(self) -> dict[str, str]:
        """Each target's key."""
        return self.keyboard.pages[self.page]

    @property
    def prefix(self) -> str:
        """The word that has been begun."""
        return "".join(itertools.takewhile(in_word, reversed(self.text)))[::-1]

    @property
    def after_word(self) -> bool:
        """Whether the last key took a suggestion, which `delete` would undo whole."""
        return self._before_word is not None

    def suggestions(self) -> dict[str, str]:
        """Return the word on each target that offers one."""
        labels = [label for label, key in self.keys.items() if key == Action.WORD]
        prefix = self.prefix
        words = self.lexicon.completions(prefix, len(labels)) if self._suggesting and labels else []
        if prefix[:1].isupper() or (self.capital and not prefix):
            words = list(map(capitalised, words))
        return dict(zip(labels, words, strict=False))

    def press(self, target: str) -> str:
        """Act on a target's key, and return the key. `say` is left to the caller."""
        key = self.keys[target]
        if key in self.keyboard.pages:
            self.page = key
            return key
        word = self.suggestions().get(target)
        if key == Action.BLANK or (key == Action.WORD and not word):
            return Action.BLANK.value
        if len(self.text) >= LONGEST and (word or len(key) == 1):
            return Action.BLANK.value
        before, self._before_word = self._before_word, None
        if key == Action.DELETE:
            self.text = self.text[:-1] if before is None else before
        elif word:
            self._before_word, self.text = self.text, self._completed(word)
        elif len(key) == 1:
            kept = self.text[:-1] if before is not None and key in CLOSING_MARKS else self.text
            self.text = kept + (capitalised(key) if self.capital else key)
        self.capital = key == Action.CAPITAL and not self.capital
        if not key.isdigit():  # More digits are likely to follow one.
            self.page = self.keyboard.home
        return key

    def towards(self, goal: str) -> str | None:
        """Return the target that brings the text nearer to `goal`, or None if it is there."""
        if self.text.rstrip() == goal:
            return None
        typed = self._typed_of(self.text, goal, self.after_word)
        if typed is None:
            return self.keyboard.route(self.page, Action.DELETE)
        for label, word in self.suggestions().items():
            if (self._typed_of(self._completed(word), goal, True) or 0) > typed:
                return label
        key = goal[typed]
        wants_capital = key not in self.keyboard.characters
        if wants_capital != self.capital and (wants_capital or capitalised(key) != key):
            return self.keyboard.route(self.page, Action.CAPITAL)
        return self.keyboard.route(self.page, key.lower() if wants_capital else key)

    def view(self) -> dict[str, Any]:
        """Return what the page draws. Each key has a `kind`, and a `text` to show."""
        words, keys = self.suggestions(), {}
        for label, key in self.keys.items():
            if key in self.keyboard.pages:
                kind, text = "page", key
            elif label in words:
                kind, text = "word", words[label]
            elif len(key) == 1 and key != " ":
                kind, text = "character", capitalised(key) if self.capital else key
            else:
                kind, text = {" ": "space", "word": "blank"}.get(key, key), ""
            keys[label] = {"kind": kind, "text": text}
        return {"text": self.text, "keys": keys, "home": self.keyboard.home}

    def _completed(self, word: str) -> str:
        return f"{self.text.removesuffix(self.prefix)}{word} "

    @staticmethod
    def _typed_of(text: str, goal: str, after_word: bool) -> int | None:
        """Return how many of the goal's characters a text has, or None if it holds a mistake."""
        right = len(commonprefix([text, goal]))
        spare_space = after_word and right == len(text) - 1
        closed = right == len(goal) or goal[right] in CLOSING_MARKS
        return right if right == len(text) or (spare_space and closed) else None
