// One C decoder, in a WebAssembly instance of its own.
import { Real } from "./result.mjs";
import WASM from "./wasm.mjs";

export const CERTAIN = 10000;
const GARBAGE = "<GARBAGE>";
// By easr_reason.
const REASONS = [
  null,
  "no_speech",
  "low_confidence",
  "incomplete",
  "too_long",
  "woken",
  "decoy",
  "not_woken",
];
const PAGE_BYTES = 65536;
const CHUNK_SAMPLES = 4096;
const UTF8 = new TextDecoder("utf-8", { ignoreBOM: true });

let compiled;

export function fromBase64(text) {
  const binary = atob(text);
  return new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
}

const seconds = (ms) => new Real(Number(ms) / 1000);
const chance = (confidence) => new Real(confidence / CERTAIN);

function untilNull(get) {
  const items = [];
  for (let item; (item = get(items.length)); ) items.push(item);
  return items;
}

export class Decoder {
  #c;
  #handle;
  #out; // for what C returns through pointers
  #samples;
  #text = { at: 0, size: 0 };

  static async load(blob) {
    compiled ??= WebAssembly.compile(fromBase64(WASM));
    return new Decoder((await WebAssembly.instantiate(await compiled)).exports, blob);
  }

  constructor(exports, blob) {
    const c = (this.#c = exports);
    const at = this.#allocate(blob.length);
    new Uint8Array(c.memory.buffer).set(blob, at);
    const size = this.#checked(c.easr_arena_size(at, blob.length, 1));
    const arena = this.#allocate(size);
    this.#out = this.#allocate(24 + 2 * CHUNK_SAMPLES);
    this.#samples = this.#out + 24;
    this.#checked(c.easr_init(this.#out, arena, size, at, blob.length, 1));
    this.#handle = this.#int32(0);
    const names = (nameOf) => untilNull((n) => nameOf(this.#handle, n)).map((p) => this.#string(p));
    this.intents = names(c.easr_intent_name);
    this.slots = names(c.easr_slot_name);
  }

  /** Calls a function of edge_asr.h that takes the decoder and returns a status. */
  call(name, ...rest) {
    return this.#checked(this.#c[name](this.#handle, ...rest));
  }

  feed(samples) {
    const sentences = [];
    for (let first = 0; first < samples.length; first += CHUNK_SAMPLES) {
      const chunk = samples.subarray(first, first + CHUNK_SAMPLES);
      new Int16Array(this.#c.memory.buffer, this.#samples).set(chunk);
      let cursor = [this.#samples, chunk.length];
      for (;;) {
        new Int32Array(this.#c.memory.buffer, this.#out).set(cursor);
        if (!this.call("easr_feed", this.#out, this.#out + 4)) break;
        cursor = [this.#int32(0), this.#int32(4)];
        sentences.push(this.#sentence(this.#c.easr_get_result(this.#handle, 0)));
      }
    }
    return sentences;
  }

  finish() {
    const sentences = [];
    while (this.call("easr_finish")) {
      sentences.push(this.#sentence(this.#c.easr_get_result(this.#handle, 0)));
    }
    return sentences;
  }

  partial() {
    const result = this.#c.easr_get_partial(this.#handle);
    return result ? this.#sentence(result) : null;
  }

  /** In full, even if it was rejected. */
  #sentence(result) {
    const c = this.#c;
    const words = untilNull((index) => this.#word(result, index));
    const sentence = {
      reason: REASONS[c.easr_result_reason(result)],
      text: words.map((word) => word.text).join(" "),
      intent: this.intents[c.easr_result_intent(result)] ?? null,
      confidence: chance(c.easr_result_confidence(result)),
      start: seconds(c.easr_result_start_ms(result)),
      end: seconds(c.easr_result_end_ms(result)),
      words,
      wake: this.#written(c.easr_result_wake_text, result),
      slots: new Map(),
      slotConfidence: new Map(),
      slotTimes: new Map(),
    };
    this.slots.forEach((name, slot) => {
      const length = c.easr_result_slot_count(result, slot);
      const values = Array.from({ length }, (_, index) => this.#value(result, slot, index));
      const spans = values.flatMap((value, index) =>
        String(value).includes(GARBAGE) ? this.#spans(result, slot, index) : [],
      );
      const shaped = (items) => (c.easr_result_slot_is_list(result, slot) ? items : items[0]);
      const confidence = c.easr_result_slot_confidence(result, slot);
      if (values.length) sentence.slots.set(name, shaped(values));
      if (spans.length) sentence.slotTimes.set(name, shaped(spans));
      if (confidence >= 0) sentence.slotConfidence.set(name, chance(confidence));
    });
    return sentence;
  }

  #word(result, index) {
    const text = this.#c.easr_result_word(result, index, this.#out, this.#out + 8, this.#out + 16);
    if (!text) return null;
    const [start, end] = this.#times();
    return { text: this.#string(text), start, end, confidence: chance(this.#int32(16)) };
  }

  #value(result, slot, index) {
    if (this.#c.easr_result_value_number(result, slot, index, this.#out, this.#out + 4) < 0) {
      return this.#written(this.#c.easr_result_value_text, result, slot, index) ?? "";
    }
    const [number, decimals] = [this.#int32(0), this.#int32(4)];
    return decimals ? new Real(Number(`${number}e-${decimals}`)) : number;
  }

  /** One, or none. */
  #spans(result, slot, index) {
    const status = this.#c.easr_result_value_times(result, slot, index, this.#out, this.#out + 8);
    return status < 0 ? [] : [this.#times()];
  }

  #times() {
    return Array.from(new BigInt64Array(this.#c.memory.buffer, this.#out, 2), seconds);
  }

  #int32(offset) {
    return new Int32Array(this.#c.memory.buffer, this.#out + offset, 1)[0];
  }

  #written(write, ...place) {
    const size = write(...place, 0, 0) + 1;
    if (size <= 0) return null;
    if (size > this.#text.size) this.#text = { at: this.#allocate(2 * size), size: 2 * size };
    write(...place, this.#text.at, size);
    return this.#string(this.#text.at);
  }

  #string(at) {
    const bytes = new Uint8Array(this.#c.memory.buffer);
    return UTF8.decode(bytes.subarray(at, bytes.indexOf(0, at)));
  }

  /** Growing detaches every view of the memory, so none is kept. */
  #allocate(bytes) {
    return this.#c.memory.grow(Math.ceil(bytes / PAGE_BYTES)) * PAGE_BYTES;
  }

  #checked(status) {
    if (status < 0) throw new Error(this.#string(this.#c.easr_error_text(status)));
    return status;
  }
}
