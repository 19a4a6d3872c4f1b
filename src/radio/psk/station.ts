// Follows one station from its preamble to its end: the squelch, the characters, and when it is over.
import type { Acquired } from "./acquire";
import { believe, CONVICTION, Receiver, type DetectedSignal, type ReceiverInput } from "./receiver";
import type { Transcript } from "./transcript";
import { VARICODE, VaricodeReader } from "./varicode";

/** A bit is decided this many symbols late, when the detector and the squelch have seen what follows it. */
export const DELAY = 28;
const RING_MASK = 31;
/** This many ones, more than any two codes hold, are a postamble. */
const POSTAMBLE_MASK = (1 << 24) - 1;
/** Some programs close QPSK with a carrier that skips the code, and so decodes as nonsense. No text is this steady. */
const CARRIER_SYMBOLS = 16;
const IDLE_MASK = (1 << 20) - 1;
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

interface Heard {
  position: number;
  power: number;
  evidence: number;
  belief: number;
}

export class Station {
  /** The noise power in each Hz around the station. The owner keeps it current. */
  noiseDensity = 0;
  /** The position up to which the signal was surely this station's. */
  claimedUntil: number;
  /** The position from which another receiver may take over without printing a character twice. */
  resumeAt: number;
  isOver = false;
  /** Where the signal was when it dropped out. What comes back may be another station, until it is recognised. */
  private lostAtHz: number | undefined;
  private heardUntil: number;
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
    private readonly source: ReceiverInput,
    signal: DetectedSignal,
    from: number,
    private readonly squelch: boolean,
    readonly transcript: Transcript,
  ) {
    this.receiver = new Receiver(source, signal, from);
    this.recent = Array.from({ length: RING_MASK + 1 }, () => ({ position: 0, power: 0, evidence: 0, belief: 0 }));
    this.heardUntil = this.claimedUntil = this.resumeAt = from;
    this.foundAt = source.history.end;
  }

  get frequencyHz(): number {
    return this.receiver.frequencyHz;
  }

  get isLocked(): boolean {
    return this.lostAtHz === undefined;
  }

  /** Whether a signal that was found after a drop-out is this station, with the receiver still on it. */
  recognises({ carrier, position, hasPreamble }: Acquired): boolean {
    const { sampleRateHz, symbolSamples, keying } = this.source;
    const isAt = (frequencyHz: number): boolean =>
      Math.abs(carrier * sampleRateHz - frequencyHz) < SAME_CARRIER * keying.baud;
    const symbols = (this.receiver.sampler.position - position) / symbolSamples;
    if (!isAt(this.frequencyHz) || Math.abs(symbols - Math.round(symbols)) > SAME_TIMING) return false;
    if (hasPreamble && !isAt(this.lostAtHz ?? this.frequencyHz)) return false;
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
    this.close();
    this.isOver = true;
  }

  /** Decides the bits that are still open, down to an age in symbols, and hands the transmission over. */
  private close(youngestAge = 0): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.lostAtHz = undefined;
    this.claimedUntil = this.heardUntil;
    for (let age = DELAY - 1; age >= youngestAge; age--) this.decide(age);
    this.transcript.handOver();
  }

  private read(position: number): void {
    const { symbolPower, evidence, belief, detector, steadyFor } = this.receiver;
    const heard = this.recent[this.count++ & RING_MASK];
    heard.position = position;
    heard.power = symbolPower;
    heard.evidence = evidence;
    heard.belief = belief;
    this.decide(DELAY);
    // What lies before the place where the station was found may be a carrier for tuning up, or mere noise.
    if (position < this.foundAt && this.transcript.isEmpty) return;
    if ((detector.bits & POSTAMBLE_MASK) === POSTAMBLE_MASK && belief === CONVICTION) this.close();
    else if (this.source.keying.phases === 4 && steadyFor >= CARRIER_SYMBOLS) this.close(steadyFor + GAP_SYMBOLS);
    else if (this.hasGone(position)) this.stop();
  }

  private notePresence(position: number): void {
    const { belief, detector } = this.receiver;
    this.sinceIdle++;
    if (belief < 0 && position > this.foundAt) this.lostAtHz ??= this.frequencyHz;
    if (belief < CONVICTION) return;
    this.heardUntil = position + TAIL_SYMBOLS * this.source.symbolSamples;
    if (this.isLocked) this.claimedUntil = this.heardUntil;
    if ((detector.bits & IDLE_MASK) === 0) this.sinceIdle = 0;
  }

  private hasGone(position: number): boolean {
    const { receiver } = this;
    const { keying, sampleRateHz, symbolSamples } = this.source;
    // QPSK closes with reversals, which only the silence after them tells from a pause in the typing.
    if (keying.phases === 4 && receiver.belief < 0 && this.sinceIdle < FADE_OUT_SYMBOLS) return true;
    return position - this.heardUntil > Math.max(HANG_SECONDS * sampleRateHz, MIN_HANG_SYMBOLS * symbolSamples);
  }

  /** Whether the signal was there `age` symbols ago, by the evidence both before and since. */
  private wasPresent(age: number): boolean {
    let hindsight = 0;
    for (let later = 0; later < age; later++) hindsight = believe(hindsight, this.heard(later).evidence);
    return this.heard(age).belief + hindsight >= 0;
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
    const { position, power } = this.heard(age);
    if (isPresent) this.transcript.measure(position, this.frequencyHz, power, this.noiseDensity);

    const byte = this.reader.push(bit);
    if (byte === undefined) return;
    const openBefore = this.openFor - VARICODE[byte].length - 2;
    const idlesNext = age >= PAUSE_SYMBOLS && (bits >>> (age - PAUSE_SYMBOLS)) % (1 << PAUSE_SYMBOLS) === 0;
    const isBeforePreamble = idlesNext && openBefore < EDGE_SYMBOLS;
    const passes = openBefore >= GAP_SYMBOLS && !isBeforePreamble;
    if (!passes && (this.squelch || this.transcript.isEmpty)) return;
    this.transcript.add(byte);
    // The next character needs the gap before it.
    if (passes) this.resumeAt = position - GAP_SYMBOLS * this.source.symbolSamples;
  }
}
