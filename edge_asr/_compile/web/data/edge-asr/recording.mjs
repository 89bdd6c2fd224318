// The audio that a page holds, at 16 kHz, so that it can be drawn and recognized again.
import { Converter, SAMPLE_RATE } from "./convert.mjs";
import { isWav, readWav } from "./wav.mjs";

const MAX_FILE_MIB = 100;
const MAX_FILE_SECONDS = 600;

export const pause = () => new Promise((resume) => setTimeout(resume));

export class Recording {
  chunks = [];
  #first = 0; // the number of the first sample that is still held
  #length = 0;

  static async fromFile(file) {
    if (file.size > MAX_FILE_MIB << 20) throw new Error(`larger than ${MAX_FILE_MIB} MiB`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { samples, rate, channels } = isWav(bytes) ? readWav(bytes) : await decoded(bytes);
    const converter = new Converter(rate, channels);
    const second = rate * channels;
    if (samples.length > MAX_FILE_SECONDS * second) {
      throw new Error(`longer than ${MAX_FILE_SECONDS / 60} minutes`);
    }
    const recording = new Recording();
    for (let at = 0; at < samples.length; at += 10 * second) {
      recording.add(converter.convert(samples.subarray(at, at + 10 * second)));
      await pause();
    }
    recording.add(converter.flush());
    return recording;
  }

  add(chunk) {
    this.chunks.push(chunk);
    this.#length += chunk.length;
  }

  keepLast(seconds) {
    while (this.#length - this.chunks[0].length > seconds * SAMPLE_RATE) {
      const { length } = this.chunks.shift();
      this.#first += length;
      this.#length -= length;
    }
  }

  /** Counts from the first sample that is still held, as a new stream of them would. */
  restart() {
    this.#first = 0;
  }

  /** With silence for what is not held. */
  between(from, to) {
    const samples = new Int16Array(to - from);
    let at = this.#first;
    for (const chunk of this.chunks) {
      if (at < to && at + chunk.length > from) {
        samples.set(chunk.subarray(Math.max(from - at, 0), to - at), Math.max(at - from, 0));
      }
      at += chunk.length;
    }
    return samples;
  }
}

async function decoded(bytes) {
  const context = new OfflineAudioContext(1, 1, SAMPLE_RATE);
  const audio = await context.decodeAudioData(bytes.buffer).catch(() => {
    throw new Error("not audio that this browser can read");
  });
  const channels = audio.numberOfChannels;
  const planes = Array.from({ length: channels }, (_, channel) => audio.getChannelData(channel));
  const samples = new Float32Array(audio.length * channels).map(
    (_, n) => planes[n % channels][Math.floor(n / channels)],
  );
  return { samples, rate: SAMPLE_RATE, channels };
}
