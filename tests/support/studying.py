"""Write study files, and sit through one on a page."""

import yaml

# Short trials that a busy machine does not spoil.
BRIEF = {
    "timing": {"cue": 0.3, "window": [0.15, 0.85], "feedback": 0.1, "late_frames": 1}
    | {"round_pause": 0, "block_pause": 0},
    "decoding": {"decoder": "likelihood", "stop": 0.999, "idle": False, "adapt": False},
}
_PRESS = """answer => {
  const card = document.querySelector(".card:not([hidden])");
  if (spy.state?.card?.kind === "rating")
    [...(card?.querySelectorAll("button") ?? [])].find((b) => b.textContent === answer)?.click();
  card?.querySelector(".primary:not(:disabled)")?.click();
}"""


def each_condition(*blocks):
    return {"kind": "each_condition", "blocks": list(blocks)}


def write_study(folder, *blocks, **keys):
    """Write `study.yaml` and return its path. A block may be given by its kind alone."""

    def whole(block):
        block = {"kind": block} if isinstance(block, str) else block
        return block | ({"blocks": list(map(whole, block["blocks"]))} if "blocks" in block else {})

    content = {"name": "pilot", "paradigm": "board", "blocks": list(map(whole, blocks))} | keys
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def press_on(page, answer=4):
    """Press what the card on a display offers, if anything. The page may be loading."""
    from playwright.sync_api import Error

    try:
        page.evaluate(_PRESS, str(answer))
    except Error as error:
        if "context was destroyed" not in error.message:
            raise
