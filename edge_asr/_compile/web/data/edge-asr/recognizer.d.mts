// Times are seconds from the start of the stream, and confidences run from 0 to 1.

export type SlotValue = string | number;
export type Span = [start: number, end: number];
export type Reason =
  | "no_speech"
  | "low_confidence"
  | "decoy"
  | "not_woken"
  | "incomplete"
  | "too_long";

export interface Word {
  text: string;
  start: number;
  end: number;
  confidence: number;
}

export interface Waking {
  phrase: string;
  start: number;
  end: number;
  confidence: number;
}

interface Utterance<Intent, Slot extends string> {
  /** The words as the grammar spells them, without the wake phrase. */
  text: string;
  intent: Intent | null;
  slots: Partial<Record<Slot, SlotValue | SlotValue[]>>;
  confidence: number;
  start: number;
  end: number;
  words: Word[];
  slot_confidence: Partial<Record<Slot, number>>;
  /** When each slot that holds a wildcard was said. */
  slot_times?: Partial<Record<Slot, Span | Span[]>>;
  /** The wake phrase that it followed. */
  wake: string | null;
  /** The line that `edge-asr recognize --json` prints. */
  toLine(file?: string | null): string;
}

/** It has no text, intent, slots or words. */
interface Rejection {
  accepted: false;
  reason: Reason;
  /** The text that came nearest, which may be empty. */
  candidate: string;
  readonly candidateWords: Word[];
  /** The candidate's words that were in doubt. */
  doubtful: string[];
}

export type Result<Intent extends string = string, Slot extends string = string> = Utterance<
  Intent,
  Slot
> &
  ({ accepted: true } | Rejection);

export interface Options {
  /** The least confidence to accept. The default is 0.5; 0 forces a choice. */
  threshold?: number;
  /** Find the grammar's phrases inside running talk, with no rejections. */
  spot?: boolean;
  /** The pause that ends a command that cannot go on. */
  completePause?: number;
  /** The pause that ends a command that could go on. */
  extensiblePause?: number;
  /** The pause after which an unfinished command is given up. */
  incompletePause?: number;
  /** The wait for a command after the wake phrase. */
  wakeWindow?: number;
  /** How long after a command another needs no wake phrase. */
  followUp?: number;
  /** The longest utterance. */
  longest?: number;
  /** Called as soon as a wake phrase is heard. */
  onWake?: (waking: Waking) => void;
}

export class Recognizer<Intent extends string = string, Slot extends string = string> {
  private constructor();
  /** From the bytes of a `.easr` file that this version of edge-asr compiled. */
  static load(blob: Uint8Array | ArrayBuffer, options?: Options): Promise<Recognizer>;
  readonly intents: Intent[];
  /** The words so far of the command that is being fed; they may yet change. */
  readonly partial: string;
  /** Whether the wake window is open. */
  readonly awake: boolean;
  /** Opens the wake window as the wake phrase would. */
  wake(): void;
  /** Listens for some intents only, or with null for all. Call it between utterances. */
  activate(intents: readonly Intent[] | null): void;
  /**
   * Takes the next chunk of a stream, and returns the utterances that it ends. Floats run from -1
   * to 1, and channels are interleaved. A stream keeps the rate and the channels of its first
   * chunk, which are 16,000 Hz and 1 by default.
   */
  feed(
    samples: Int16Array | Float32Array,
    rate?: number,
    channels?: number,
  ): Result<Intent, Slot>[];
  /** Ends the stream, and returns what remains. The next chunk starts a new one at time 0. */
  finish(): Result<Intent, Slot>[];
  /** Drops the stream without a result. */
  reset(): void;
}
