"""How well a decoder does on trials that it has not seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..channels import listing
from ..estimators import Selector
from ..metrics import chance, itr
from .fast import FAST_DECODERS, FastCCA
from .trials import Trials, explained
from .validation import Folds, Split, confusion, fit, interval, make_folds, time_order

# A label (None for idle) and the seconds from the event, or None if the trial was dropped.
Decision = tuple[str | None, float] | None
# Given training trials, test trials and the decoder's name, decides each test epoch.
Decide = Callable[[Trials, Trials, str], Sequence[Decision]]
# One class this many times as common as another moves the chance level noticeably.
_UNEQUAL = 2.5


@dataclass(frozen=True)
class Method:
    """How to train and test.

    Attributes
    ----------
    decoder : str
        A name in `DECODERS`. By default the paradigm's, or else `auto`.
    folds : int or "loo"
        Contiguous blocks in time (5 by default), or leave one trial out.
    train : int
        Instead of folds, train on this many trials and test on the rest.
    stop : float
        Decide as soon as this sure.
    idle : str
        The label of the trials with no intent.
    """

    decoder: str | None = None
    folds: Folds | None = None
    train: int | None = None
    stop: float | None = None
    idle: str | None = None

    def __post_init__(self) -> None:
        if self.folds is not None and self.train is not None:
            raise ValueError("--folds and --train are two ways to split the trials. Give one.")
        if self.stop is not None and not 0 < self.stop < 1:
            raise ValueError(f"--stop is a confidence between 0 and 1, like 0.95, not {self.stop}.")


@dataclass(eq=False)
class Evaluation:
    """The predictions for held-out epochs, in time order, and what they add up to.

    Attributes
    ----------
    truth, predictions : ndarray of str
    times : ndarray
        The seconds from each event to its decision.
    groups : ndarray
        The trial of each epoch.
    scheme : str
        How training and test trials were kept apart, in words.
    chosen : list of str
        What the decoder says that it chose, for each fit.
    shortened : dict
        For each of `ends`, the accuracy of the same fits on windows that end then.
    """

    decoder: str
    classes: list[str]
    truth: np.ndarray = field(repr=False)
    predictions: np.ndarray = field(repr=False)
    times: np.ndarray = field(repr=False)
    groups: np.ndarray = field(repr=False)
    scheme: str
    cross_validated: bool
    chosen: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    shortened: dict[float, float] = field(default_factory=dict)

    @property
    def accuracy(self) -> float:
        """The share of right predictions."""
        return float(np.mean(self.truth == self.predictions))

    @property
    def chance(self) -> float:
        """The accuracy that these predictions would have on shuffled labels, or at least 1/N."""
        return chance(self.confusion)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the accuracy. A trial's segments count as one."""
        return interval(self.accuracy, len(set(self.groups)))

    @property
    def seconds(self) -> float:
        """The mean time from the event to the decision."""
        return round(float(self.times.mean()), 9)

    @property
    def itr(self) -> float:
        """Bits a minute, counting `seconds` a selection and no time between selections."""
        return itr(self.accuracy, len(self.classes), self.seconds)

    @property
    def confusion(self) -> np.ndarray:
        """Counts, with a row for each true class."""
        return confusion(self.truth, self.predictions, self.classes)


def evaluate(
    trials: Trials,
    method: Method | None = None,
    test: Trials | None = None,
    *,
    ends: Sequence[float] = (),
    decide: Decide | None = None,
    track: Callable[[list[Split]], Iterable[Split]] = iter,
) -> Evaluation:
    """Fit a decoder on some trials and predict the others.

    Parameters
    ----------
    trials : Trials
    method : Method, optional
    test : Trials, optional
        Instead of folds, train on all of `trials` and test on these.
    ends : list of float, optional
        Earlier ends of the window to try too, in plain cross-validation.
    decide : callable, optional
        Stands in for fitting and predicting, such as to use the graph's nodes.
    track : callable, optional
        Wraps the list of splits, to show progress.
    """
    method = method or Method()
    name = method.decoder or (trials.paradigm.decoding.decoder if trials.paradigm else "auto")
    trials.decoder(name)
    with explained(lambda: trials.warnings + (test.warnings if test else [])):
        _check(trials, method, test)
        splits, scheme = _split(trials, method, test)
        source, warnings = test or trials, _check_splits(trials, splits, test)
    tested = np.concatenate([rows for _, rows in splits])
    decisions: list[Decision] = []
    chosen: list[str | None] = []
    hits: dict[float, list[bool]] = {}
    plain = decide is None and method.stop is None and method.idle is None and len(splits) > 1
    if plain and name in FAST_DECODERS:
        found = FastCCA.of(trials, name).cross_predict(splits)
        decisions = [(label, trials.window[1]) for label in found]
    else:
        for first, second in track(splits):
            training, testing = trials.take(first), source.take(second)
            if decide:
                decisions += decide(training, testing, name)
            elif plain:
                model = fit(trials.decoder(name), training.epochs, training.labels, training.groups)
                decisions += [(label, trials.window[1]) for label in model.predict(testing.epochs)]
                chosen.append(getattr(model, "summary_", {}).get("decoder"))
                for end in ends:
                    found = model.predict(testing.until(end).epochs)
                    hits.setdefault(end, []).extend(found == testing.labels)
            else:
                made, words = _select(training, testing, name, method)
                decisions += made
                chosen.append(words)
    made_for = {
        row: each
        for row, each in zip(tested, decisions, strict=True)
        if each and (each[0] is not None or method.idle is not None)
    }
    if not made_for:
        raise ValueError("No test trial was decided. Check --window against the recording.")
    if len(made_for) < len(tested):
        warnings.append(
            f"{len(tested) - len(made_for)} test trials gave no decision, and are not counted."
        )
    rows = list(made_for)
    labels = [method.idle if label is None else label for label, _ in made_for.values()]
    return Evaluation(
        name,
        trials.classes,
        source.labels[rows],
        np.array(labels, dtype=str),
        np.array([seconds for _, seconds in made_for.values()]),
        source.groups[rows],
        scheme,
        len(splits) > 1,
        list(filter(None, chosen)),
        list(dict.fromkeys(trials.warnings + source.warnings + warnings)),
        {end: float(np.mean(right)) for end, right in hits.items()},
    )


def _select(
    train: Trials, test: Trials, name: str, method: Method
) -> tuple[list[Decision], str | None]:
    selector = Selector(train.decoder(name), train.rate, method.stop, method.idle is not None)
    selector.fit(train.epochs, train.labels, train.groups, method.idle)
    decisions: list[Decision] = []
    for epoch in test.epochs:
        verdict, samples = selector.run(epoch.astype(float))
        early = test.window[0] + samples / test.rate
        decisions.append((verdict.label, early if samples < epoch.shape[1] else test.window[1]))
    return decisions, selector.summary["decoder"]


def _split(trials: Trials, method: Method, test: Trials | None) -> tuple[list[Split], str]:
    order = time_order(trials.groups)
    if test:
        files = listing([run.name for run in test.runs])
        split = np.arange(len(order)), np.arange(len(test.labels))
        return [split], f"trained on {trials.count} trials and tested on {files}"
    if method.train is not None:
        if not 0 < method.train < trials.count:
            raise ValueError(
                f"--train {method.train} must leave trials both to train and to test on, and "
                f"there are {trials.count}. Choose a number from 1 to {trials.count - 1}."
            )
        split = np.flatnonzero(order < method.train), np.flatnonzero(order >= method.train)
        return [split], f"trained on the first {method.train} trials and tested on the rest"
    folds = 5 if method.folds is None else method.folds
    words = "leaving one trial out" if folds == "loo" else f"{folds} contiguous folds"
    return make_folds(order, folds), words


def _check(trials: Trials, method: Method, test: Trials | None) -> None:
    counts = trials.counts
    if test and (method.folds is not None or method.train is not None):
        raise ValueError("--test, --folds and --train are three ways to test. Give one of them.")
    if trials.window[1] <= 0:
        raise ValueError("The window ends before its event. Give --window a STOP above 0.")
    if method.idle is not None and method.idle not in counts:
        raise ValueError(
            f"--idle names '{method.idle}', but no trial has that label. "
            f"Choose from: {listing(list(counts), 30)}."
        )
    if len(targets := [label for label in counts if label != method.idle]) < 2:
        raise ValueError(
            f"There is only one class to tell apart ({listing(targets)}). "
            "Give --events two labels or more, besides an idle one."
        )
    if rare := [f"'{label}'" for label, count in counts.items() if count < 2]:
        raise ValueError(
            f"Too few trials: there is only one of {listing(rare)}. Name the labels that are "
            "classes with --events, or record at least two trials of each."
        )
    if test and (unseen := [f"'{label}'" for label in test.classes if label not in counts]):
        raise ValueError(
            f"The test file has {listing(unseen)}, which the training trials lack. "
            "Name the labels that are classes with --events."
        )
    _check_distinct([trials, test] if test else [trials])


def _check_distinct(sets: list[Trials]) -> None:
    """Refuse a file that repeats another's trials, which would be tested on what was learnt."""
    if sum(len(trials.runs) for trials in sets) < 2:
        return
    prints = np.concatenate([t.epochs[:, :8, -16:].reshape(len(t.epochs), -1) for t in sets])
    prints = prints - prints.mean(axis=1, keepdims=True, dtype=float)
    prints /= np.maximum(np.linalg.norm(prints, axis=1, keepdims=True), 1e-300)
    runs = [run for trials in sets for run in trials.runs]
    sizes = [np.repeat(range(len(t.runs)), [len(r.markers) for r in t.runs]) for t in sets]
    owners = [size[t.groups] for size, t in zip(sizes, sets, strict=True)]
    owner = np.concatenate([own + n * len(sets[0].runs) for n, own in enumerate(owners)])
    for later in np.unique(owner)[1:]:
        earlier = np.flatnonzero(owner < later)
        copies = np.nonzero(prints[owner == later] @ prints[earlier].T > 1 - 1e-9)[1]
        if len(copies) > 2:
            raise ValueError(
                f"'{runs[later].name}' repeats trials of '{runs[owner[earlier[copies[0]]]].name}', "
                "so the decoder would be tested on what it learnt. Give each recording once."
            )


def _check_splits(trials: Trials, splits: list[Split], test: Trials | None) -> list[str]:
    unseen: set[str] = set()
    labels, codes = np.unique(trials.labels, return_inverse=True)
    for train, rows in splits:
        _, first = np.unique(trials.groups[train], return_index=True)
        counts = np.bincount(codes[train][first], minlength=len(labels))
        if np.sum(counts > 0) < 2 or counts.max() < 2:
            raise ValueError(
                f"Too few trials: a decoder would be trained on {len(first)} trials of "
                f"{np.sum(counts > 0)} of the {len(labels)} classes. Train on more (a larger "
                "--train, or --folds loo), or record more."
            )
        unseen |= set((test or trials).labels[rows]) & set(labels[counts == 0])
    warnings = []
    if unseen:
        warnings.append(
            f"Trials of {listing(trials.in_order(list(unseen)))} were tested with none to train "
            "on, and count as errors. Train on more trials, or use --folds loo."
        )
    sizes = (test or trials).counts
    if max(sizes.values()) > _UNEQUAL * min(sizes.values()):
        most = max(sizes, key=lambda label: sizes[label])
        warnings.append(
            f"The classes are unequal: always answering '{most}' would be right in "
            f"{sizes[most] / sum(sizes.values()):.0%} of the trials. The chance level allows for "
            "that, but the ITR does not."
        )
    people = {run.participant for each in (trials, test or trials) for run in each.runs} - {None}
    if len(people) > 1:
        warnings.append(f"The files are of different people: {listing(sorted(map(str, people)))}.")
    return warnings
