// What the form shows of a deployed sensor.
import { formatNumber } from "../../src/base/format";
import { summaryOf } from "../../src/device/hx71x/commands";
import type { Instrument } from "../../src/device/hx71x/instrument";
import { fieldSetting } from "../../src/device/hx71x/sketch/selection";
import { rangeOf } from "../../src/device/hx71x/temperature";
import { describeReading } from "./outputs";

export interface SeenLine {
  text: string;
  /** Its numbers, each with the setting that picks it. */
  numbers: { shown: string; field: string }[];
}

export interface SensorSnapshot {
  reading: string;
  calibration: ReturnType<typeof summaryOf>;
  /** The last lines of another's sketch, oldest first. */
  lines: SeenLine[];
  cellCount: number;
  /** A sentence on the temperature compensation. Undefined where there is no temperature and none is learned. */
  temperature?: string;
}

function describeTemperature({ gauge, calibration, latest, scale, thermometer }: Instrument): string | undefined {
  const now = latest?.temperatureC === undefined ? "No temperature." : `${formatNumber(latest.temperatureC, 3)} °C.`;
  const { spell } = gauge.state;
  if (spell) return `${now} Learning: the range so far is ${formatNumber(rangeOf(spell.bins), 2)} °C.`;
  if (!calibration.compensation) return thermometer.isKnown ? `${now} Not compensated.` : undefined;
  const coefficient = formatNumber(gauge.slope() * calibration.compensation.coefficient, 3);
  return `${now} Compensating ${coefficient} ${scale.unit ?? "counts"}/°C.`;
}

function seenLines({ decoder }: Instrument): SeenLine[] {
  return decoder.lastLines().map(({ text, fields }) => ({
    text,
    numbers: fields.map((field) => ({
      shown: `${field.value}${field.unit ? ` ${field.unit}` : ""}`,
      field: fieldSetting(field, fields),
    })),
  }));
}

/** @param problem why there is no reading, where the instrument cannot know. */
export function snapshotOf(instrument: Instrument, problem: string | undefined, waiting: string): SensorSnapshot {
  const { fault, lineProblem, latest, scale, field, calibration, platform } = instrument;
  return {
    reading:
      problem ??
      (fault ?? scale.problem)?.message ??
      (latest ? describeReading(latest, field) : (lineProblem?.message ?? waiting)),
    calibration: summaryOf(calibration),
    lines: seenLines(instrument),
    cellCount: platform?.names.length ?? 1,
    temperature: describeTemperature(instrument),
  };
}
