import { fromBase64 } from "./edge-asr/decoder.mjs";
import { Recognizer } from "./edge-asr/recognizer.mjs";

export { openMicrophone } from "./edge-asr/microphone.mjs";
export { readWav } from "./edge-asr/wav.mjs";
export { Recognizer };

export function load(options) {
  return Recognizer.load(fromBase64(BLOB), options);
}

const BLOB = "${blob}";
