import { decodeText } from "../../base/text";
import type { ReceiverInput } from "./receiver";
import { ECHO } from "./sampler";

/** One station's text, from its preamble to its end. */
export interface Transmission {
  text: string;
  /** The text as it was sent, before any character set is applied. */
  bytes: Uint8Array;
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
  character(text: string, frequencyHz: number): void;
  transmission(transmission: Transmission): void;
}

/** An endless transmission is handed over in parts of this size. */
const MAX_BYTES = 100_000;
const NOISE_BANDWIDTH_HZ = 2500;
/** The range that is reported: digital silence has no noise, and noise has no signal. */
const SNR_RANGE_DB = [-30, 60];
/** Turns a symbol's power into that of the audio. */
const POWER_SCALE = (1 + ECHO) ** 2 / 2;

/** The bytes in the UTF-8 sequence that starts with this one. */
function sequenceLength(byte: number): number {
  if (byte < 0xc2 || byte > 0xf4) return 1;
  return byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
}

/** Collects the text of a transmission and the measurements that go with it, and tells a listener. */
export class Transcript {
  private bytes: number[] = [];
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
  ) {}

  get isEmpty(): boolean {
    return this.bytes.length === 0;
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
  add(byte: number): void {
    const continuesSequence = (byte & 0xc0) === 0x80;
    if (!continuesSequence) this.print();
    this.bytes.push(byte);
    if (this.bytes.length - this.decoded < sequenceLength(this.bytes[this.decoded])) return;
    this.print();
    if (this.bytes.length >= MAX_BYTES) this.handOver();
  }

  /** Gives the listener the transmission, unless it holds no text, and starts the next. */
  handOver(): void {
    this.print();
    const { source, sums } = this;
    if (!this.isEmpty) {
      this.listener.transmission({
        text: this.text,
        bytes: Buffer.from(this.bytes),
        frequencyHz: sums.symbols > 0 ? sums.frequencyHz / sums.symbols : this.frequencyHz,
        snrDb: this.snrDb(),
        startSeconds: this.start / source.sampleRateHz,
        durationSeconds: (this.end - this.start) / source.sampleRateHz,
      });
    }
    this.bytes = [];
    this.text = "";
    this.decoded = 0;
    this.sums = { symbols: 0, frequencyHz: 0, power: 0, noiseDensity: 0 };
  }

  private print(): void {
    if (this.decoded === this.bytes.length) return;
    const rest = Buffer.from(this.bytes.slice(this.decoded));
    const text = rest[0] < 0x80 ? rest.toString() : decodeText(rest);
    this.decoded = this.bytes.length;
    this.text += text;
    for (const character of text) this.listener.character(character, this.frequencyHz);
  }

  private snrDb(): number {
    const { power, noiseDensity } = this.sums;
    const [lowestDb, highestDb] = SNR_RANGE_DB;
    const signal = POWER_SCALE * power - noiseDensity * this.source.keying.baud;
    if (signal <= 0) return lowestDb;
    return Math.max(lowestDb, Math.min(highestDb, 10 * Math.log10(signal / (noiseDensity * NOISE_BANDWIDTH_HZ))));
  }
}
