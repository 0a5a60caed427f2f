// Speaks each finished sentence once, with a voice of this device.

/** @import { Page } from "../shared/app.js" */
/** @import { Speller } from "../shared/messages" */

import { el, setText } from "../shared/dom.js";
import { say } from "../shared/words.js";

export class Speech {
  #page;
  #box = el("input", { type: "checkbox" });
  #words = el("span");
  /**
   * The trial of the last sentence. Undefined until the first state, whose sentence is old.
   * @type {number | null | undefined}
   */
  #last;

  /** @param {Page} page */
  constructor(page) {
    this.#page = page;
    this.#box.checked = page.device.speech;
    this.#box.addEventListener("change", () => page.remember({ speech: this.#box.checked }));
    this.node = el("label", { class: "speech" }, this.#box, this.#words);
    globalThis.speechSynthesis?.addEventListener?.("voiceschanged", () => this.#describe());
    // Safari stays silent until it has once been asked to speak during a press.
    addEventListener("click", () => this.#speak(""), { once: true });
    this.#describe();
  }

  /** @param {Speller["said"]} said */
  follow(said) {
    const fresh = said && this.#last !== undefined && said.trial !== this.#last;
    this.#last = said?.trial ?? null;
    if (fresh && this.#box.checked && this.#page.session.role === "display") this.#speak(said.text);
  }

  /** A voice that is not local would send the participant's words to its maker. */
  #voice() {
    const language = this.#page.session.paradigm.speller?.language ?? document.documentElement.lang;
    /** @param {string} code */
    const main = (code) => code.toLowerCase().split(/[-_]/)[0];
    const voices = (globalThis.speechSynthesis?.getVoices() ?? []).filter(
      (voice) => voice.localService && main(voice.lang) === main(language),
    );
    return voices.find((voice) => voice.default) ?? voices[0];
  }

  #describe() {
    const able = Boolean(this.#voice());
    this.#box.hidden = !able;
    setText(this.#words, say(able ? "speller_speak" : "speller_no_voice"));
  }

  /** @param {string} text */
  #speak(text) {
    const voice = this.#voice();
    if (!voice) return;
    const utterance = new SpeechSynthesisUtterance(text);
    speechSynthesis.speak(Object.assign(utterance, { voice, lang: voice.lang }));
  }
}
