// What a message or the editor can ask of an instrument's calibration.
import * as v from "valibot";
import { badInput, describe, LabError } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { isBlank } from "../../base/values";
import { type Calibration, linearityError, UNCALIBRATED, withKnownLoad, withPoints } from "./calibration";
import { INPUTS } from "./chip";
import type { SensorEvent } from "./decoder";
import type { Instrument } from "./instrument";
import { PHYSICAL_UNITS, spellUnit, unitFactor } from "./units";

const MAX_UNIT_LENGTH = 20;
/** Far beyond any load, and small enough that a fit cannot overflow. */
const MAX_MAGNITUDE = 1e15;
const QUANTITY = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.,].*)?$/i;

const bounded = v.pipe(v.number(), v.minValue(-MAX_MAGNITUDE), v.maxValue(MAX_MAGNITUDE));
const POINTS = v.pipe(v.array(v.object({ raw: bounded, value: bounded })), v.minLength(2));

function currentLevel(instrument: Instrument): number {
  const level = instrument.steadiness.level();
  if (level !== undefined && !instrument.fault && !instrument.isJumping) return level;
  const cause = instrument.isJumping ? "The reading has just jumped. Let it settle." : "Wait for readings to arrive.";
  throw new LabError("LAB_NO_READING", `There is no reading to use. ${instrument.fault?.message ?? cause}`);
}

/** A copy, which a flow may change. */
export function summaryOf(calibration: Calibration): Calibration & { linearityError?: number } {
  const { unit, points, tare } = calibration;
  return structuredClone({ unit, points, tare, linearityError: linearityError(calibration) });
}

/** @param shown the unit that the node is set to give, which a calibration must be able to reach. */
function chooseUnit(given: unknown, shown: string | undefined, instrument: Instrument): string {
  const target = INPUTS[instrument.mode].gain && shown && PHYSICAL_UNITS.includes(shown) ? shown : undefined;
  const unit = isBlank(given) ? (target ?? instrument.calibration.unit) : given;
  if (typeof unit !== "string" || unit.length > MAX_UNIT_LENGTH) {
    throw badInput(`A known load needs a unit, as in "500 g" or in msg.unit, but got ${describe(unit)}.`);
  }
  const spelled = spellUnit(unit);
  if (target && unitFactor(spelled, target) === undefined) {
    throw badInput(`A load in ${spelled} cannot be shown in ${target}. Use a like unit, or change the node's unit.`);
  }
  return spelled;
}

export async function tare(instrument: Instrument): Promise<SensorEvent> {
  const raw = currentLevel(instrument);
  await instrument.calibrate(({ unit, points }) => ({ unit, points, tare: raw }));
  const message = `Tared at ${formatNumber(raw)} counts.`;
  return { event: "tared", message, raw, stable: instrument.latest?.stable ?? false };
}

/** @param load a number, text such as "500 g", or a whole calibration as `[{raw, value}]`. */
export async function calibrate(
  instrument: Instrument,
  load: unknown,
  givenUnit: unknown,
  shownUnit: string | undefined,
): Promise<SensorEvent> {
  const quantity = typeof load === "string" || typeof load === "number" ? QUANTITY.exec(String(load).trim()) : null;
  const value = Number(quantity?.[1]);
  const points = v.safeParse(POINTS, load);
  if (!v.is(bounded, value) && !points.success) {
    throw badInput(
      `Expected the known load, such as 500 or "1.5 kg", or two or more {raw, value} points, but got ${describe(load)}.`,
    );
  }
  const unit = chooseUnit(quantity?.[2] ?? givenUnit, shownUnit, instrument);
  if (points.success) await instrument.calibrate(() => withPoints(points.output, unit));
  else {
    const [point, { steadiness }] = [{ raw: currentLevel(instrument), value }, instrument];
    await instrument.calibrate((old) => withKnownLoad(old, point, unit, (gap) => steadiness.isWithinNoise(gap)));
  }
  const { calibration } = instrument;
  const message =
    calibration.points.length < 2
      ? "One point is stored. Add another to finish the calibration."
      : `Calibrated with ${counted(calibration.points.length, "point")}.`;
  return { event: "calibrated", message, ...summaryOf(calibration) };
}

export async function clear(instrument: Instrument): Promise<SensorEvent> {
  await instrument.calibrate(() => UNCALIBRATED);
  return { event: "cleared", message: "The calibration and the tare are cleared." };
}

export function status(instrument: Instrument): SensorEvent {
  const { totals, mode, decoder, calibration } = instrument;
  const message = `${counted(totals.readings, "reading")}, ${totals.lost} lost, ${totals.corrupt} corrupt.`;
  return { event: "status", message, ...totals, mode, firmware: decoder.firmware, ...summaryOf(calibration) };
}
