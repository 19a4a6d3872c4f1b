// Finds the stations of one baud rate, and keeps a receiver on each.
import { acquire, type Acquired, trialSamples, trialScale } from "./acquire";
import { BandScope, MIN_SPACING, type Peak } from "./band";
import { type ClipMeter, withoutClippingProducts } from "./clipping";
import { isHarmonicOf } from "./harmonics";
import { MASKED_SYMBOLS } from "./matched-filter";
import { keyingsAt } from "./mode-search";
import { STANDARD_BAUD } from "./modes";
import type { ReceiverInput } from "./receiver";
import { Station } from "./station";
import { Transcript, type TranscriptListener } from "./transcript";
import { unzoomed, Zoom } from "./zoom";

/** A station is decoded from this far before the moment it is found, so that no character is lost meanwhile. */
const LOOK_BACK_SYMBOLS = 160;
/** At 31 baud. Faster modes take as long, up to `MAX_SCAN_SYMBOLS`. */
const SCAN_SYMBOLS = 8;
const MAX_SCAN_SYMBOLS = 32;
/** While the station on a set frequency is heard, the spectrum is needed only for what lies beside it. */
const SETTLED_SCANS = 8;
/** A peak that held no station is looked into again after this many scans: the more, the more often that happened. */
const RETRY_SCANS = [1, 2, 2, 2, 3, 3, 4];
const SKIRT_RETRY_SCANS = [2, 4, 8];
/** One that has grown by this factor counts as new. A station's skirt rises and falls with its text. */
const GROWTH = 1.4;
const SKIRT_GROWTH = 5;
/** Stations of two baud rates cannot be told apart within this share of their sum. */
const MIXED_SPACING = 0.6;
const MAX_STATIONS = 64;
/** How far from the set frequency a station is looked for: this many symbol rates, or Hz where that is more. */
const CAPTURE = { bauds: 0.75, hz: 20 };
/** A copy has less than this share of its original's level. Full modulation by hum gives a quarter. */
const COPY_LEVEL = 0.4;
/** Before a signal is followed, this many of the strongest peaks are looked into, as one may be its original. */
const ORIGINALS = 3;
/** A narrow filter turns PSK of these many times its baud rate into something much like its own. */
const FASTER = [2, 4, 8];
const FASTEST_BAUD = 250;
/** The signal then lies within this many of the faster one's symbol rates from its carrier. */
const FASTER_REACH = 0.55;

/** The audio that a skimmer needs to be kept. */
export function historySymbols(baud: number): number {
  return trialScale(baud) * LOOK_BACK_SYMBOLS + MASKED_SYMBOLS + 4;
}

/** What the skimmers of one stream share. */
export interface SharedBand {
  topHz: number;
  clipping: ClipMeter;
  skimmers: readonly Skimmer[];
  squelch: boolean;
  listener: TranscriptListener;
}

interface Refusal extends Peak {
  position: number;
  /** How many came before it, without a break. */
  repeats: number;
}

export class Skimmer {
  readonly scope: BandScope;
  readonly tickSamples: number;
  /** The samples from one scan of the spectrum to the next. */
  readonly scanSamples: number;
  stations: Station[] = [];
  hasFoundStation = false;
  private readonly zoom: Zoom;
  /** The samples from one look into a peak to the next. A faster mode's trial is longer, and fewer fit the band. */
  private readonly lookSamples: number;
  /** Kept for as long as their audio is, so that it is not decoded twice. */
  private ended: Station[] = [];
  /** Peaks that were looked into in vain. They go to the back of the queue. */
  private refusals: Refusal[] = [];
  /** Those of the last scan, the strongest first. */
  private peaks: Peak[] = [];
  private queue: Peak[] = [];
  private frequencyHz: number | undefined;

  constructor(
    readonly source: ReceiverInput,
    private readonly band: SharedBand,
  ) {
    this.scope = new BandScope(source);
    this.tickSamples = Math.round(source.symbolSamples);
    const scanSymbols = Math.min(MAX_SCAN_SYMBOLS, SCAN_SYMBOLS * Math.ceil(source.baud / STANDARD_BAUD));
    this.scanSamples = scanSymbols * this.tickSamples;
    this.lookSamples = (scanSymbols / SCAN_SYMBOLS) ** 2 * this.tickSamples;
    this.zoom = new Zoom(
      source,
      Math.ceil(trialSamples(source) + (MASKED_SYMBOLS + 2) * source.symbolSamples + this.scanSamples),
    );
  }

  tune(frequencyHz: number | undefined): void {
    this.frequencyHz = frequencyHz;
    this.queue = [];
    this.peaks = [];
    const [lowestHz, highestHz] = this.range();
    for (const station of this.stations) {
      if (station.frequencyHz < lowestHz || station.frequencyHz > highestHz) station.stop();
    }
    this.retire();
  }

  stop(): void {
    for (const station of this.stations) station.stop();
    this.retire();
  }

  /** Once a symbol. Only one peak is looked into each time, which bounds the work on a band full of other signals. */
  tick(): void {
    for (const station of this.stations) station.advance();
    this.retire();
    const isSettled =
      this.frequencyHz !== undefined &&
      this.band.skimmers.some(({ stations }) => stations.some((station) => station.isLocked));
    const { end } = this.source.history;
    if (end % ((isSettled ? SETTLED_SCANS : 1) * this.scanSamples) === 0) this.scan();
    const peak = end % this.lookSamples === 0 && this.queue.shift();
    if (peak) this.lookInto(peak, ORIGINALS);
  }

  private range(): [number, number] {
    const { baud } = this.source;
    if (this.frequencyHz === undefined) return [baud, this.band.topHz - baud];
    const captureHz = Math.max(CAPTURE.hz, CAPTURE.bauds * baud);
    return [this.frequencyHz - captureHz, this.frequencyHz + captureHz];
  }

  private near<T extends { frequencyHz: number }>(items: T[], frequencyHz: number, bauds = MIN_SPACING): T[] {
    return items.filter((item) => Math.abs(item.frequencyHz - frequencyHz) < bauds * this.source.baud);
  }

  /** Whether a station of any baud rate is being read there. */
  private isTaken(frequencyHz: number): boolean {
    return this.band.skimmers.some((skimmer) => {
      const spacingHz =
        skimmer === this ? MIN_SPACING * this.source.baud : MIXED_SPACING * (this.source.baud + skimmer.source.baud);
      return skimmer.stations.some((each) => each.isLocked && Math.abs(each.frequencyHz - frequencyHz) < spacingHz);
    });
  }

  private get oldestPosition(): number {
    const { history, baud, symbolSamples } = this.source;
    return history.end - trialScale(baud) * LOOK_BACK_SYMBOLS * symbolSamples;
  }

  /** The position from which the audio near a frequency has not been decoded yet. */
  private freshFrom(frequencyHz: number): number {
    const known = this.band.skimmers.flatMap((skimmer) =>
      skimmer.near([...skimmer.ended, ...skimmer.stations], frequencyHz),
    );
    return Math.max(
      this.oldestPosition,
      -4 * this.source.symbolSamples,
      ...known.map(({ claimedUntil }) => claimedUntil),
    );
  }

  private lastRefusal(peak: Peak): Refusal | undefined {
    const last = this.near(this.refusals, peak.frequencyHz, 0.5).at(-1);
    return last && peak.level < (this.isOnStationSkirt(peak) ? SKIRT_GROWTH : GROWTH) * last.level ? last : undefined;
  }

  private scan(): void {
    const { history } = this.source;
    this.zoom.refresh();
    this.ended = this.ended.filter(({ claimedUntil }) => claimedUntil > this.oldestPosition);
    this.refusals = this.refusals.filter(({ position }) => position > this.oldestPosition);
    // A station may have drifted out of the range.
    const edgesHz = [...this.range(), ...this.stations.map((station) => station.frequencyHz)];
    const peaks = this.scope.scan(Math.min(...edgesHz), Math.max(...edgesHz));
    this.peaks = withoutClippingProducts(peaks, this.band.clipping, this.source.baud).filter(
      (peak) => !peak.isNarrow && !this.isTaken(peak.frequencyHz),
    );
    const due = this.peaks.map((peak) => {
      const last = this.lastRefusal(peak);
      if (!last) return { peak, dueAt: history.end - 2 * this.scanSamples };
      const waits = this.isOnStationSkirt(peak) ? SKIRT_RETRY_SCANS : RETRY_SCANS;
      return { peak, dueAt: last.position + (waits[Math.min(last.repeats, waits.length - 1)] - 1) * this.scanSamples };
    });
    this.queue = due
      .filter(({ dueAt }) => dueAt <= history.end)
      .sort((a, b) => a.dueAt - b.dueAt)
      .map(({ peak }) => peak);
    for (const station of this.stations) station.survey(this.scope);
  }

  private lookInto(peak: Peak, originals: number): void {
    if (this.stations.length >= MAX_STATIONS || this.isTaken(peak.frequencyHz)) return;
    const { source, scope } = this;
    const from = Math.max(this.freshFrom(peak.frequencyHz), source.history.end - trialSamples(source));
    // Cancelling a neighbour takes both its sidebands.
    const band = this.zoom.around(scope.coveringNeighbourHz(peak.frequencyHz) ?? peak.frequencyHz);
    const signal = acquire(band, peak.frequencyHz, from, scope);
    if (signal && !this.mayBeSplatter(peak, signal)) {
      const stronger = this.peaks.filter(({ level }) => COPY_LEVEL * level > peak.level);
      const known = this.stations.at(-1);
      for (const other of stronger.slice(0, originals)) {
        this.lookInto(other, 0);
        if (this.stations.at(-1) === known) continue;
        // Taking a station on is the longest step, so this peak waits for the next turn.
        this.queue.unshift(peak);
        return;
      }
      // An original may still be a moment short of its proof.
      const isEarly = !signal.isLasting && stronger.some(({ frequencyHz }) => !this.isTaken(frequencyHz));
      const isRefused =
        isEarly ||
        this.isCopy(signal, peak.level) ||
        this.isHarmonic(signal, from) ||
        this.isPartOfFaster(signal, from);
      if (!isRefused && this.follow(signal)) return;
    }
    const repeats = (this.lastRefusal(peak)?.repeats ?? -1) + 1;
    this.refusals.push({ ...peak, position: this.source.history.end, repeats });
  }

  private isOnStationSkirt({ skirtOfHz }: Peak): boolean {
    return skirtOfHz !== undefined && this.frequencyHz === undefined && this.isTaken(skirtOfHz);
  }

  /** On the skirt of a station, only a signal that is beyond doubt is taken for another. */
  private mayBeSplatter(peak: Peak, { isClean, isLasting, rejection }: Acquired): boolean {
    return this.isOnStationSkirt(peak) && !(isClean && isLasting) && rejection.neighbour === undefined;
  }

  private isPartOfFaster({ carrier }: Acquired, from: number): boolean {
    const { source } = this;
    return FASTER.some((times) => {
      const [baud, symbolSamples] = [times * source.baud, source.symbolSamples / times];
      const faster = unzoomed({ ...source, baud, symbolSamples, keyings: keyingsAt(baud, {}) });
      const frequencyHz = carrier * source.sampleRateHz;
      // Half its baud rate from its carrier, either sideband passes for a signal too.
      return [0, -0.5, 0.5].some((side) => {
        const found = baud <= FASTEST_BAUD && acquire(faster, frequencyHz + side * baud, from);
        return found && Math.abs(found.carrier * source.sampleRateHz - frequencyHz) < FASTER_REACH * baud;
      });
    });
  }

  private isCopy({ bitHistory }: Acquired, level: number): boolean {
    return [...this.stations, ...this.ended].some(
      (station) => level < COPY_LEVEL * station.level && bitHistory.repeats(station.bitHistory),
    );
  }

  private isHarmonic(signal: Acquired, from: number): boolean {
    const { skimmers, clipping } = this.band;
    return skimmers.some(({ stations, ended }) =>
      [...stations, ...ended].some((station) => isHarmonicOf(station, signal, from, clipping.sampleRateHz)),
    );
  }

  /** Gives false where the signal turns out to be that of a station which is being read. */
  private follow(signal: Acquired): boolean {
    const frequencyHz = signal.carrier * this.source.sampleRateHz;
    if (this.isTaken(frequencyHz)) return false;
    const lost = this.near(this.stations, frequencyHz);
    if (lost.some((station) => station.recognises(signal))) return true;
    const from = Math.max(this.freshFrom(frequencyHz), ...lost.map(({ resumeAt }) => resumeAt));
    this.stations = this.stations.filter((station) => !lost.includes(station));
    // Without a new preamble it is the same transmission, back from a fade that its receiver did not survive.
    const resumed = signal.hasPreamble ? undefined : lost.shift();
    for (const station of lost) station.transcript.handOver();
    const transcript = resumed?.transcript ?? new Transcript(this.source, this.band.listener);
    const station = new Station(this.source, signal, from, this.band.squelch, transcript);
    station.survey(this.scope);
    station.advance();
    this.stations.push(station);
    return (this.hasFoundStation = true);
  }

  private retire(): void {
    if (!this.stations.some((station) => station.isOver)) return;
    this.ended.push(...this.stations.filter((station) => station.isOver));
    this.stations = this.stations.filter((station) => !station.isOver);
  }
}
