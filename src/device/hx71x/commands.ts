// What a message or the editor can ask of an instrument's calibration.
import * as v from "valibot";
import { badInput, describe, LabError } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { parseJson, storedTooNew } from "../../base/store";
import { isBlank, isRecord } from "../../base/values";
import { type Calibration, linearityError, UNCALIBRATED, withKnownLoad, withPoints } from "./calibration";
import { INPUTS } from "./chip";
import type { SensorEvent } from "./decoder";
import type { Instrument } from "./instrument";
import { balanceCells, weightedSum } from "./platform";
import { BOUNDED, CALIBRATION, FORMAT_VERSION } from "./store";
import { rangeOf } from "./temperature";
import { PHYSICAL_UNITS, spellUnit, unitFactor } from "./units";

const MAX_UNIT_LENGTH = 20;
const QUANTITY = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.,].*)?$/i;
const POINTS = v.pipe(v.array(v.object({ raw: BOUNDED, value: BOUNDED })), v.minLength(2));

export interface LoadRequest {
  /** A number, or text such as "500 g". */
  payload?: unknown;
  unit?: unknown;
  /** True takes a moving load as it is. */
  force?: unknown;
}

/** A number, or text such as "500 g". Undefined for anything else. */
export function parseLoad(load: unknown): { value: number; unit?: string } | undefined {
  const quantity = typeof load === "string" || typeof load === "number" ? QUANTITY.exec(String(load).trim()) : null;
  const value = Number(quantity?.[1]);
  return v.is(BOUNDED, value) ? { value, unit: quantity?.[2] } : undefined;
}

function currentLevel(instrument: Instrument, { force }: LoadRequest): number {
  const { gauge, fault, isJumping, scale } = instrument;
  if (scale.problem) throw scale.problem;
  const level = gauge.level();
  if (level === undefined || fault || (isJumping && force !== true)) {
    const cause = isJumping ? "The reading has just jumped. Let it settle." : "Wait for readings to arrive.";
    throw new LabError(
      "LAB_NO_READING",
      `There is no reading to use. ${(fault ?? instrument.lineProblem)?.message ?? cause}`,
    );
  }
  if (force === true || !gauge.isMoving) return level;
  throw new LabError(
    "LAB_NOT_STABLE",
    'The load is moving, so the reading is not stable. Let it settle and try again. If it never does, set "Stable within", or send msg.force = true.',
  );
}

/** A copy, which a flow may change. */
export function summaryOf(calibration: Calibration): Calibration & { linearityError?: number } {
  return { ...v.parse(CALIBRATION, calibration), linearityError: linearityError(calibration) };
}

function chooseUnit(given: unknown, instrument: Instrument): string {
  const shown = instrument.settings.unit;
  const target = INPUTS[instrument.mode].gain && shown && PHYSICAL_UNITS.includes(shown) ? shown : undefined;
  const unit = isBlank(given) ? (target ?? instrument.calibration.unit ?? instrument.rawUnit) : given;
  if (typeof unit !== "string" || unit.length > MAX_UNIT_LENGTH) {
    throw badInput(`A known load needs a unit, as in "500 g" or in msg.unit, but got ${describe(unit)}.`);
  }
  const spelled = spellUnit(unit);
  if (target && unitFactor(spelled, target) === undefined) {
    throw badInput(`A load in ${spelled} cannot be shown in ${target}. Use a like unit, or change the node's unit.`);
  }
  return spelled;
}

function knownLoad({ payload, unit }: LoadRequest, instrument: Instrument): { value: number; unit: string } {
  const load = parseLoad(payload);
  if (load) return { value: load.value, unit: chooseUnit(load.unit ?? unit, instrument) };
  throw badInput(
    `Expected the known load, such as 500 or "1.5 kg", or two or more {raw, value} points, but got ${describe(payload)}.`,
  );
}

/** Saves a calibration that sets the zero anew, which ends what zero tracking has taken off. */
async function replaceZero(instrument: Instrument, change: (old: Calibration) => Calibration): Promise<void> {
  await instrument.calibrate(change);
  instrument.gauge.state.zeroDrift = undefined;
  instrument.rescale();
  await instrument.store.saveStates();
}

function calibratedEvent({ calibration, latest }: Instrument): SensorEvent {
  const message =
    calibration.points.length < 2
      ? "One point is stored. Add another to finish the calibration."
      : `Calibrated with ${counted(calibration.points.length, "point")}.`;
  return { event: "calibrated", message, stable: latest?.stable ?? false, ...summaryOf(calibration) };
}

export async function tare(instrument: Instrument, request: LoadRequest): Promise<SensorEvent> {
  const raw = currentLevel(instrument, request);
  const { rawUnit = "counts", latest, platform } = instrument;
  const celsius = latest?.temperatureC;
  const tareTemperature = latest && celsius !== undefined ? { timeMs: latest.timestamp, celsius } : undefined;
  if (platform) Object.assign(platform, { zeros: platform.levels, corners: [] });
  await replaceZero(instrument, (old) => ({ ...old, tare: raw, rawUnit, tareTemperature }));
  return { event: "tared", message: `Tared at ${formatNumber(raw)} ${rawUnit}.`, raw, stable: latest?.stable ?? false };
}

/** The payload is the known load, or a whole calibration as `[{raw, value}]`. */
export async function calibrate(instrument: Instrument, request: LoadRequest): Promise<SensorEvent> {
  const points = v.safeParse(POINTS, request.payload);
  if (points.success) {
    const made = withPoints(points.output, chooseUnit(request.unit, instrument));
    await replaceZero(instrument, ({ compensation, gains }) => ({ ...made, compensation, gains }));
    return calibratedEvent(instrument);
  }
  const { value, unit } = knownLoad(request, instrument);
  const { rawUnit = "counts", gauge, settings } = instrument;
  const drift = settings.zeroTracking === undefined ? 0 : (gauge.state.zeroDrift ?? 0);
  const point = { raw: currentLevel(instrument, request) - drift, value };
  const isWithinNoise = (gap: number): boolean => gauge.stability.isWithinNoise(gap);
  await instrument.calibrate((old) => ({
    ...old,
    ...withKnownLoad(old, point, unit, isWithinNoise),
    tare: undefined,
    rawUnit,
  }));
  return calibratedEvent(instrument);
}

/** A known load over one cell of a platform. Once each cell has had it, the cells are balanced and calibrated. */
export async function corner(instrument: Instrument, request: LoadRequest): Promise<SensorEvent> {
  const { platform, rawUnit = "counts" } = instrument;
  if (!platform) throw badInput("The command corner is for several cells. List them in the node's settings.");
  const { zeros, corners, names } = platform;
  if (!zeros) throw new LabError("LAB_CALIBRATION", "Tare the empty platform first, and then load each corner.");
  const given = knownLoad(request, instrument);
  currentLevel(instrument, request);
  const unit = corners[0]?.unit ?? given.unit;
  const load = given.value * (unitFactor(given.unit, unit) ?? NaN);
  if (!(load > 0)) throw badInput(`A corner needs a load above 0 ${unit}, not ${describe(request.payload)}.`);
  corners.push({ changes: platform.levels.map((level, cell) => level - zeros[cell]), load, unit });
  if (corners.length < names.length) {
    const message = `Corner ${corners.length} of ${names.length} is stored. Move the load over the next cell.`;
    return { event: "corner", message, count: corners.length };
  }
  const { gains, loadPerCount } = balanceCells(corners.splice(0));
  const zero = weightedSum(zeros, gains);
  const points = [
    { raw: zero, value: 0 },
    { raw: zero + load / loadPerCount, value: load },
  ];
  // A compensation was learned on the old sum.
  await replaceZero(instrument, () => ({ unit, points, gains, rawUnit }));
  const event = calibratedEvent(instrument);
  instrument.startAfresh();
  return { ...event, message: `Balanced and calibrated ${counted(names.length, "cell")}.` };
}

export async function clear(instrument: Instrument): Promise<SensorEvent> {
  const hadGains = instrument.calibration.gains !== undefined;
  instrument.gauge.state.cell = undefined;
  await replaceZero(instrument, () => UNCALIBRATED);
  if (hadGains) instrument.startAfresh();
  return { event: "cleared", message: "The calibration and the tare are cleared." };
}

export function exportCalibration({ calibration }: Instrument): SensorEvent {
  const exported = { version: FORMAT_VERSION, ...v.parse(CALIBRATION, calibration) };
  return { event: "exported", message: "The calibration is exported.", calibration: exported };
}

/** Takes what `exportCalibration` gave, as an object or as JSON, or a node's stored file that holds one calibration. */
export async function importCalibration(instrument: Instrument, given: unknown): Promise<SensorEvent> {
  const whole = typeof given === "string" ? parseJson(given.trim()) : given;
  if (isRecord(whole) && Number(whole.version) > FORMAT_VERSION) throw storedTooNew("This calibration");
  const stored: unknown = isRecord(whole) ? (whole.calibrations ?? [whole.calibration ?? whole]) : [];
  const parsed = v.safeParse(v.strictTuple([CALIBRATION]), stored);
  if (!parsed.success) throw badInput(`Expected one exported calibration, as JSON, but got ${describe(given)}.`);
  const [calibration] = parsed.output;
  if (calibration.points.length > 0) withPoints(calibration.points, chooseUnit(calibration.unit ?? 0, instrument));
  const cells = instrument.platform?.names.length ?? 1;
  if ((calibration.gains?.length ?? cells) !== cells) {
    throw badInput(`This calibration is for ${calibration.gains?.length} cells, and the node has ${cells}.`);
  }
  await replaceZero(instrument, () => calibration);
  instrument.rawUnit = undefined;
  instrument.startAfresh();
  const message = `Imported a calibration with ${counted(calibration.points.length, "point")}.`;
  return { event: "calibrated", message, ...summaryOf(calibration) };
}

export function status(instrument: Instrument): SensorEvent {
  const { totals, mode, decoder, calibration, field, gauge } = instrument;
  const message = `${counted(totals.readings, "reading")}, ${totals.lost} lost, ${totals.corrupt} corrupt.`;
  const { spell } = gauge.state;
  const learning = spell && { learning: { rangeC: rangeOf(spell.bins) } };
  return {
    event: "status",
    message,
    ...totals,
    mode,
    field,
    firmware: decoder.firmware,
    ...learning,
    ...summaryOf(calibration),
  };
}
