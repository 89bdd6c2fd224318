// Keeps the compiled grammar in step with the fields, and offers it for download.
import { fromBase64 } from "./edge-asr/decoder.mjs";
import { byId, element } from "./edge-asr/dom.mjs";
import { Panel } from "./edge-asr/panel.mjs";
import { Recognizer } from "./edge-asr/recognizer.mjs";
import { numberLines, showProblems } from "./editor.mjs";
import { markSizesStale, showModels, showSizes } from "./models.mjs";

const TYPING_PAUSE_MS = 400;
const FIELDS = ["grammar", "wake", "language"];
const EXPORTS = ["c", "web", "blob"];

const panel = new Panel();
const startText = await (await fetch("start.json")).text();
const { file, ...start } = JSON.parse(startText);
// Edits outlast a reload, unless the server was started on something else.
const kept = JSON.parse(sessionStorage.getItem("edits"));
let draft = kept?.startText === startText ? kept.draft : start;
let blob = null;
let timer;
let queue = Promise.resolve(); // One request at a time, so that typing piles up no work.

async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify(body) };
  const response = await fetch(path, request).catch(() => {
    throw new Error("edge-asr try does not answer; see its terminal");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

function showState(text, className = "") {
  Object.assign(byId("state"), { textContent: text, className: `push ${className}` });
  for (const kind of EXPORTS) byId(`export-${kind}`).disabled = className !== "good";
}

function showFailure(error) {
  showProblems([{ severity: "error", message: error.message }]);
}

function change(fields, delay) {
  const own = (draft = { ...draft, ...fields });
  showState("Compiling…");
  if (!fields.model) markSizesStale();
  clearTimeout(timer);
  timer = setTimeout(() => (queue = queue.then(() => compile(own))), delay);
  sessionStorage.setItem("edits", JSON.stringify({ startText, draft }));
}

async function compile(own) {
  const build = async (model) => (await post("compile", { ...own, model })).json();
  try {
    if (own !== draft) return;
    const chosen = await build(own.model);
    if (own !== draft) return;
    showProblems(chosen.problems);
    if (chosen.models.length) showModels(chosen.models, chosen.model);
    if (!chosen.blob) return reject("Does not compile");
    const bytes = (blob = fromBase64(chosen.blob));
    showState("Compiled", "good");
    showSizes(chosen);
    panel.use((options) => Recognizer.load(bytes, options));
    for (const model of chosen.models.filter((each) => each !== chosen.model)) {
      const other = await build(model);
      if (own !== draft) return;
      showSizes(other);
    }
  } catch (error) {
    showFailure(error);
    reject("Not compiled");
  }
}

function reject(state) {
  showState(state, "error");
  panel.use(null);
}

function download(name, data) {
  const href = URL.createObjectURL(new Blob([data], { type: "application/octet-stream" }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const name of FIELDS) {
  byId(name).value = draft[name];
  byId(name).addEventListener("input", () => change({ [name]: byId(name).value }, TYPING_PAUSE_MS));
}
byId("models").onchange = ({ target }) => change({ model: target.value }, 0);
byId("save").onclick = () => download(file.replace(/\.gz$/, ""), draft.grammar);
byId("export-blob").onclick = () => download("commands.easr", blob);
for (const kind of ["c", "web"]) {
  byId(`export-${kind}`).onclick = () =>
    post(`export/${kind}`, draft)
      .then(async (response) => download(`commands-${kind}.zip`, await response.blob()))
      .catch(showFailure);
}
byId("file-name").textContent = file;
numberLines();
change({}, 0);
