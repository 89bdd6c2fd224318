// The text area's line numbers, and the compiler's problems at their lines.
import { byId, element } from "./edge-asr/dom.mjs";

const area = byId("grammar");

area.addEventListener("input", numberLines);
area.addEventListener(
  "scroll",
  () => (byId("backdrop").style.translate = `0 ${-area.scrollTop}px`),
);

export function numberLines() {
  const numbers = area.value.split("\n").map((_, index) => index + 1);
  byId("numbers").textContent = numbers.join("\n");
}

export function showProblems(problems) {
  byId("problems").replaceChildren(...problems.map(listItem));
  const marks = new Map(
    problems
      .filter(({ line }) => line)
      .reverse()
      .map((p) => [p.line, mark(p)]),
  );
  byId("marks").replaceChildren(...marks.values());
}

function mark({ severity, line }) {
  const band = element("div", severity);
  band.style.setProperty("--line-number", line);
  return band;
}

function listItem({ severity, message, line, column }) {
  if (!line) return element("li", severity, message);
  const link = element("button", "", `Line ${line}`);
  link.onclick = () => goTo(line, column ?? 1);
  return element("li", severity, link, message);
}

function goTo(line, column) {
  const lines = area.value.split("\n", line);
  const before = [...lines.pop()].slice(0, column - 1).join("");
  const at = [...lines, before].join("\n").length;
  area.focus();
  area.setSelectionRange(at, at + 1);
  area.scrollTop = line * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 2;
}
