// A pretend HX710B pressure board with labkit's firmware, for people who have no hardware yet.
import { gaussian, seededRandom } from "../../base/random";
import { FIRST_MODE_PULSES } from "./chip";
import { greetingLine, reportLine } from "./protocol";
import type { Connect } from "../serial/link";

const NOISE_COUNTS = 900;
const ZERO_COUNTS = 42_000;
const DRIFT_COUNTS = 12_000;
const DRIFT_PERIOD_S = 420;
/** About 0.5 to 2 kPa on a common 40 kPa board. */
const PUFF_COUNTS = { least: 400_000, most: 1_600_000 };
const PUFF_GAP_S = { least: 5, most: 11 };
const PUFF_RISE_S = 0.45;
const SUPPLY_PULSES = 26;
const SUPPLY_COUNTS = 1_150_000;

/** Gives the bridge's counts at each later time: an offset that drifts, noise, and a puff every few seconds. */
export function simulatedPressure(seed: number): (seconds: number) => number {
  const random = seededRandom(seed);
  const between = ({ least, most }: typeof PUFF_COUNTS): number => least + (most - least) * random();
  let puff = { startS: 0, counts: 0 };
  let nextPuffS = 3;
  return (seconds) => {
    if (seconds >= nextPuffS) {
      puff = { startS: seconds, counts: between(PUFF_COUNTS) };
      nextPuffS = seconds + between(PUFF_GAP_S);
    }
    // Rises smoothly to 1 at age 1, and leaks away more slowly.
    const age = (seconds - puff.startS) / PUFF_RISE_S;
    const shape = (age * Math.exp(1 - age)) ** 2;
    const drift = DRIFT_COUNTS * Math.sin((2 * Math.PI * seconds) / DRIFT_PERIOD_S);
    return Math.round(ZERO_COUNTS + drift + puff.counts * shape + NOISE_COUNTS * gaussian(random));
  };
}

export const simulatedBoard: Connect = (onData) => {
  const pressure = simulatedPressure(Date.now());
  const startedMs = performance.now();
  let pulses = FIRST_MODE_PULSES;
  let sequence = 0;
  const convert = (): void => {
    const deviceMs = performance.now() - startedMs;
    const counts = pulses === SUPPLY_PULSES ? SUPPLY_COUNTS : pressure(deviceMs / 1000);
    timer = setTimeout(convert, pulses === FIRST_MODE_PULSES ? 100 : 25);
    const greeting = sequence === 0 ? greetingLine() : "";
    onData(Buffer.from(greeting + reportLine(sequence++, deviceMs, counts, pulses)));
  };
  let timer = setTimeout(convert, 0);
  return Promise.resolve({
    write: (text) => void (pulses = Number(/^M(2[567])/.exec(text)?.[1] ?? pulses)),
    close: () => Promise.resolve(clearTimeout(timer)),
  });
};
