// Finds PSK stations in a stream of audio, and keeps a receiver on each. docs/nodes/radio.md tells how the parts fit.
import { badInput, badSetting } from "../../base/errors";
import { RateConverter } from "../../signal/resample/rate-converter";
import { AudioHistory } from "./audio-history";
import { ClipMeter } from "./clipping";
import { baudsOf, keyingsAt, type ReceiveModeOptions } from "./mode-search";
import { checkCarrier } from "./modes";
import { NoiseBlanker } from "./noise-blanker";
import { OpenChannel } from "./open-channel";
import { historySymbols, Skimmer } from "./skimmer";
import type { TranscriptListener } from "./transcript";

export interface PskDemodulatorOptions extends ReceiveModeOptions {
  /** The carrier to listen near. Without it, every station in the passband is decoded. */
  frequencyHz?: number;
  /** False also prints what is probably noise. */
  squelch?: boolean;
}

const VOICE_RATE_HZ = 8000;
/** The rate converter is flat up to this share of its output rate. */
const FLAT_SHARE = 0.45;
const MIN_INPUT_RATE_HZ = 1000;
const MIN_SYMBOL_SAMPLES = 16;
const MAX_SYMBOL_SAMPLES = 16_000;
/** Silence of this many scans at the end of a stream pushes the last symbols through the filters and the search. */
const FLUSH_SCANS = 4;

/** The rate to work at: that of a voice channel, or the multiple of it that the signal needs. */
export function workingRateHz(options: PskDemodulatorOptions): number {
  const baud = Math.max(...baudsOf(options));
  const neededHz = Math.max(((options.frequencyHz ?? 0) + baud) / FLAT_SHARE, MIN_SYMBOL_SAMPLES * baud);
  return VOICE_RATE_HZ * Math.ceil(neededHz / VOICE_RATE_HZ);
}

function checkRates(inputRateHz: number, symbolSamples: number): void {
  if (inputRateHz < MIN_INPUT_RATE_HZ) {
    throw badInput(`Audio sampled at ${inputRateHz} Hz is too slow for PSK. Record at 8000 Hz or more.`);
  }
  if (symbolSamples > MAX_SYMBOL_SAMPLES) {
    throw badSetting("The carrier is too high for so slow a mode. Lower the frequency, or raise the baud rate.");
  }
}

/** Decodes a stream. All its work is timed by the count of samples, so how the stream is cut makes no difference. */
export class PskDemodulator {
  private readonly history: AudioHistory;
  private readonly converter: RateConverter | undefined;
  private readonly clipping: ClipMeter;
  private readonly blanker: NoiseBlanker;
  /** One for each baud rate, the slowest first. */
  private readonly skimmers: Skimmer[] = [];
  private readonly tickSamples: number;
  private openChannel: OpenChannel | undefined;
  private frequencyHz: number | undefined;
  private readonly squelch: boolean;

  constructor(
    private readonly inputRateHz: number,
    options: PskDemodulatorOptions,
    private readonly listener: TranscriptListener,
  ) {
    const bauds = baudsOf(options);
    if (options.frequencyHz !== undefined) checkCarrier(options.frequencyHz, bauds[0], inputRateHz);
    const sampleRateHz = workingRateHz(options);
    checkRates(inputRateHz, sampleRateHz / bauds[0]);
    const history = (this.history = new AudioHistory(Math.ceil((historySymbols(bauds[0]) * sampleRateHz) / bauds[0])));
    const squelch = (this.squelch = options.squelch ?? true);
    const clipping = (this.clipping = new ClipMeter(inputRateHz));
    const band = {
      topHz: Math.min(inputRateHz, sampleRateHz) / 2,
      clipping,
      skimmers: this.skimmers,
      squelch,
      listener,
    };
    for (const baud of bauds) {
      const keyings = keyingsAt(baud, options).filter(({ isWanted }) => isWanted || squelch);
      this.skimmers.push(
        new Skimmer({ history, baud, keyings, sampleRateHz, symbolSamples: sampleRateHz / baud }, band),
      );
    }
    this.tickSamples = Math.min(...this.skimmers.map(({ tickSamples }) => tickSamples));
    this.blanker = new NoiseBlanker(sampleRateHz, (samples, gain) => this.take(samples, gain));
    this.converter = inputRateHz === sampleRateHz ? undefined : new RateConverter(inputRateHz, sampleRateHz);
    this.tune(options.frequencyHz);
  }

  /** The frequencies of the stations that are being followed. */
  get frequenciesHz(): number[] {
    return this.skimmers.flatMap(({ stations }) => stations.map((station) => station.frequencyHz));
  }

  /** Listens near another frequency, or to the whole band. Transmissions outside the new range end. */
  tune(frequencyHz: number | undefined): void {
    if (frequencyHz !== undefined) checkCarrier(frequencyHz, this.skimmers[0].source.baud, this.inputRateHz);
    this.frequencyHz = frequencyHz;
    this.openChannel = undefined;
    for (const skimmer of this.skimmers) skimmer.tune(frequencyHz);
  }

  process(samples: Float32Array): void {
    for (let at = 0; at < samples.length;) {
      const piece = samples.subarray(at, at + this.clipping.room);
      this.blanker.process(this.converter?.process(piece) ?? piece);
      this.clipping.process(piece);
      at += piece.length;
    }
  }

  /** Ends the stream, and hands over the transmissions that are still open. */
  finish(): void {
    if (this.converter) this.blanker.process(this.converter.flush());
    this.blanker.flush();
    this.take(new Float32Array(FLUSH_SCANS * this.skimmers[0].scanSamples));
    for (const skimmer of this.skimmers) skimmer.stop();
    if (!this.skimmers.some((skimmer) => skimmer.hasFoundStation)) this.openChannel?.transcript.handOver();
  }

  private take(samples: Float32Array, gain = 1): void {
    const { history } = this;
    for (let at = 0; at < samples.length;) {
      const piece = samples.subarray(at, at + this.tickSamples - (history.end % this.tickSamples));
      history.append(piece, gain);
      at += piece.length;
      if (history.end % this.tickSamples === 0) this.tick();
    }
  }

  private tick(): void {
    const { skimmers, frequencyHz } = this;
    for (const skimmer of skimmers) if (this.history.end % skimmer.tickSamples === 0) skimmer.tick();
    if (this.squelch || frequencyHz === undefined || skimmers.some(({ stations }) => stations.length > 0)) {
      this.openChannel = undefined;
      return;
    }
    const [{ source, scope }] = skimmers;
    (this.openChannel ??= new OpenChannel(source, frequencyHz, this.listener)).advance(scope);
  }
}
