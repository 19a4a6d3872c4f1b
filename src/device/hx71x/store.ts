// One node's calibrations, in a file: Node-RED's context is only in memory unless the user has set it up.
import * as v from "valibot";
import { LabError, overLimit } from "../../base/errors";
import { readStored, writeStored } from "../../base/store";
import { type Calibration, MAX_POINTS, UNCALIBRATED } from "./calibration";
import type { Spell, TimedTemperature } from "./temperature";

/** Version 2 adds only optional parts, so a file of version 1 is read as it stands. */
export const FORMAT_VERSION = 2;
const MAX_CALIBRATIONS = 3000;
const MAX_SPELLS = 20;

/** Far beyond any load, and small enough that a fit cannot overflow. */
export const BOUNDED = v.pipe(v.number(), v.minValue(-1e15), v.maxValue(1e15));
const finite = v.pipe(v.number(), v.finite());
const positive = v.pipe(finite, v.gtValue(0));
const timedTemperature = v.object({ timeMs: finite, celsius: finite });

export const CALIBRATION = v.object({
  unit: v.optional(v.string()),
  points: v.pipe(
    v.array(v.object({ raw: BOUNDED, value: finite })),
    v.maxLength(MAX_POINTS),
    v.check((list) => list.every((point, at) => at === 0 || point.raw > list[at - 1].raw)),
  ),
  tare: v.optional(BOUNDED),
  rawUnit: v.optional(v.string()),
  tareTemperature: v.optional(timedTemperature),
  compensation: v.optional(v.object({ coefficient: BOUNDED, lagMs: positive, referenceC: BOUNDED })),
  gains: v.optional(v.array(BOUNDED)),
});

const place = { topic: v.string(), input: v.string() };
const spellBin = v.object({ ...timedTemperature.entries, counts: finite, readings: positive });
const FORMAT = v.object({
  calibrations: v.array(v.object({ ...place, ...CALIBRATION.entries })),
  states: v.optional(
    v.array(
      v.object({
        ...place,
        spell: v.optional(v.object({ binMs: positive, bins: v.array(spellBin) })),
        cell: v.optional(timedTemperature),
        zeroDrift: v.optional(finite),
      }),
    ),
    [],
  ),
});

/** What a sensor learns as it runs, and should not forget at a deploy or a restart. */
export interface SensorState {
  spell?: Spell;
  cell?: TimedTemperature;
  /** In counts: what zero tracking takes off. */
  zeroDrift?: number;
}

type Placed<T> = T & { topic: string; input: string };

function keyOf(topic: string, input: string): string {
  return `${input}\n${topic}`;
}

function byPlace<T>(entries: Placed<T>[]): Map<string, Placed<T>> {
  return new Map(entries.map((entry) => [keyOf(entry.topic, entry.input), entry]));
}

export class CalibrationStore {
  private entries: Map<string, Placed<Calibration>>;
  private readonly states: Map<string, Placed<SensorState>>;
  private savedStates: string;
  private writing: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly file: string,
    { calibrations, states }: v.InferOutput<typeof FORMAT>,
  ) {
    this.entries = byPlace<Calibration>(calibrations);
    this.states = byPlace<SensorState>(states);
    this.savedStates = JSON.stringify(this.statesToSave());
  }

  static async open(file: string): Promise<CalibrationStore> {
    const stored = v.safeParse(FORMAT, (await readStored(file, FORMAT_VERSION)) ?? { calibrations: [] });
    if (stored.success) return new CalibrationStore(file, stored.output);
    throw new LabError("LAB_STORE_DAMAGED", `${file} is damaged. Restore it, or delete it and calibrate again.`);
  }

  /** A topic with no calibration of its own has the one that was made with no topic. */
  get(topic: string, input: string): Calibration {
    return this.entries.get(keyOf(topic, input)) ?? this.entries.get(keyOf("", input)) ?? UNCALIBRATED;
  }

  /** The object itself, which its sensor changes in place. `saveStates` writes it. */
  stateOf(topic: string, input: string): SensorState {
    const key = keyOf(topic, input);
    const state = this.states.get(key) ?? { topic, input };
    if (this.states.size < MAX_CALIBRATIONS) this.states.set(key, state);
    return state;
  }

  requireRoomForSpell(): void {
    if (this.statesToSave().filter(({ spell }) => spell).length < MAX_SPELLS) return;
    throw overLimit(`A node learns from at most ${MAX_SPELLS} sensors at a time. Apply or clear another spell first.`);
  }

  /** Changes take turns, and each takes effect only once it is on disk. */
  update(topic: string, input: string, change: (calibration: Calibration) => Calibration): Promise<void> {
    return this.inTurn(async () => {
      const entry = { ...change(this.get(topic, input)), topic, input };
      const entries = new Map(this.entries).set(keyOf(topic, input), entry);
      if (entries.size > MAX_CALIBRATIONS) {
        throw overLimit(
          `A node keeps at most ${MAX_CALIBRATIONS} calibrations. Spread the sensors over several nodes.`,
        );
      }
      await this.write(entries);
      this.entries = entries;
    });
  }

  /** Writes only where something has changed, which spares an SD card. */
  saveStates(): Promise<void> {
    return this.inTurn(async () => {
      if (JSON.stringify(this.statesToSave()) !== this.savedStates) await this.write(this.entries);
    });
  }

  private statesToSave(): Placed<SensorState>[] {
    return [...this.states.values()].filter(({ spell, cell, zeroDrift }) => spell ?? cell ?? zeroDrift);
  }

  private async write(entries: Map<string, Placed<Calibration>>): Promise<void> {
    const states = this.statesToSave();
    const text = JSON.stringify(states);
    await writeStored(this.file, FORMAT_VERSION, { calibrations: [...entries.values()], states });
    this.savedStates = text;
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const done = this.writing.then(step);
    this.writing = done.catch(() => undefined);
    return done;
  }
}
