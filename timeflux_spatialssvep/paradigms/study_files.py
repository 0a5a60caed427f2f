"""Read a study's YAML file, and check it whole."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

import pydantic
from pydantic import BeforeValidator, Field

from ..locations import GRAPHS
from ..userfiles import explain, parse_yaml, read_text, suggest
from .blocks import AnyBlock, Block, Name
from .description import Label, Paradigm, Positive, Seconds, Section, Share
from .loading import check_paradigm, merge, read_paradigm
from .sharing import difference
from .study import EachCondition, Order, Study

STUDIES = GRAPHS / "studies"
GROUP = "each_condition"
_KINDS = {model.model_fields["kind"].default: model for model in get_args(AnyBlock)}
_Listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Model = TypeVar("Model", bound=Section)


class _Condition(Section):
    preset: str | None = None
    frequency: Annotated[tuple[Positive, ...], _Listed] | None = None
    contrast: Share | None = None
    size: Positive | None = None
    window: tuple[Seconds, Seconds] | None = None
    decoder: Name | None = None
    changes: dict[str, Any] = {}
    calibration: Name | None = None


class _File(Section):
    name: Name
    title: Label | None = None
    paradigm: str
    preset: str | None = None
    changes: dict[str, Any] = {}
    texts: Any = None
    order: Order = "fixed"
    conditions: Annotated[dict[Name, Any], Field(max_length=24)] = {}
    blocks: Annotated[list[Any], Field(min_length=1, max_length=200)]


class _Group(Section):
    kind: str
    blocks: Annotated[list[Any], Field(min_length=1, max_length=50)]


def find_study(name: str) -> Path | None:
    """Return a shipped study's file or the file of that name, if it is a study."""
    shipped = {path.stem: path for path in STUDIES.glob("*.yaml")}
    if name in shipped or not (path := Path(name)).is_file():
        return shipped.get(name)
    try:
        keys = parse_yaml(read_text(path), name, typed=False).keys()
    except ValueError:  # A graph is a template, and need not be YAML yet.
        keys = dict.fromkeys(line.partition(":")[0] for line in read_text(path).splitlines()).keys()
    return path if keys & {"blocks", "conditions", "paradigm"} and "graphs" not in keys else None


def load_study(
    path: Path, settle: Callable[[dict[str, Any]], dict[str, Any]] = lambda content: content
) -> Study:
    """Load a study, or raise a ValueError with the file, the key and the reason.

    `settle` may change each condition's paradigm before it is checked, as the settings do.
    """
    content = parse_yaml(read_text(path), str(path), typed=False)
    try:
        file = _validate(_File, content, "")
        conditions = {
            name: _validate(_Condition, {} if keys is None else keys, f"conditions.{name}")
            for name, keys in file.conditions.items()
        } or {"": _Condition()}
        paradigms = {
            name: _paradigm(file, name, condition, path.parent, settle)
            for name, condition in conditions.items()
        }
        owners = {name: condition.calibration or name for name, condition in conditions.items()}
        _check_conditions(paradigms, owners)
        if not isinstance(file.texts, str | dict | None):
            raise ValueError("texts: must be a language, a file, or the content of one.")
        study = Study(
            name=file.name,
            title=file.title or file.name,
            source=_beside(file.paradigm, path.parent),
            order=file.order,
            texts=_beside(file.texts, path.parent) if isinstance(file.texts, str) else file.texts,
            blocks=tuple(_item(item, f"blocks[{n}]") for n, item in enumerate(file.blocks, 1)),
            paradigms=paradigms,
            calibrations=owners,
        )
        _check_blocks(study)
    except ValueError as error:
        raise ValueError(f"'{path}': {error}") from None
    return study


def _beside(name: str, folder: Path) -> str:
    return str(folder / name.replace("\\", "/")) if Path(name).suffix else name


def _validate(model: type[Model], content: Any, where: str) -> Model:
    if not isinstance(content, dict):
        raise ValueError(f"{where}: must have keys under it, not {content!r:.80}.")
    try:
        return model.model_validate(content)
    except pydantic.ValidationError as error:
        key, reason = explain(error, model.model_fields)
        raise ValueError(f"{'.'.join(filter(None, (where, key)))}: {reason}") from None


def _item(content: Any, where: str) -> Block | EachCondition:
    if not (isinstance(content, dict) and content.get("kind") == GROUP):
        return _block(content, where, [*_KINDS, GROUP])
    items = enumerate(_validate(_Group, content, where).blocks, 1)
    return EachCondition(
        blocks=tuple(_block(item, f"{where}.blocks[{n}]", list(_KINDS)) for n, item in items)
    )


def _block(content: Any, where: str, kinds: list[str]) -> Block:
    if not isinstance(content, dict) or not content.get("kind"):
        raise ValueError(f"{where}: needs a `kind`, as in {{kind: test, rounds: 2}}.")
    if (kind := str(content["kind"])) not in kinds:
        raise ValueError(f"{where}.kind: '{kind}' cannot stand here. {suggest(kind, kinds)}")
    return _validate(_KINDS[kind], content, where)


def _paradigm(
    file: _File,
    name: str,
    condition: _Condition,
    folder: Path,
    settle: Callable[[dict[str, Any]], dict[str, Any]],
) -> Paradigm:
    where = "paradigm"
    try:
        source = _beside(file.paradigm, folder)
        if read_paradigm(source)[0].get("rules") in ("external", "timing"):
            raise ValueError(f"'{file.paradigm}' has no page with targets, which a study needs.")
        where = "preset"
        check_paradigm(read_paradigm(source, file.preset)[0], f"'{file.paradigm}'")
        where = f"conditions.{name}.preset"
        content = read_paradigm(source, ",".join(filter(None, (file.preset, condition.preset))))[0]
        where = "changes"
        content = merge(content, file.changes)
        check_paradigm(content, "")
        where = f"conditions.{name}" if name else "changes"
        content = _changed(merge(content, condition.changes), condition)
        check_paradigm(content, "")
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None
    return check_paradigm(settle(content), where)


def _changed(content: dict[str, Any], condition: _Condition) -> dict[str, Any]:
    """Apply a condition's short keys. Those of the flicker apply to every stimulus."""
    paradigm = check_paradigm(content, "")
    stimuli = [stimulus.model_dump() for stimulus in paradigm.stimuli]
    common = condition.model_dump(include={"contrast", "size"}, exclude_none=True)
    changes: dict[str, Any] = {"stimuli": [stimulus | common for stimulus in stimuli]}
    if condition.frequency:
        if len(condition.frequency) != len(paradigm.frequencies):
            raise ValueError(f"frequency: give one in place of each of {paradigm.frequencies} Hz.")
        new: dict[Any, float] = dict(zip(paradigm.frequencies, condition.frequency, strict=True))
        changes["targets"] = [target.model_dump() for target in paradigm.targets]
        for each in (*changes["stimuli"], *changes["targets"]):
            each["frequency"] = new.get(each["frequency"])
    if condition.window:
        changes["timing"] = {"window": condition.window}
    if condition.decoder:
        changes["decoding"] = {"decoder": condition.decoder}
    return merge(content, changes)


def _check_conditions(paradigms: dict[str, Paradigm], owners: dict[str, str]) -> None:
    first = next(iter(paradigms.values()))
    if len({name.lower() for name in paradigms}) < len(paradigms):
        raise ValueError("conditions: two names differ only in case, which file names may not.")
    for name, paradigm in paradigms.items():
        where, owner = f"conditions.{name}", owners[name]
        if (paradigm.name, paradigm.rules) != (first.name, first.rules):
            raise ValueError(f"{where}: all conditions must have the same `name` and `rules`.")
        if owner not in paradigms:
            advice = suggest(owner, paradigms)
            raise ValueError(f"{where}.calibration: there is no condition '{owner}'. {advice}")
        if owners[owner] != owner:
            raise ValueError(f"{where}.calibration: '{owner}' has none of its own.")
        if reason := difference(paradigms[owner], paradigm):
            raise ValueError(f"{where}.calibration: that of '{owner}' will not do, as {reason}.")


def _check_blocks(study: Study) -> None:
    names = [name for name in study.paradigms if name]
    run: set[str] = set()
    calibrated: set[str] = set()
    for number, item in enumerate(study.blocks, 1):
        where = f"blocks[{number}]"
        if not isinstance(item, EachCondition):
            condition = _condition_of(item, where, names)
            _check_block(study, item, where, [] if condition is None else [condition], calibrated)
            run.add(condition or "")
            continue
        if not names:
            raise ValueError(f"{where}: {GROUP} needs `conditions`, and the study has none.")
        for inner, block in enumerate(item.blocks, 1):
            if block.condition:
                raise ValueError(f"{where}.blocks[{inner}].condition: {GROUP} runs them all.")
            _check_block(study, block, f"{where}.blocks[{inner}]", names, calibrated)
        run.update(names)
    if unused := [name for name in names if name not in run]:
        raise ValueError(f"conditions.{unused[0]}: no block runs it. Add one of kind {GROUP}.")
    if study.order != "fixed" and not any(isinstance(i, EachCondition) for i in study.blocks):
        raise ValueError(f"order: it applies to a block of kind {GROUP}, and there is none.")


def _condition_of(block: Block, where: str, names: list[str]) -> str | None:
    if block.condition and block.condition not in names:
        advice = suggest(block.condition, names) if names else "The study has none."
        raise ValueError(f"{where}.condition: there is no '{block.condition}'. {advice}")
    if names and not block.condition and (block.decodes or block.kind == "calibration"):
        raise ValueError(f"{where}: name its `condition`, or put it under {GROUP}.")
    return block.condition if names else ""


def _check_block(
    study: Study, block: Block, where: str, conditions: list[str], calibrated: set[str]
) -> None:
    for name in conditions:
        owner, paradigm = study.calibrations[name], study.paradigms[name]
        if block.kind == "calibration":
            if block.condition and owner != name:
                raise ValueError(f"{where}.condition: '{name}' uses the calibration of '{owner}'.")
            calibrated.add(owner)
        if block.decodes and owner not in calibrated:
            whose = f" of '{owner}'" if owner else ""
            raise ValueError(f"{where}: a calibration{whose} must come before it.")
        if block.kind == "use" and paradigm.rules != "navigation":
            if block.rounds:
                raise ValueError(f"{where}.rounds: only the navigation game has rounds.")
            if not (block.seconds or block.selections):
                raise ValueError(f"{where}: it would never end. Give `seconds` or `selections`.")
