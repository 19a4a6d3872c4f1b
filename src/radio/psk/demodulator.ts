// Finds PSK stations in a stream of audio, and keeps a receiver on each. docs/nodes/radio.md tells how the parts fit.
import { badInput, badSetting } from "../../base/errors";
import { RateConverter } from "../../signal/resample/rate-converter";
import { AudioHistory } from "./audio-history";
import { NoiseBlanker } from "./noise-blanker";
import { acquire, type Acquired } from "./acquire";
import { BandScope, type Hump, MIN_SPACING } from "./band";
import { checkCarrier, keyingOf, type ModeOptions } from "./modes";
import { OpenChannel } from "./open-channel";
import type { ReceiverInput } from "./receiver";
import { Station } from "./station";
import { type TranscriptListener, Transcript } from "./transcript";

export interface PskDemodulatorOptions extends ModeOptions {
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
/** A station is decoded from this far before the moment it is found, so that no character is lost meanwhile. */
const LOOK_BACK_SYMBOLS = 160;
const SCAN_SYMBOLS = 8;
/** While the station on a set frequency is heard, the spectrum is needed only for the noise beside it. */
const SETTLED_SCAN_SYMBOLS = 256;
/** A hump that held no station is looked into again after this long, or once it has grown by this factor. */
const RETRY_SYMBOLS = 20;
const GROWTH = 1.15;
const MAX_STATIONS = 64;
/** How far from the set frequency a station is looked for: this many symbol rates, or Hz where that is more. */
const CAPTURE = { bauds: 0.75, hz: 20 };

/** The rate to work at: that of a voice channel, or the multiple of it that the signal needs. */
export function workingRateHz(options: PskDemodulatorOptions): number {
  const { baud } = keyingOf(options);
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

interface Trace {
  frequencyHz: number;
  position: number;
}

/** Decodes a stream. All its work is timed by the count of samples, so how the stream is cut makes no difference. */
export class PskDemodulator {
  private readonly source: ReceiverInput;
  private readonly converter: RateConverter | undefined;
  private readonly blanker: NoiseBlanker;
  private readonly scope: BandScope;
  private readonly tickSamples: number;
  private stations: Station[] = [];
  /** Where stations were last heard, so that their audio is not decoded twice. */
  private ended: Trace[] = [];
  /** Humps that were looked into in vain. They go to the back of the queue. */
  private refused: (Trace & Hump)[] = [];
  private queue: Hump[] = [];
  private openChannel: OpenChannel | undefined;
  private hasFoundStation = false;
  private frequencyHz: number | undefined;
  private readonly squelch: boolean;

  constructor(
    private readonly inputRateHz: number,
    options: PskDemodulatorOptions,
    private readonly listener: TranscriptListener,
  ) {
    const keying = keyingOf(options);
    if (options.frequencyHz !== undefined) checkCarrier(options.frequencyHz, keying.baud, inputRateHz);
    const sampleRateHz = workingRateHz(options);
    const symbolSamples = sampleRateHz / keying.baud;
    checkRates(inputRateHz, symbolSamples);
    const history = new AudioHistory(Math.ceil((LOOK_BACK_SYMBOLS + 4) * symbolSamples));
    this.source = { history, keying, sampleRateHz, symbolSamples };
    this.squelch = options.squelch ?? true;
    this.tickSamples = Math.round(symbolSamples);
    this.blanker = new NoiseBlanker(sampleRateHz, (samples) => this.take(samples));
    this.scope = new BandScope(this.source);
    this.converter = inputRateHz === sampleRateHz ? undefined : new RateConverter(inputRateHz, sampleRateHz);
    this.frequencyHz = options.frequencyHz;
  }

  /** The frequencies of the stations that are being followed. */
  get frequenciesHz(): number[] {
    return this.stations.map((station) => station.frequencyHz);
  }

  /** Listens near another frequency, or to the whole band. Transmissions outside the new range end. */
  tune(frequencyHz: number | undefined): void {
    if (frequencyHz !== undefined) checkCarrier(frequencyHz, this.source.keying.baud, this.inputRateHz);
    this.frequencyHz = frequencyHz;
    this.queue = [];
    this.openChannel = undefined;
    const [lowestHz, highestHz] = this.range();
    for (const station of this.stations) {
      if (station.frequencyHz < lowestHz || station.frequencyHz > highestHz) station.stop();
    }
    this.retire();
  }

  process(samples: Float32Array): void {
    this.blanker.process(this.converter?.process(samples) ?? samples);
  }

  /** Ends the stream, and hands over the transmissions that are still open. */
  finish(): void {
    if (this.converter) this.blanker.process(this.converter.flush());
    this.blanker.flush();
    // Silence pushes the last symbols through the filters, and gives the last stations their turn to be found.
    this.take(new Float32Array(2 * SCAN_SYMBOLS * this.tickSamples));
    for (const station of this.stations) station.stop();
    this.retire();
    if (!this.hasFoundStation) this.openChannel?.transcript.handOver();
  }

  private take(samples: Float32Array): void {
    const { history } = this.source;
    for (let at = 0; at < samples.length;) {
      const piece = samples.subarray(at, at + this.tickSamples - (history.end % this.tickSamples));
      history.append(piece);
      at += piece.length;
      if (history.end % this.tickSamples === 0) this.tick();
    }
  }

  /** Once a symbol. Only one hump is looked into each time, which bounds the work on a band full of other signals. */
  private tick(): void {
    for (const station of this.stations) station.advance();
    this.retire();
    const isSettled = this.frequencyHz !== undefined && this.stations.some((station) => station.isLocked);
    const scanSymbols = isSettled ? SETTLED_SCAN_SYMBOLS : SCAN_SYMBOLS;
    if (this.source.history.end % (scanSymbols * this.tickSamples) === 0) this.scan();
    const hump = this.queue.shift();
    if (hump) this.lookInto(hump);
    if (this.squelch || this.frequencyHz === undefined || this.stations.length > 0) this.openChannel = undefined;
    else (this.openChannel ??= new OpenChannel(this.source, this.frequencyHz, this.listener)).advance(this.scope);
  }

  private range(): [number, number] {
    const { keying, sampleRateHz } = this.source;
    const topHz = Math.min(this.inputRateHz, sampleRateHz) / 2;
    if (this.frequencyHz === undefined) return [keying.baud, topHz - keying.baud];
    const captureHz = Math.max(CAPTURE.hz, CAPTURE.bauds * keying.baud);
    return [this.frequencyHz - captureHz, this.frequencyHz + captureHz];
  }

  private near<T extends { frequencyHz: number }>(items: T[], frequencyHz: number): T[] {
    return items.filter((item) => Math.abs(item.frequencyHz - frequencyHz) < MIN_SPACING * this.source.keying.baud);
  }

  private isTaken(frequencyHz: number): boolean {
    return this.near(this.stations, frequencyHz).some((station) => station.isLocked);
  }

  private get oldestPosition(): number {
    return this.source.history.end - LOOK_BACK_SYMBOLS * this.source.symbolSamples;
  }

  /** The position from which the audio near a frequency has not been decoded yet. */
  private freshFrom(frequencyHz: number): number {
    return Math.max(
      this.oldestPosition,
      -4 * this.source.symbolSamples,
      ...this.near(this.ended, frequencyHz).map(({ position }) => position),
      ...this.near(this.stations, frequencyHz).map(({ claimedUntil }) => claimedUntil),
    );
  }

  private scan(): void {
    this.ended = this.ended.filter(({ position }) => position > this.oldestPosition);
    const { end } = this.source.history;
    this.refused = this.refused.filter(({ position }) => position > this.oldestPosition);
    // A station may have drifted out of the range.
    const edgesHz = [...this.range(), ...this.frequenciesHz];
    const due = this.scope.scan(Math.min(...edgesHz), Math.max(...edgesHz)).flatMap((hump) => {
      if (this.isTaken(hump.frequencyHz) || (hump.isOnSkirt && this.frequencyHz === undefined)) return [];
      const last = this.near(this.refused, hump.frequencyHz).at(-1);
      if (!last || hump.level > GROWTH * last.level) return [{ hump, triedAt: 0 }];
      return end - last.position > RETRY_SYMBOLS * this.source.symbolSamples ? [{ hump, triedAt: last.position }] : [];
    });
    this.queue = due.sort((a, b) => a.triedAt - b.triedAt).map(({ hump }) => hump);
    for (const station of this.stations) station.noiseDensity = this.scope.noiseDensity(station.frequencyHz);
  }

  private lookInto(hump: Hump): void {
    if (this.stations.length >= MAX_STATIONS) return;
    const signal = acquire(this.source, hump.frequencyHz, this.freshFrom(hump.frequencyHz));
    if (signal) this.follow(signal);
    else this.refused.push({ ...hump, position: this.source.history.end });
  }

  private follow(signal: Acquired): void {
    const frequencyHz = signal.carrier * this.source.sampleRateHz;
    if (this.isTaken(frequencyHz)) return;
    const lost = this.near(this.stations, frequencyHz);
    if (lost.some((station) => station.recognises(signal))) return;
    const from = Math.max(this.freshFrom(frequencyHz), ...lost.map(({ resumeAt }) => resumeAt));
    this.stations = this.stations.filter((station) => !lost.includes(station));
    // Without a new preamble it is the same transmission, back from a fade that its receiver did not survive.
    const resumed = signal.hasPreamble ? undefined : lost.shift();
    for (const station of lost) station.transcript.handOver();
    const transcript = resumed?.transcript ?? new Transcript(this.source, this.listener);
    const station = new Station(this.source, signal, from, this.squelch, transcript);
    station.noiseDensity = this.scope.noiseDensity(frequencyHz);
    station.advance();
    this.stations.push(station);
    this.hasFoundStation = true;
  }

  private retire(): void {
    if (!this.stations.some((station) => station.isOver)) return;
    for (const { isOver, frequencyHz, claimedUntil } of this.stations) {
      if (isOver) this.ended.push({ frequencyHz, position: claimedUntil });
    }
    this.stations = this.stations.filter((station) => !station.isOver);
  }
}
