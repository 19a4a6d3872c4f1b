import { decodeText } from "../../base/text";
import type { NamedKeying } from "./mode-search";
import type { ReceiverInput } from "./receiver";
import { POSTCURSOR } from "./sampler";
import { senderOf } from "./sender";

/** One station's text, from its preamble to its end. */
export interface Transmission {
  text: string;
  /** The text as it was sent, before any character set is applied. */
  bytes: Uint8Array;
  /** Such as "BPSK31". */
  mode: string;
  /** For QPSK, whether it was on the reversed sideband. */
  reverse?: boolean;
  /** The sender's call sign, where the text shows it beyond doubt. */
  call?: string;
  /** From 0 to 1: an estimate of the share of its characters that were read right. */
  confidence: number;
  /** The carrier, averaged over the transmission. */
  frequencyHz: number;
  /** Signal power over the noise in 2500 Hz. */
  snrDb: number;
  /** From the start of the audio. */
  startSeconds: number;
  durationSeconds: number;
}

export interface TranscriptListener {
  /** A character, as soon as it is decided. */
  character(text: string, frequencyHz: number, mode: string): void;
  transmission(transmission: Transmission): void;
  /** A station that is not printed, because the demodulator is set to another mode. */
  otherMode?(keying: NamedKeying, frequencyHz: number): void;
}

/** An endless transmission is handed over in parts of this size. */
const MAX_BYTES = 100_000;
const NOISE_BANDWIDTH_HZ = 2500;
/** The range that is reported: digital silence has no noise, and noise has no signal. */
const SNR_RANGE_DB = [-30, 60];
/** Turns a symbol's power into that of the audio. */
const POWER_SCALE = (1 + POSTCURSOR) ** 2 / 2;

/** The bytes in the UTF-8 sequence that starts with this one. */
function sequenceLength(byte: number): number {
  if (byte < 0xc2 || byte > 0xf4) return 1;
  return byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
}

/** Collects the text of a transmission and the measurements that go with it, and tells a listener. */
export class Transcript {
  /** The mode that the station is read in. */
  keying: NamedKeying;
  private bytes: number[] = [];
  /** For each UTF-16 unit of `text`, the probability that it is right. */
  private certainties: number[] = [];
  private pendingCertainty = 1;
  /** Characters that the squelch held back: between those that it passed, and since the last. */
  private lost = { within: 0, since: 0 };
  private text = "";
  /** The bytes that `text` holds. The rest are an unfinished UTF-8 sequence. */
  private decoded = 0;
  private sums = { symbols: 0, frequencyHz: 0, power: 0, noiseDensity: 0 };
  private frequencyHz = 0;
  private start = 0;
  private end = 0;

  constructor(
    private readonly source: ReceiverInput,
    private readonly listener: TranscriptListener,
  ) {
    this.keying = source.keyings[0];
  }

  get isEmpty(): boolean {
    return this.bytes.length === 0;
  }

  /** The space has the shortest code, so it is what other signals are most easily read as. */
  get isBlank(): boolean {
    return this.bytes.every((byte) => byte === 0x20);
  }

  get length(): number {
    return this.bytes.length;
  }

  get confidence(): number {
    return this.certainties.reduce((sum, each) => sum + each, 0) / (this.certainties.length + this.lost.within);
  }

  /** Notes one symbol of the signal, with its power and the noise power in each Hz. */
  measure(position: number, frequencyHz: number, power: number, noiseDensity: number): void {
    const { sums } = this;
    if (sums.symbols++ === 0) this.start = Math.max(0, position);
    this.end = position;
    this.frequencyHz = frequencyHz;
    sums.frequencyHz += frequencyHz;
    sums.power += power;
    sums.noiseDensity += noiseDensity;
  }

  /**
   * Takes a byte. Each sequence is read by itself, as UTF-8 or else as the Windows-1252 of older programs, so that one
   * damaged byte spoils no others.
   */
  add(byte: number, certainty: number): void {
    if (!this.keying.isWanted) return this.listener.otherMode?.(this.keying, this.frequencyHz);
    const continuesSequence = (byte & 0xc0) === 0x80;
    if (!continuesSequence) this.print();
    this.bytes.push(byte);
    // Characters are missing before this one, so the word that it belongs to is in doubt.
    this.pendingCertainty *= this.lost.since > 0 ? certainty / 2 : certainty;
    this.lost = { within: this.lost.within + this.lost.since, since: 0 };
    if (this.bytes.length - this.decoded < sequenceLength(this.bytes[this.decoded])) return;
    this.print();
    if (this.bytes.length >= MAX_BYTES) this.handOver();
  }

  /** Notes a character that the squelch held back. */
  skip(): void {
    if (!this.isEmpty) this.lost.since++;
  }

  /** Gives the listener the transmission, unless it holds no text, and starts the next. */
  handOver(): void {
    this.print();
    const { source, sums, keying, certainties } = this;
    if (!this.isEmpty) {
      this.listener.transmission({
        text: this.text,
        bytes: Buffer.from(this.bytes),
        mode: keying.mode,
        reverse: keying.reverse,
        call: senderOf(this.text, certainties),
        confidence: this.confidence,
        frequencyHz: sums.symbols > 0 ? sums.frequencyHz / sums.symbols : this.frequencyHz,
        snrDb: this.snrDb(),
        startSeconds: this.start / source.sampleRateHz,
        durationSeconds: (this.end - this.start) / source.sampleRateHz,
      });
    }
    this.bytes = [];
    this.text = "";
    this.certainties = [];
    this.lost = { within: 0, since: 0 };
    this.decoded = 0;
    this.sums = { symbols: 0, frequencyHz: 0, power: 0, noiseDensity: 0 };
  }

  private print(): void {
    if (this.decoded === this.bytes.length) return;
    const rest = Buffer.from(this.bytes.slice(this.decoded));
    const text = rest[0] < 0x80 ? rest.toString() : decodeText(rest);
    this.decoded = this.bytes.length;
    this.text += text;
    while (this.certainties.length < this.text.length) this.certainties.push(this.pendingCertainty);
    this.pendingCertainty = 1;
    for (const character of text) this.listener.character(character, this.frequencyHz, this.keying.mode);
  }

  private snrDb(): number {
    const { power, noiseDensity } = this.sums;
    const [lowestDb, highestDb] = SNR_RANGE_DB;
    const signal = POWER_SCALE * power - noiseDensity * this.source.baud;
    if (signal <= 0) return lowestDb;
    return Math.max(lowestDb, Math.min(highestDb, 10 * Math.log10(signal / (noiseDensity * NOISE_BANDWIDTH_HZ))));
  }
}
