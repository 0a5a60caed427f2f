"""Drive the pages, against the real process or against a screen and a host that a test plays."""

from pathlib import Path
from urllib.parse import urlsplit

from timeflux_spatialssvep.locations import PAGES
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.paradigms.session import Session

RIG = Path(__file__).resolve().parents[1] / "browser" / "rig.js"


def expect(locator):
    """Playwright's, imported late so that the `browser` fixture can say when it is missing."""
    from playwright.sync_api import expect

    return expect(locator)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


class Rig:
    """A page whose frames, clocks and messages come from the test (see browser/rig.js)."""

    def __init__(self, page, app, changes=None, preset=None, role="display", **screen):
        self.page, self.role = page, role
        self.paradigm = load_paradigm(app, preset, changes)
        self.state = Session(self.paradigm, seed=0).view()
        folder = "operator" if role == "operator" else app
        page.route("**/*", lambda r: r.fulfill(path=PAGES / urlsplit(r.request.url).path[1:]))
        page.add_init_script(path=RIG)
        page.goto(f"http://127.0.0.1/{folder}/index.html")
        self.open(**screen)

    def open(self, simulated=True, **screen):
        """Greet the page, and let it measure the screen."""
        self.set(**screen)
        paradigm = self.paradigm.model_dump(mode="json")
        self.tell("welcome", {"role": self.role, "paradigm": paradigm, "simulated": simulated})
        self.show()
        if self.role != "operator":
            self.page.wait_for_selector("body[style*='--cm']", state="attached")
            self.step(round(2 * self.page.evaluate("rig.refresh")))

    def set(self, **screen):
        self.page.evaluate("values => void Object.assign(rig, values)", screen)

    def tell(self, command, payload):
        self.page.evaluate("message => rig.receive(...message)", [command, payload])

    def show(self, **changes):
        self.state |= changes
        self.tell("state", self.state)

    def start(self):
        button(self.page, "Start").click()
        self.show(armed=True)
        return self

    def trial(self, **details):
        plain = dict.fromkeys(("target", "gaze", "jump", "letters"))
        self.show(trial=plain | {"id": 1, "mode": "use", "cue": 0, "duration": 3} | details)

    def step(self, frames, look="null", **options):
        """Draw frames, and return the value of the JavaScript `look` after each."""
        script = f"([frames, options]) => rig.step(frames, {{...options, look: () => {look}}})"
        return self.page.evaluate(script, [frames, options])

    def flickers(self):
        """Whether the stimulus changes in the next frames."""
        return len(set(self.step(8, "String(rig.pixel('.stimuli', 0.4))"))) > 1

    def sent(self, label):
        events = self.page.evaluate("rig.sent")
        return [e["data"] | {"time": e["time"]} for e in events if e["label"] == label]
