// Runs on the audio thread, and sends the page its samples in batches.

const BATCH = 1024;

registerProcessor(
  "edge-asr-capture",
  class extends AudioWorkletProcessor {
    #batch = new Float32Array(BATCH);
    #filled = 0;

    process([[samples = []]]) {
      for (const sample of samples) {
        this.#batch[this.#filled++] = sample;
        if (this.#filled === BATCH) {
          this.port.postMessage(this.#batch);
          this.#filled = 0;
        }
      }
      return true;
    }
  },
);
