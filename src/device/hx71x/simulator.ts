// Made-up boards with labkit's firmware, for people who have no hardware yet.
import { gaussian, seededRandom } from "../../base/random";
import { beehiveAt } from "./beehive";
import { FIRST_MODE_PULSES, HIGHEST_COUNT, LOWEST_COUNT, millivoltsPerVolt } from "./chip";
import { greetingLine, parseModeCommand, reportLine } from "./protocol";
import type { Connect } from "../serial/connection";

const COUNTS_A_MV_PER_V = 1 / millivoltsPerVolt(1, 128);
const PRESSURE = { zero: 42_000, noise: 900, drift: 12_000, driftPeriodS: 420 };
/** About 0.5 to 2 kPa on a common 40 kPa board. */
const PUFF_COUNTS = { least: 400_000, most: 1_600_000 };
const PUFF_GAP_S = { least: 5, most: 11 };
const PUFF_RISE_S = 0.45;
const SCALE = { zero: 84_000, noise: 40 };
/** A cell of 100 kg and 2 mV/V that is true to its rating, so that its nominal scale needs no calibration. */
const HIVE = { countsAKg: (2 * COUNTS_A_MV_PER_V) / 100, noise: 60 };
/** The share of a change of load that is still to come after each conversion. */
const UNSETTLED_SHARE = 0.2;
const SUPPLY_PULSES = 26;
const SUPPLY_COUNTS = 1_150_000;

export interface BridgeState {
  counts: number;
  temperatureC?: number;
}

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
    const drift = PRESSURE.drift * Math.sin((2 * Math.PI * seconds) / PRESSURE.driftPeriodS);
    return Math.round(PRESSURE.zero + drift + puff.counts * shape + PRESSURE.noise * gaussian(random));
  };
}

/** The hive's bridge without its noise. */
export function hiveBridgeAt(timeMs: number): BridgeState {
  const { weightKg, temperatureC } = beehiveAt(timeMs);
  return { counts: HIVE.countsAKg * weightKg, temperatureC: Math.round(100 * temperatureC) / 100 };
}

interface Model {
  /** The unit of a load, and the counts that one of it gives. */
  unit: string;
  countsAUnit: number;
  start(seed: number): (seconds: number) => BridgeState;
}

/** The pressure board and the scale are 8% and 7% off their ratings, as real ones are, so that calibrating shows. */
const MODELS = {
  pressure: {
    unit: "kPa",
    countsAUnit: (1.08 * COUNTS_A_MV_PER_V * 15) / 40,
    start(seed) {
      const pressure = simulatedPressure(seed);
      return (seconds) => ({ counts: pressure(seconds) });
    },
  },
  scale: {
    unit: "g",
    countsAUnit: (0.93 * COUNTS_A_MV_PER_V) / 5000,
    start(seed) {
      const random = seededRandom(seed);
      return () => ({ counts: SCALE.zero + SCALE.noise * gaussian(random) });
    },
  },
  beehive: {
    unit: "kg",
    countsAUnit: HIVE.countsAKg,
    start(seed) {
      const random = seededRandom(seed);
      return () => {
        const { counts, temperatureC } = hiveBridgeAt(Date.now());
        return { counts: counts + HIVE.noise * gaussian(random), temperatureC };
      };
    },
  },
} satisfies Record<string, Model>;

export type Simulation = keyof typeof MODELS;

export class SimulatedBoard {
  /** What has been put on the sensor, in `unit`. */
  load = 0;
  readonly unit: string;
  private readonly model: Model;

  constructor(readonly simulation: Simulation) {
    this.model = MODELS[simulation];
    this.unit = this.model.unit;
  }

  readonly connect: Connect = (onData) => {
    const bridge = this.model.start(Date.now());
    const startedMs = performance.now();
    let pulses = FIRST_MODE_PULSES;
    let sequence = 0;
    let felt = this.load;
    const convert = (): void => {
      const deviceMs = performance.now() - startedMs;
      felt = this.load + UNSETTLED_SHARE * (felt - this.load);
      const { counts: unloaded, temperatureC } = bridge(deviceMs / 1000);
      const loaded = Math.round(unloaded + felt * this.model.countsAUnit);
      const counts = pulses === SUPPLY_PULSES ? SUPPLY_COUNTS : Math.max(LOWEST_COUNT, Math.min(HIGHEST_COUNT, loaded));
      timer = setTimeout(convert, pulses === FIRST_MODE_PULSES ? 100 : 25);
      const greeting = sequence === 0 ? greetingLine() : "";
      onData(Buffer.from(greeting + reportLine(sequence++, deviceMs, counts, pulses, temperatureC)));
    };
    let timer = setTimeout(convert, 0);
    return Promise.resolve({
      write: (text) => void (pulses = parseModeCommand(text) ?? pulses),
      close: () => Promise.resolve(clearTimeout(timer)),
    });
  };
}
