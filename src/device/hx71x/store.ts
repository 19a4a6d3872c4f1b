// One node's calibrations, in a file: Node-RED's context is only in memory unless the user has set it up.
import * as v from "valibot";
import { LabError, overLimit } from "../../base/errors";
import { readStored, writeStored } from "../../base/store";
import { type Calibration, UNCALIBRATED } from "./calibration";

const FORMAT_VERSION = 1;
const MAX_CALIBRATIONS = 3000;

const finite = v.pipe(v.number(), v.finite());
const points = v.pipe(
  v.array(v.object({ raw: finite, value: finite })),
  v.check((list) => list.every((point, at) => at === 0 || point.raw > list[at - 1].raw)),
);
const FORMAT = v.object({
  calibrations: v.array(
    v.object({ topic: v.string(), input: v.string(), unit: v.optional(v.string()), points, tare: v.optional(finite) }),
  ),
});

type Entry = Calibration & { topic: string; input: string };

function keyOf(topic: string, input: string): string {
  return `${input}\n${topic}`;
}

export class CalibrationStore {
  private entries: Map<string, Entry>;
  private writing: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly file: string,
    entries: Entry[],
  ) {
    this.entries = new Map(entries.map((entry) => [keyOf(entry.topic, entry.input), entry]));
  }

  static async open(file: string): Promise<CalibrationStore> {
    const stored = v.safeParse(FORMAT, (await readStored(file, FORMAT_VERSION)) ?? { calibrations: [] });
    if (stored.success) return new CalibrationStore(file, stored.output.calibrations);
    throw new LabError("LAB_STORE_DAMAGED", `${file} is damaged. Restore it, or delete it and calibrate again.`);
  }

  /** A topic with no calibration of its own has the one that was made with no topic. */
  get(topic: string, input: string): Calibration {
    return this.entries.get(keyOf(topic, input)) ?? this.entries.get(keyOf("", input)) ?? UNCALIBRATED;
  }

  /** Changes take turns, and each takes effect only once it is on disk. */
  update(topic: string, input: string, change: (calibration: Calibration) => Calibration): Promise<void> {
    const written = this.writing.then(async () => {
      const entry = { ...change(this.get(topic, input)), topic, input };
      const entries = new Map(this.entries).set(keyOf(topic, input), entry);
      if (entries.size > MAX_CALIBRATIONS) {
        throw overLimit(
          `A node keeps at most ${MAX_CALIBRATIONS} calibrations. Spread the sensors over several nodes.`,
        );
      }
      await writeStored(this.file, FORMAT_VERSION, { calibrations: [...entries.values()] });
      this.entries = entries;
    });
    this.writing = written.catch(() => undefined);
    return written;
  }

  async close(): Promise<void> {
    await this.writing;
  }
}
