export interface Audio {
  /** From -1 to 1, with the channels interleaved. */
  samples: Float32Array;
  rate: number;
  channels: number;
}

export function isWav(bytes: Uint8Array): boolean;

/** Reads PCM, float, A-law and mu-law. Anything else throws an error. */
export function readWav(file: Uint8Array | ArrayBuffer): Audio;
