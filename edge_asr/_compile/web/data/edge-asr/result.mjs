// What a recognizer heard, as an object and as a line of the command line's JSON.

/** A number that JSON spells with a point even if it is whole. */
export class Real {
  constructor(value) {
    this.value = value;
  }

  toString() {
    const { value } = this;
    if (Number.isInteger(value)) return value.toFixed(1);
    return Math.abs(value) < 1e-4 ? value.toExponential().replace("e-", "e-0") : String(value);
  }
}

// Slots stay in a Map until here, as an object would move a name such as "1" to the front.
const entries = (table) => (table instanceof Map ? [...table] : Object.entries(table));
const isScalar = (value) => value === null || typeof value !== "object";

export function plain(value) {
  if (value instanceof Real) return value.value;
  if (isScalar(value)) return value;
  if (Array.isArray(value)) return value.map(plain);
  return Object.fromEntries(entries(value).map(([key, each]) => [key, plain(each)]));
}

function spelled(value) {
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  if (value instanceof Real) return String(value);
  if (isScalar(value)) return JSON.stringify(value).replace(/[^ -~]/g, escaped);
  if (Array.isArray(value)) return `[${value.map(spelled).join(", ")}]`;
  const pairs = entries(value).map(([key, each]) => `${spelled(key)}: ${spelled(each)}`);
  return `{${pairs.join(", ")}}`;
}

export class Result {
  #fields;
  #heard;

  constructor(sentence, threshold) {
    const { reason, text, intent, slots, confidence, start, end, words, wake } = sentence;
    const fields = {
      accepted: reason === null,
      text,
      intent,
      slots,
      confidence,
      start,
      end,
      words,
    };
    Object.assign(fields, { slot_confidence: sentence.slotConfidence, wake });
    if (reason !== null) {
      // Confidences multiply, so two words nearer to the threshold than to 1 can fail it.
      const isDoubtful = (word) =>
        reason === "low_confidence" && word.confidence.value < (1 + threshold) / 2;
      const doubtful = words.filter(isDoubtful).map((word) => word.text);
      Object.assign(fields, { text: "", intent: null, slots: {}, words: [], slot_confidence: {} });
      Object.assign(fields, { reason, candidate: text, doubtful });
    } else if (sentence.slotTimes.size) {
      fields.slot_times = sentence.slotTimes;
    }
    this.#fields = fields;
    this.#heard = words;
    Object.assign(this, plain(fields));
  }

  get candidateWords() {
    return this.accepted ? [] : plain(this.#heard);
  }

  toLine(file = null) {
    return spelled({ file, ...this.#fields });
  }
}
