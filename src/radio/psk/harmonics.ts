// A radio or sound card that is driven too hard makes harmonics of a strong station, well before any sample clips.
// Those of QPSK are PSK too, but with other bits. What gives a harmonic away is its phase, which is a multiple of the
// station's at every symbol.
import { MatchedFilter } from "./matched-filter";
import type { ReceiverInput } from "./receiver";
import { type Lock, TINY } from "./sampler";

const TURN = 2 * Math.PI;
const MAX_ORDER = 7;
/** A harmonic is wider than its station: its sidelobes reach this many symbol rates from its carrier. */
const REACH = 2.2;
/** The share of the power that has to follow the station's phase. Another station's text does not. */
const MIN_COHERENCE = 0.4;
/** A harmonic has less than this share of its station's power. */
const MAX_SHARE = 0.25;
/** A signal with more than this many times a harmonic's power is no part of it. */
const STANDS_OUT = 3;

/** A station that may have harmonics. */
export interface Fundamental {
  readonly source: ReceiverInput;
  readonly frequencyHz: number;
  /** The centre of any of its recent symbols. */
  readonly symbolPosition: number;
}

/**
 * The mean power of a station's harmonic from a position on, or 0 where there is none.
 * @param foldHz the multiple of the input's sample rate by which sampling has lowered it.
 */
function harmonicPower(station: Fundamental, order: number, foldHz: number, from: number): number {
  const { history, symbolSamples, sampleRateHz } = station.source;
  const filterAt = (frequencyHz: number): MatchedFilter =>
    new MatchedFilter(history, symbolSamples).tune(frequencyHz / sampleRateHz);
  const [fundamental, harmonic] = [filterAt(station.frequencyHz), filterAt(order * station.frequencyHz - foldHz)];
  const first = station.symbolPosition + symbolSamples * Math.ceil((from - station.symbolPosition) / symbolSamples);
  let [re, im, stationEnergy, energy, count] = [0, 0, TINY, TINY, 0];
  for (let centre = first; centre + harmonic.reach + 1 < history.end; centre += symbolSamples, count++) {
    const stationPower = fundamental.measure(centre);
    const power = harmonic.measure(centre);
    const expected =
      order * Math.atan2(fundamental.im, fundamental.re) - TURN * (((foldHz * Math.round(centre)) / sampleRateHz) % 1);
    const error = Math.atan2(harmonic.im, harmonic.re) - expected;
    const weight = Math.sqrt(stationPower * power);
    re += weight * Math.cos(error);
    im += weight * Math.sin(error);
    stationEnergy += stationPower;
    energy += power;
  }
  const coherence = (re * re + im * im) / (stationEnergy * energy);
  return coherence > MIN_COHERENCE && energy < MAX_SHARE * stationEnergy ? energy / count : 0;
}

/**
 * Whether a signal, from a position on, is a harmonic of a station or one of that harmonic's sidelobes.
 * @param inputRateHz the rate at which the audio was recorded, which folds the harmonics above half of it back.
 */
export function isHarmonicOf(station: Fundamental, signal: Lock, from: number, inputRateHz: number): boolean {
  const { baud, sampleRateHz } = station.source;
  for (let order = 2; order <= MAX_ORDER; order++) {
    const harmonicHz = order * station.frequencyHz;
    const foldHz = inputRateHz * Math.round(harmonicHz / inputRateHz);
    const isNear = Math.abs(Math.abs(harmonicHz - foldHz) - signal.carrier * sampleRateHz) < REACH * baud;
    if (isNear && signal.power < STANDS_OUT * harmonicPower(station, order, foldHz, from)) return true;
  }
  return false;
}
