// Audio in, results out. recognizer.d.mts describes each member.
import { Converter, SAMPLE_RATE } from "./convert.mjs";
import { CERTAIN, Decoder } from "./decoder.mjs";
import { plain, Result } from "./result.mjs";

// Numbers of easr_option.
const THRESHOLD = 0;
const REPORT_WAKING = 10;
const SPOT = 11;
const TIMEOUTS = new Map([
  ["completePause", 2],
  ["extensiblePause", 3],
  ["incompletePause", 4],
  ["wakeWindow", 5],
  ["longest", 6],
  ["followUp", 9],
]);
const ALL_INTENTS = -1;

function checkRange(name, value, least, most) {
  if (!(typeof value === "number" && value >= least && value <= most)) {
    throw new RangeError(`${name} must be from ${least} to ${most}, not ${value}`);
  }
}

export class Recognizer {
  #decoder;
  #threshold;
  #onWake;
  #converter = null;

  static async load(blob, options = {}) {
    return new Recognizer(await Decoder.load(new Uint8Array(blob)), options);
  }

  constructor(decoder, { threshold = 0.5, spot = false, onWake, ...timeouts }) {
    checkRange("threshold", threshold, 0, 1);
    const least = Math.ceil((threshold * CERTAIN).toFixed(6));
    decoder.call("easr_set", THRESHOLD, least);
    decoder.call("easr_set", SPOT, spot ? 1 : 0);
    decoder.call("easr_set", REPORT_WAKING, onWake ? 1 : 0);
    for (const [name, seconds] of Object.entries(timeouts)) {
      if (!TIMEOUTS.has(name)) throw new TypeError(`there is no option ${name}`);
      if (seconds === undefined) continue;
      checkRange(name, seconds, name === "followUp" ? 0 : 0.01, 600);
      decoder.call("easr_set", TIMEOUTS.get(name), Math.round(seconds * 1000));
    }
    this.#decoder = decoder;
    this.#threshold = least / CERTAIN;
    this.#onWake = onWake;
  }

  get intents() {
    return [...this.#decoder.intents];
  }

  get partial() {
    return this.#decoder.partial()?.text ?? "";
  }

  get awake() {
    return this.#decoder.call("easr_is_awake") === 1;
  }

  wake() {
    this.#decoder.call("easr_wake");
  }

  activate(intents) {
    const numbers = (intents ?? []).map((name) => {
      const number = this.#decoder.intents.indexOf(name);
      if (number < 0) throw new RangeError(`there is no intent ${JSON.stringify(name)}`);
      return number;
    });
    this.#decoder.call("easr_activate", ALL_INTENTS, intents ? 0 : 1);
    for (const number of numbers) this.#decoder.call("easr_activate", number, 1);
  }

  feed(samples, rate = this.#converter?.rate, channels = this.#converter?.channels) {
    const converter = (this.#converter ??= new Converter(rate ?? SAMPLE_RATE, channels ?? 1));
    if ((rate ?? SAMPLE_RATE) !== converter.rate || (channels ?? 1) !== converter.channels) {
      throw new RangeError("the rate or the channels changed; call finish() first");
    }
    return this.#results(this.#decoder.feed(converter.convert(samples)));
  }

  finish() {
    const rest = this.#converter ? this.#decoder.feed(this.#converter.flush()) : [];
    this.#converter = null;
    return this.#results([...rest, ...this.#decoder.finish()]);
  }

  reset() {
    this.#converter = null;
    this.#decoder.call("easr_reset");
  }

  #results(sentences) {
    return sentences.flatMap((sentence) => {
      if (sentence.reason !== "woken") return [new Result(sentence, this.#threshold)];
      const { wake, start, end, confidence } = sentence;
      this.#onWake(plain({ phrase: wake ?? "", start, end, confidence }));
      return [];
    });
  }
}
