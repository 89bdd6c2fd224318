// One result, drawn: the verdict, the words on the waveform, and the slots or the reason.
import { SAMPLE_RATE } from "./convert.mjs";
import { element } from "./dom.mjs";

const MARGIN_SECONDS = 0.12;
const BARS = 200;
const SVG = "http://www.w3.org/2000/svg";
const EXPLANATIONS = {
  low_confidence: "The best whole command is under the threshold.",
  decoy: "Something near a command, such as its negation or an unlisted value, fits better.",
  not_woken: "No wake phrase came first.",
  incomplete: "The speech stopped short of a whole command, or led to none.",
  too_long: "The speech went on for too long.",
  no_speech: "There was no speech.",
};

const percent = (share) => `${Math.round(100 * share)}%`;

/** `samplesBetween` gives the audio between two sample numbers. */
export function card(result, samplesBetween) {
  const { accepted, start, end } = result;
  const title = accepted ? result.text : result.candidate;
  return element(
    "li",
    accepted ? "accepted" : "rejected",
    element(
      "div",
      "row",
      element("span", "verdict", accepted ? "Accepted" : "Rejected"),
      element("strong", "text", title && !accepted ? `sounded like “${title}”` : title),
      element("span", "push quiet", `${start.toFixed(2)}–${end.toFixed(2)} s`),
    ),
    waveform(result, samplesBetween),
    accepted ? meaning(result) : explanation(result),
  );
}

function waveform(result, samplesBetween) {
  const from = Math.max(result.start - MARGIN_SECONDS, 0);
  const to = result.end + MARGIN_SECONDS;
  const samples = samplesBetween(Math.round(from * SAMPLE_RATE), Math.round(to * SAMPLE_RATE));
  const step = samples.length / BARS;
  const peaks = Array.from({ length: BARS }, (_, bar) =>
    samples.subarray(bar * step, (bar + 1) * step).reduce((a, b) => Math.max(a, Math.abs(b)), 0),
  );
  const scale = 48 / Math.max(...peaks, 1);
  const path = document.createElementNS(SVG, "path");
  const heights = peaks.map((peak) => Math.max(peak * scale, 0.6));
  path.setAttribute("d", heights.map((h, x) => `M${x + 0.5} ${50 - h}v${2 * h}`).join(""));
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", `0 0 ${BARS} 100`);
  svg.setAttribute("preserveAspectRatio", "none");
  svg.setAttribute("aria-hidden", "true");
  svg.append(path);
  const words = (result.accepted ? result.words : result.candidateWords).map((word) => {
    const label = [element("b", "", word.text), element("small", "", percent(word.confidence))];
    const box = element(
      "span",
      result.doubtful?.includes(word.text) ? "word doubt" : "word",
      ...label,
    );
    box.title = `${word.text}: ${percent(word.confidence)}`;
    box.style.left = `${(100 * (word.start - from)) / (to - from)}%`;
    box.style.width = `${(100 * (word.end - word.start)) / (to - from)}%`;
    return box;
  });
  const strip = element("div", "strip", svg, ...words);
  strip.style.minWidth = `${3 * words.length}rem`; // A long sentence scrolls.
  return element("div", "waveform", strip);
}

function meaning({ intent, confidence, slots, slot_confidence: chances, wake }) {
  const row = (kind, name, value, chance) => {
    const meter = Object.assign(element("meter"), { value: chance, ariaLabel: "confidence" });
    const cells = [element("td", "value", value), element("td", "chance", meter, percent(chance))];
    return element("tr", kind, element("th", "", name), ...cells);
  };
  const table = element(
    "table",
    "meaning",
    row("intent", intent === null ? "phrase" : "intent", intent ?? "", confidence),
    ...Object.entries(slots).map(([name, value]) =>
      row("slot", name, JSON.stringify(value), chances[name]),
    ),
  );
  if (wake) table.createCaption().textContent = `After the wake phrase “${wake}”`;
  return table;
}

function explanation({ reason, confidence, doubtful }) {
  const details = [EXPLANATIONS[reason]];
  if (reason === "low_confidence") {
    details.push(`Its confidence is ${percent(confidence)}.`);
    if (doubtful.length) details.push(`In doubt: ${doubtful.join(", ")}.`);
  }
  return element("p", "reason", element("code", "", reason), " ", details.join(" "));
}
