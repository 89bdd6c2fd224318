export interface Microphone {
  close(): void;
}

/**
 * Asks for the microphone, and passes on its mono samples. Call it from a click, in a page on HTTPS
 * or localhost. `onEnded` is called if the microphone is unplugged or its permission is withdrawn.
 */
export function openMicrophone(
  onSamples: (samples: Float32Array, rate: number) => void,
  onEnded?: () => void,
): Promise<Microphone>;
