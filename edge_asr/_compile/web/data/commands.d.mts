import type * as Library from "./edge-asr/recognizer.mjs";

export { openMicrophone, type Microphone } from "./edge-asr/microphone.mjs";
export { Recognizer, type Options, type SlotValue, type Word } from "./edge-asr/recognizer.mjs";
export { readWav, type Audio } from "./edge-asr/wav.mjs";

export type Intent = ${intents};
export type Slot = ${slots};
export type Result = Library.Result<Intent, Slot>;

/** A recognizer of the exported grammar. */
export function load(options?: Library.Options): Promise<Library.Recognizer<Intent, Slot>>;
