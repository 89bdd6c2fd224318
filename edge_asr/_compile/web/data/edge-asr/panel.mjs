// The part of a page that listens: the microphone, dropped files, the level and the results.
import { card } from "./card.mjs";
import { Converter } from "./convert.mjs";
import { byId } from "./dom.mjs";
import { openMicrophone } from "./microphone.mjs";
import { pause, Recording } from "./recording.mjs";

const KEPT_SECONDS = 60; // of the microphone
const MOST_CARDS = 200;
const FLOOR_DB = -70;
const FALL_DB = 1; // from one batch of the microphone to the next, so that a peak can be read

function peakDb(samples) {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return Math.max(20 * Math.log10(peak / 32768), FLOOR_DB);
}

export class Panel {
  #load = null;
  #recognizer = null; // once it has caught up with the recording
  #recording = new Recording();
  #name = ""; // of the recording
  #microphone = null;
  #count = 0; // of results
  #runs = 0; // Only the latest run may show its results.
  #inputs = 0; // The same for files and microphones that are being opened.

  constructor() {
    byId("speak").onclick = () => (this.#microphone ? this.#stop() : this.#speak());
    byId("choose").onclick = () => byId("file").click();
    byId("file").onchange = ({ target }) => {
      this.#open(target.files[0]);
      target.value = "";
    };
    byId("threshold").oninput = ({ target }) => {
      byId("threshold-value").value = target.valueAsNumber.toFixed(2);
      this.#run();
    };
    for (const type of ["dragover", "dragleave", "drop"]) {
      addEventListener(type, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        event.preventDefault();
        byId("panel").classList.toggle("target", type === "dragover");
        if (type === "drop") this.#open(event.dataTransfer.files[0]);
      });
    }
    this.#say("");
  }

  /** Recognizes from now on, and the audio so far again, with `load(options)`; null for nothing. */
  use(load) {
    this.#load = load;
    byId("speak").disabled = byId("choose").disabled = false;
    return this.#run();
  }

  async #run() {
    const run = ++this.#runs;
    this.#recognizer = null;
    byId("results").classList.add("stale");
    if (!this.#load) return this.#say("Nothing is recognized until the grammar compiles.");
    const recognizer = await this.#load({ threshold: byId("threshold").valueAsNumber });
    const results = [];
    let rested = performance.now();
    if (run !== this.#runs) return;
    for (const chunk of this.#recording.chunks) {
      results.push(...recognizer.feed(chunk));
      if (performance.now() - rested < 50) continue;
      await pause();
      if (run !== this.#runs) return;
      rested = performance.now();
    }
    if (!this.#microphone) results.push(...recognizer.finish());
    this.#recording.restart();
    this.#recognizer = recognizer;
    this.#count = 0;
    byId("results").replaceChildren();
    byId("results").classList.remove("stale");
    this.#show(results);
  }

  async #open(file) {
    if (!file) return;
    this.#stop();
    const input = ++this.#inputs;
    this.#say(`Reading ${file.name}…`);
    try {
      const recording = await Recording.fromFile(file);
      if (input !== this.#inputs) return;
      [this.#recording, this.#name] = [recording, file.name];
      this.#showLevel(Math.max(...recording.chunks.map(peakDb)));
      await this.#run();
    } catch (error) {
      if (input === this.#inputs) this.#fail(`${file.name}: ${error.message}`);
    }
  }

  async #speak() {
    const input = ++this.#inputs;
    let converter;
    const hear = (samples, rate) =>
      this.#hear((converter ??= new Converter(rate, 1)).convert(samples));
    this.#say("Waiting for the microphone…");
    try {
      const microphone = await openMicrophone(hear, () => this.#stop());
      if (input !== this.#inputs) return microphone.close();
      [this.#microphone, this.#recording, this.#name] = [microphone, new Recording(), "Microphone"];
      this.#showButton();
      await this.#run();
    } catch (error) {
      this.#fail(`The microphone cannot be opened: ${error.message}`);
    }
  }

  #hear(samples) {
    this.#recording.add(samples);
    this.#showLevel(Math.max(peakDb(samples), byId("level").value - FALL_DB));
    if (this.#recognizer) this.#show(this.#recognizer.feed(samples));
    // A run that is catching up needs the chunks to stay in place.
    if (this.#recognizer || !this.#load) this.#recording.keepLast(KEPT_SECONDS);
  }

  #stop() {
    if (!this.#microphone) return;
    this.#microphone.close();
    this.#microphone = null;
    this.#showButton();
    this.#showLevel(Math.max(...this.#recording.chunks.map(peakDb), FLOOR_DB));
    if (this.#recognizer) this.#show(this.#recognizer.finish());
  }

  /** The latest comes first. */
  #show(results) {
    const list = byId("results");
    for (const result of results.slice(-MOST_CARDS)) {
      list.prepend(card(result, (from, to) => this.#recording.between(from, to)));
    }
    while (list.children.length > MOST_CARDS) list.lastChild.remove();
    const count = (this.#count += results.length);
    if (this.#microphone) {
      const { awake, partial } = this.#recognizer;
      this.#say(`${awake ? "Awake" : "Listening"}… ${partial}`);
    } else if (this.#name) {
      const found = count ? `${count} utterance${count > 1 ? "s" : ""}` : "no speech was found";
      const cut = count > MOST_CARDS ? `, of which the last ${MOST_CARDS} are shown` : "";
      this.#say(`${this.#name}: ${found}${cut}`);
    } else {
      this.#say("Say a command, or drop a recording on the page.");
    }
  }

  #showButton() {
    byId("speak").textContent = this.#microphone ? "Stop" : "Speak";
    byId("speak").classList.toggle("live", Boolean(this.#microphone));
  }

  #showLevel(db) {
    byId("level").value = db;
    const peak = db <= FLOOR_DB ? "silent" : `peak ${Math.round(db)} dBFS`;
    byId("level-value").textContent = db > -0.01 ? "clipping" : peak;
  }

  /** The last results go, as they would pass for those of the input that failed. */
  #fail(text) {
    this.#runs++;
    [this.#recording, this.#name] = [new Recording(), ""];
    byId("results").replaceChildren();
    this.#showLevel(FLOOR_DB);
    this.#say(text, "error");
  }

  #say(text, className = "") {
    // A screen reader speaks at every change.
    if (byId("status").textContent !== text) byId("status").textContent = text;
    byId("status").className = className;
  }
}
