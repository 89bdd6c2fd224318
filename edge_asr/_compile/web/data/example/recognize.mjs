// Prints what `edge-asr recognize B.easr CLIP.wav --stream --json` prints.
import { readFile } from "node:fs/promises";
import { load, readWav } from "../commands.mjs";

const files = process.argv.slice(2);
if (files.length === 0) {
  console.error("usage: node recognize.mjs CLIP.wav...");
  process.exit(2);
}
const recognizer = await load();
for (const file of files) {
  try {
    const { samples, rate, channels } = readWav(await readFile(file));
    recognizer.reset();
    for (const result of [...recognizer.feed(samples, rate, channels), ...recognizer.finish()]) {
      console.log(result.toLine(file));
    }
  } catch (error) {
    console.error(`error: ${file}: ${error.message}`);
    process.exitCode = 1;
  }
}
