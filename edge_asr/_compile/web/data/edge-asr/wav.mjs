// Uncompressed WAV, for where there is no decodeAudioData or its results must be exact.

const EXTENSIBLE = 0xfffe;
const PLACEHOLDER_SIZE = 0x7fff0000; // Programs that write to a pipe declare this or more, or zero.

function aLaw(byte) {
  const code = byte ^ 0x55;
  const [exponent, step] = [(code >> 4) & 7, (code & 15) << 4];
  const size = exponent ? (step + 0x108) << (exponent - 1) : step + 8;
  return code & 0x80 ? size : -size;
}

function muLaw(byte) {
  const code = ~byte;
  const size = ((((code & 15) << 3) + 0x84) << ((code >> 4) & 7)) - 0x84;
  return code & 0x80 ? -size : size;
}

// By format tag and bytes in a sample.
const READERS = {
  "1 1": (view, at) => (view.getUint8(at) - 128) / 2 ** 7,
  "1 2": (view, at) => view.getInt16(at, true) / 2 ** 15,
  "1 3": (view, at) => (view.getInt8(at + 2) * 65536 + view.getUint16(at, true)) / 2 ** 23,
  "1 4": (view, at, unusedBits) => (view.getInt32(at, true) << unusedBits) / 2 ** 31,
  "3 4": (view, at) => view.getFloat32(at, true),
  "3 8": (view, at) => view.getFloat64(at, true),
  "6 1": (view, at) => aLaw(view.getUint8(at)) / 2 ** 15,
  "7 1": (view, at) => muLaw(view.getUint8(at)) / 2 ** 15,
};

const tagAt = (bytes, at) => String.fromCharCode(...bytes.subarray(at, at + 4));

export function isWav(bytes) {
  return /^(RIFF|RF64)$/.test(tagAt(bytes, 0)) && tagAt(bytes, 8) === "WAVE";
}

export function readWav(file) {
  const bytes = file instanceof Uint8Array ? file : new Uint8Array(file);
  if (!isWav(bytes)) throw new Error("not a WAV file");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [at, size, format] = [12, 0, null];
  for (;;) {
    if (at + 8 > bytes.length) throw new Error("the WAV header is cut short");
    const tag = tagAt(bytes, at);
    size = view.getUint32(at + 4, true);
    at += 8;
    if (tag === "data") break;
    if (tag === "fmt " && size >= 16 && at + size <= bytes.length) {
      format = readFormat(view, at, size);
    }
    at += size;
    if (size % 2 && bytes[at] === 0) at++; // Some writers leave out the padding.
  }
  if (!format) throw new Error("the WAV header does not describe its samples");
  const { rate, channels, width, unusedBits, read } = format;
  const riffEnd = 8 + view.getUint32(4, true);
  const isFollowed =
    at < riffEnd && riffEnd < PLACEHOLDER_SIZE && /^[ -~]{4}$/.test(tagAt(bytes, at));
  const isKnown = size ? size < PLACEHOLDER_SIZE : isFollowed;
  const length = Math.min(isKnown ? size : Infinity, bytes.length - at);
  const samples = new Float32Array(Math.floor(length / (width * channels)) * channels);
  for (let n = 0; n < samples.length; n++) samples[n] = read(view, at + n * width, unusedBits);
  return { samples, rate, channels };
}

function readFormat(view, at, size) {
  const field = (offset) => view.getUint16(at + offset, true);
  const [channels, frameBytes, bits] = [field(2), field(12), field(14)];
  const isExtensible = field(0) === EXTENSIBLE && size >= 26;
  const encoding = field(isExtensible ? 24 : 0);
  let [width, unusedBits] = [Math.ceil(bits / 8), 0];
  if (encoding === 1 && width === 3 && frameBytes === channels * 4) {
    // ALSA's S24_LE fills the low bits. The extensible format fills the high ones.
    [width, unusedBits] = [4, isExtensible ? 0 : 32 - bits];
  }
  const read = READERS[`${encoding} ${width}`];
  if (!read) throw new Error("the WAV file is compressed; convert it to PCM");
  if (!channels || frameBytes !== channels * width) {
    throw new Error("the WAV header contradicts itself");
  }
  return { rate: view.getUint32(at + 4, true), channels, width, unusedBits, read };
}
