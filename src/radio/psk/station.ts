// Follows one station from its preamble to its end: the squelch, the characters, and when it is over.
import { type Acquired, neighbourIn, trialSamples } from "./acquire";
import type { BandScope } from "./band";
import type { BitHistory } from "./bit-history";
import { cutsIntoSignal } from "./matched-filter";
import {
  addEvidence,
  CERTAINTY_AGE,
  MAX_LOG_ODDS,
  Receiver,
  type DetectedSignal,
  type ReceiverInput,
} from "./receiver";
import { SAMPLER_DELAY } from "./sampler";
import type { Transcript } from "./transcript";
import { VARICODE, VaricodeReader } from "./varicode";
import { unzoomed } from "./zoom";

/** A bit is decided this many symbols late, when the detector and the squelch have seen what follows it. */
export const DELAY = 28;
const RING_MASK = 31;
/** This many ones, more than any two codes hold, are a postamble. */
const POSTAMBLE_SYMBOLS = 24;
/** Some programs close QPSK with a carrier that skips the code, and so decodes as nonsense. No text is this steady. */
const CARRIER_SYMBOLS = 16;
const IDLE_SYMBOLS = 20;
/** A preamble starts a new over after a silence this long: where text broke off, and where the sender was idling. */
const BREAK_SYMBOLS = { afterText: 12, afterIdle: 64 };
/** Over this many symbols the filter follows a neighbour that comes or goes. */
const MASK_SYMBOLS = 24;
/** With less noise than this share of its power, a station is clear: the plain filter serves it well. */
const CLEAR_NOISE_SHARE = 0.03;
/** The time that it takes to notice that a signal has gone. */
const FADE_OUT_SYMBOLS = 24;
/** Two signals are the same within these shares of the symbol rate, and of a symbol. */
const SAME_CARRIER = 0.06;
const SAME_TIMING = 0.2;
/** How long a station may fade out before its transmission counts as over. */
const HANG_SECONDS = 6;
const MIN_HANG_SYMBOLS = 48;
/** The two zeros before a character, and the symbol that their phase is measured from. */
const GAP_SYMBOLS = 3;
/** How long a signal's last symbol lingers in the filters. */
const TAIL_SYMBOLS = 3;
/** The squelch may open this many symbols early. A character there is noise, if a pause this long follows it. */
const EDGE_SYMBOLS = 10;
const PAUSE_SYMBOLS = 12;
const SCRAP = { brokenOffBytes: 2, bytes: 8, confidence: 0.5 };

interface Heard {
  position: number;
  power: number;
  evidence: number;
  logOdds: number;
  certainty: number;
}

function endsIn(bits: number, bit: 0 | 1, count: number): boolean {
  return ((bit ? ~bits : bits) & ((1 << count) - 1)) === 0;
}

export class Station {
  /** Its level in the spectrum, as of the last time that it was surely heard. */
  level = 0;
  /** The position up to which the signal was surely this station's. */
  claimedUntil: number;
  /** The position from which another receiver may take over without printing a character twice. */
  resumeAt: number;
  isOver = false;
  /** Where the signal was when it dropped out. What comes back may be another station, until it is recognised. */
  private lostAtHz: number | undefined;
  /** A silence that was long enough to part two overs, until it is clear what follows it. */
  private silence: { from: number; symbolsSince: number } | undefined;
  private wasIdleWhenHeard = false;
  private wasClear = false;
  private heardUntil: number;
  /** The noise power in each Hz around the station. */
  private noiseDensity = 0;
  private maskedAt = 0;
  /** The probability that the bits since the last character are right. */
  private certainty = 1;
  private isClosed = false;
  /** Symbols since the newest bits were last a long run of reversals. */
  private sinceIdle = Infinity;
  private readonly receiver: Receiver;
  private readonly reader = new VaricodeReader();
  private readonly recent: Heard[];
  private readonly foundAt: number;
  private count = 0;
  /** Of the decided symbols, how many in a row had the squelch open. */
  private openFor = 0;

  /** @param from the position to start at, which may lie well before the signal does. */
  constructor(
    readonly source: ReceiverInput,
    signal: DetectedSignal,
    from: number,
    private readonly squelch: boolean,
    readonly transcript: Transcript,
  ) {
    this.receiver = new Receiver(source, signal, from);
    this.recent = Array.from({ length: RING_MASK + 1 }, () => ({
      position: 0,
      power: 0,
      evidence: 0,
      logOdds: 0,
      certainty: 1,
    }));
    this.heardUntil = this.claimedUntil = this.resumeAt = from;
    this.foundAt = source.history.end;
  }

  get frequencyHz(): number {
    return this.receiver.frequencyHz;
  }

  /** The centre of the symbol that was read last. */
  get symbolPosition(): number {
    return this.receiver.sampler.position;
  }

  get bitHistory(): BitHistory {
    return this.receiver.bitHistory;
  }

  /** Takes what the spectrum shows around the station: the noise, and the neighbours to reject. */
  survey(scope: BandScope): void {
    this.noiseDensity = scope.noiseDensity(this.frequencyHz);
    if (this.receiver.logOdds > 0 || this.count === 0) this.level = scope.level(this.frequencyHz);
    if (this.count < this.maskedAt + MASK_SYMBOLS) return;
    this.maskedAt = this.count;
    const { source, frequencyHz } = this;
    const { sampler } = this.receiver;
    if (!sampler.isRejecting && this.isClear) return;
    const mask = scope.rejectionMask(frequencyHz);
    const from = source.history.end - trialSamples(source);
    const neighbour =
      mask && cutsIntoSignal(mask) ? neighbourIn(unzoomed(source), scope, frequencyHz, from) : undefined;
    sampler.reject({ mask, neighbour });
  }

  private get isClear(): boolean {
    return this.receiver.noise < CLEAR_NOISE_SHARE * this.receiver.power;
  }

  get isLocked(): boolean {
    return this.lostAtHz === undefined;
  }

  /** Whether a signal that was found after a drop-out is this station, with the receiver still on it. */
  recognises({ carrier, position, hasPreamble }: Acquired): boolean {
    const { sampleRateHz, symbolSamples, baud } = this.source;
    const isAt = (frequencyHz: number): boolean => Math.abs(carrier * sampleRateHz - frequencyHz) < SAME_CARRIER * baud;
    const symbols = (this.receiver.sampler.position - position) / symbolSamples;
    if (!isAt(this.frequencyHz) || Math.abs(symbols - Math.round(symbols)) > SAME_TIMING) return false;
    if (hasPreamble && (!isAt(this.lostAtHz ?? this.frequencyHz) || this.silence !== undefined)) return false;
    this.lostAtHz = undefined;
    return true;
  }

  /** Reads the audio that has arrived. */
  advance(): void {
    const { receiver } = this;
    while (!this.isOver && receiver.next()) {
      const { position } = receiver.sampler;
      this.notePresence(position);
      // The rest of the postamble is followed to its end, or it would be taken for the start of the next station.
      if (this.isClosed) this.isOver = receiver.evidence < 0 || (receiver.detector.bits & 1) === 0;
      else this.read(position);
    }
  }

  /** Ends the transmission here, and reads no further. */
  stop(): void {
    this.isOver = true;
    this.close();
  }

  /** Decides the bits that are still open, down to an age in symbols, and hands the transmission over. */
  private close(youngestAge = 0): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.lostAtHz = undefined;
    this.claimedUntil = this.heardUntil;
    for (let age = DELAY - 1; age >= youngestAge; age--) this.decide(age);
    if (!(this.squelch && this.isScrap)) this.transcript.handOver();
  }

  /** With no postamble, mere spaces or a character or two from a noisy signal. Or a few among more that were lost. */
  private get isScrap(): boolean {
    const { length, confidence, isBlank } = this.transcript;
    if (this.isOver && isBlank) return true;
    if (this.isOver && !this.wasClear && length <= SCRAP.brokenOffBytes) return true;
    return length <= SCRAP.bytes && confidence < SCRAP.confidence;
  }

  private read(position: number): void {
    const { symbolPower, evidence, logOdds, detector, sampler, keying } = this.receiver;
    const heard = this.recent[this.count++ & RING_MASK];
    heard.position = position;
    heard.power = symbolPower;
    heard.evidence = evidence;
    heard.logOdds = logOdds;
    heard.certainty = 1;
    this.heard(CERTAINTY_AGE).certainty = this.receiver.certainty;
    this.decide(DELAY);
    // What lies before the place where the station was found may be a carrier for tuning up, or mere noise.
    if (position < this.foundAt && this.transcript.isEmpty) return;
    // The sampler has seen further than the detector.
    const ones = sampler.steadyFor > POSTAMBLE_SYMBOLS ? POSTAMBLE_SYMBOLS + 1 - SAMPLER_DELAY : POSTAMBLE_SYMBOLS;
    if (logOdds === MAX_LOG_ODDS && endsIn(detector.bits, 1, ones)) this.close();
    else if (keying.phases === 4 && sampler.steadyFor >= CARRIER_SYMBOLS) {
      this.close(sampler.steadyFor - SAMPLER_DELAY + GAP_SYMBOLS);
    } else if (this.silence && logOdds === MAX_LOG_ODDS && endsIn(detector.bits, 0, IDLE_SYMBOLS)) {
      // The preamble belongs to the next over, which is found anew.
      this.heardUntil = this.silence.from;
      this.close(DELAY);
      this.isOver = true;
    } else if (this.hasGone(position)) this.stop();
  }

  private notePresence(position: number): void {
    const { logOdds, detector } = this.receiver;
    const { symbolSamples } = this.source;
    this.sinceIdle++;
    if (logOdds < 0 && position > this.foundAt) this.lostAtHz ??= this.frequencyHz;
    const breakSymbols = this.wasIdleWhenHeard ? BREAK_SYMBOLS.afterIdle : BREAK_SYMBOLS.afterText;
    if (logOdds < 0 && !this.transcript.isEmpty && position - this.heardUntil > breakSymbols * symbolSamples) {
      this.silence = { from: this.silence?.from ?? this.heardUntil, symbolsSince: 0 };
    }
    if (this.silence && logOdds > 0 && ++this.silence.symbolsSince > DELAY) this.silence = undefined;
    if (logOdds < MAX_LOG_ODDS) return;
    this.heardUntil = position + TAIL_SYMBOLS * symbolSamples;
    if (this.isLocked) this.claimedUntil = this.heardUntil;
    this.wasClear ||= this.isClear;
    this.wasIdleWhenHeard = endsIn(detector.bits, 0, IDLE_SYMBOLS);
    if (this.wasIdleWhenHeard) this.sinceIdle = 0;
  }

  private hasGone(position: number): boolean {
    const { receiver } = this;
    const { sampleRateHz, symbolSamples } = this.source;
    // QPSK closes with reversals, which only the silence after them tells from a pause in the typing.
    if (receiver.keying.phases === 4 && receiver.logOdds < 0 && this.sinceIdle < FADE_OUT_SYMBOLS) return true;
    return position - this.heardUntil > Math.max(HANG_SECONDS * sampleRateHz, MIN_HANG_SYMBOLS * symbolSamples);
  }

  /** Whether the signal was there `age` symbols ago, by the evidence both before and since. */
  private wasPresent(age: number): boolean {
    let hindsight = 0;
    for (let later = 0; later < age; later++) hindsight = addEvidence(hindsight, this.heard(later).evidence);
    return this.heard(age).logOdds + hindsight >= 0;
  }

  private heard(age: number): Heard {
    return this.recent[(this.count - 1 - age) & RING_MASK];
  }

  private decide(age: number): void {
    if (age >= this.count) return;
    const { bits } = this.receiver.detector;
    const bit = (bits >>> age) & 1;
    const isPresent = this.wasPresent(age);
    this.openFor = isPresent ? this.openFor + 1 : 0;
    const { position, power, certainty } = this.heard(age);
    this.certainty = Math.min(this.certainty, certainty);
    if (isPresent) this.transcript.measure(position, this.frequencyHz, power, this.noiseDensity);

    const byte = this.reader.push(bit);
    if (byte === undefined) return;
    const characterCertainty = this.certainty;
    this.certainty = 1;
    const openBefore = this.openFor - VARICODE[byte].length - 2;
    const idlesNext = age >= PAUSE_SYMBOLS && (bits >>> (age - PAUSE_SYMBOLS)) % (1 << PAUSE_SYMBOLS) === 0;
    const isBeforePreamble = idlesNext && openBefore < EDGE_SYMBOLS;
    // Two tones of other stations can open the squelch for a moment, but neither cleanly nor for long.
    const isFleeting = this.transcript.isEmpty && this.receiver.logOdds < 0 && !this.wasClear;
    const passes = openBefore >= GAP_SYMBOLS && !isBeforePreamble && !isFleeting;
    if (!passes && (this.squelch || this.transcript.isEmpty)) return this.transcript.skip();
    this.transcript.keying = this.receiver.keying;
    this.transcript.add(byte, passes ? characterCertainty : 0);
    // The next character needs the gap before it.
    if (passes) this.resumeAt = position - GAP_SYMBOLS * this.source.symbolSamples;
  }
}
