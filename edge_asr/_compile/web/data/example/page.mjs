import { load } from "../commands.mjs";
import { Panel } from "../edge-asr/panel.mjs";

const { intents } = await load();
document.getElementById("intents").textContent = intents.length
  ? `Intents: ${intents.join(", ")}`
  : "";
await new Panel().use(load);
