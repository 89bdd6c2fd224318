// Any rate and channels to 16 kHz mono 16-bit samples, alike however the stream is cut.
// The arithmetic is that of the Python package, so that both give the same results.

export const SAMPLE_RATE = 16000;
const FULL_SCALE = 32768;
const MAX_FLOAT = 16; // Lossy codecs and mixing overshoot 1, but not this far.

/** A half goes to the even neighbour. */
function nearest(value) {
  const up = Math.round(value);
  return up - value === 0.5 && up % 2 ? up - 1 : up;
}

function joined(Type, parts) {
  const whole = new Type(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

function onScale(samples) {
  if (samples instanceof Int16Array) return new Float32Array(samples);
  if (!(samples instanceof Float32Array)) {
    throw new TypeError("samples must be an Int16Array or a Float32Array");
  }
  if (!samples.every((sample) => Math.abs(sample) <= MAX_FLOAT)) {
    throw new RangeError("float samples must be numbers from -1 to 1");
  }
  return samples.map((sample) => sample * FULL_SCALE);
}

export class Converter {
  #mixer;
  #resampler;

  constructor(rate, channels) {
    if (!Number.isInteger(rate) || rate < 4000 || rate > 384000) {
      throw new RangeError(`the sample rate is ${rate}; it must be 4000 to 384000 Hz`);
    }
    if (!Number.isInteger(channels) || channels < 1 || channels > 32) {
      throw new RangeError(`there are ${channels} channels; there must be 1 to 32`);
    }
    this.rate = rate;
    this.channels = channels;
    this.#mixer = channels > 1 ? new Mixer(channels, rate) : null;
    this.#resampler = rate === SAMPLE_RATE ? null : new Resampler(rate);
  }

  convert(samples, isLast = false) {
    let signal = onScale(samples);
    signal = this.#mixer?.mix(signal, isLast) ?? signal;
    signal = this.#resampler?.resample(signal, isLast) ?? signal;
    return new Int16Array(signal.length).map((_, index) =>
      Math.max(-FULL_SCALE, Math.min(nearest(signal[index]), FULL_SCALE - 1)),
    );
  }

  /** What was held back. It ends the stream. */
  flush() {
    return this.convert(new Int16Array(0), true);
  }
}

const STEP_SECONDS = 0.02;
const MEMORY = 0.96;
const SWITCH_RATIO = 1.4;
const SUDDEN_RATIO = 30;
const MEAN_BONUS = 2.5;

function variance(signal) {
  const mean = signal.reduce((sum, sample) => sum + sample, 0) / signal.length;
  return signal.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / signal.length;
}

/** Gives the channels' mean, or the loudest while a dead or inverted channel weakens the mean. */
class Mixer {
  #channels;
  #step;
  #energies;
  #pending = new Float32Array(0);
  #choice = 0;

  constructor(channels, rate) {
    this.#channels = channels;
    this.#step = nearest(rate * STEP_SECONDS) * channels;
    this.#energies = new Array(channels + 1).fill(0);
  }

  mix(samples, isLast) {
    const all = joined(Float32Array, [this.#pending, samples]);
    const whole = all.length - (all.length % (isLast ? this.#channels : this.#step));
    this.#pending = all.slice(whole);
    const steps = [];
    for (let at = 0; at < whole; at += this.#step) {
      steps.push(this.#mixStep(all.subarray(at, Math.min(at + this.#step, whole))));
    }
    return joined(Float32Array, steps);
  }

  #mixStep(frames) {
    const count = this.#channels;
    const blank = new Float32Array(frames.length / count);
    const channels = Array.from({ length: count }, (_, channel) =>
      blank.map((_, frame) => frames[frame * count + channel]),
    );
    const mean = blank.map(
      (_, frame) => channels.reduce((sum, channel) => Math.fround(sum + channel[frame]), 0) / count,
    );
    const now = [variance(mean) * MEAN_BONUS, ...channels.map(variance)];
    const isElsewhere = Math.max(...now) > SUDDEN_RATIO * now[this.#choice];
    const energies = isElsewhere ? now : now.map((each, n) => this.#energies[n] * MEMORY + each);
    const most = Math.max(...energies);
    if (most > SWITCH_RATIO * energies[this.#choice]) this.#choice = energies.indexOf(most);
    this.#energies = energies;
    return [mean, ...channels][this.#choice];
  }
}

const CUTOFF = 0.955;
const REACH = 68;
const KAISER_BETA = 9.6;
// On these grids every sum is exact in a double, so its order cannot matter.
const SAMPLE_GRID = 2 ** -4;
const WEIGHT_GRID = 2 ** -24;

function bessel(x) {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-18 * sum; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

/** A polyphase Kaiser-windowed sinc. */
class Resampler {
  #rate;
  #reach;
  #inputs; // from the first that the next output needs
  #phases = new Map();
  #taken = 0;
  #given = 0;

  constructor(rate) {
    this.#rate = rate;
    this.#reach = Math.ceil((REACH * Math.max(rate, SAMPLE_RATE)) / SAMPLE_RATE);
    this.#inputs = new Float64Array(this.#reach);
  }

  resample(samples, isLast) {
    const onGrid = samples.map((sample) => nearest(sample / SAMPLE_GRID) * SAMPLE_GRID);
    const padding = new Float64Array(isLast ? this.#reach + 1 : 0);
    const inputs = joined(Float64Array, [this.#inputs, onGrid, padding]);
    this.#taken += samples.length;
    const ready = isLast
      ? nearest((this.#taken * SAMPLE_RATE) / this.#rate)
      : Math.ceil(((this.#taken - this.#reach) * SAMPLE_RATE) / this.#rate);
    const outputs = new Float64Array(Math.max(ready - this.#given, 0));
    const first = this.#nextInput();
    for (let index = 0; index < outputs.length; index++, this.#given++) {
      const weights = this.#weights((this.#given * this.#rate) % SAMPLE_RATE);
      const at = this.#nextInput() - first;
      let sum = 0;
      for (let tap = 0; tap < weights.length; tap++) sum += weights[tap] * inputs[at + tap];
      outputs[index] = sum;
    }
    this.#inputs = inputs.slice(this.#nextInput() - first);
    return outputs;
  }

  #nextInput() {
    return Math.floor((this.#given * this.#rate) / SAMPLE_RATE);
  }

  #weights(phase) {
    if (!this.#phases.has(phase)) {
      const reach = this.#reach;
      const band = CUTOFF / Math.max(this.#rate / SAMPLE_RATE, 1);
      const peak = bessel(KAISER_BETA);
      const weights = new Float32Array(2 * reach + 1).map((_, tap) => {
        const offset = tap - reach - phase / SAMPLE_RATE;
        if (Math.abs(offset) >= reach) return 0;
        const angle = Math.PI * band * offset;
        const window = bessel(KAISER_BETA * Math.sqrt(1 - (offset / reach) ** 2)) / peak;
        const weight = band * (angle ? Math.sin(angle) / angle : 1) * window;
        return nearest(weight / WEIGHT_GRID) * WEIGHT_GRID;
      });
      this.#phases.set(phase, weights);
    }
    return this.#phases.get(phase);
  }
}
