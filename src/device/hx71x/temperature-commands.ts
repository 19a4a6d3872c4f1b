// Starts and ends a spell of constant load, from which an instrument learns its temperature compensation.
import { LabError } from "../../base/errors";
import { formatNumber } from "../../base/format";
import type { Calibration } from "./calibration";
import type { SensorEvent } from "./decoder";
import type { Instrument } from "./instrument";
import { fitSpell, newSpell, type SpellFit } from "./temperature";

const MINUTE_MS = 60_000;
/** A tare this near a spell's reading had the cell's temperature of that reading. */
const NEAR_MS = 10 * MINUTE_MS;
const SOURCES = "Send it as msg.temperature, or set the temperature's field or topic.";

export async function learnTemperature({ gauge, store, thermometer }: Instrument): Promise<SensorEvent> {
  if (!gauge.state.spell) store.requireRoomForSpell();
  gauge.state.spell = newSpell();
  await store.saveStates();
  const message = "Learning. Leave the load as it is, best for a day and a night, and then apply what was learned.";
  return {
    event: "learning",
    message: thermometer.isKnown ? message : `${message} No temperature has come yet. ${SOURCES}`,
  };
}

/** The cell's temperature when the zero was set, so that the zero stays true. */
function referenceOf({ compensation, tareTemperature: tared }: Calibration, { cell }: SpellFit): number {
  if (compensation) return compensation.referenceC;
  if (!tared) return cell[0].celsius;
  const distance = ({ timeMs }: typeof tared): number => Math.abs(timeMs - tared.timeMs);
  const nearest = cell.reduce((best, one) => (distance(one) < distance(best) ? one : best));
  return distance(nearest) <= NEAR_MS ? nearest.celsius : tared.celsius;
}

export async function applyTemperature(instrument: Instrument): Promise<SensorEvent> {
  const { gauge, rawUnit = "counts" } = instrument;
  const { state } = gauge;
  if (!state.spell) throw new LabError("LAB_CALIBRATION", "No spell has been started. Send learn-temperature first.");
  if (state.spell.bins.length === 0) {
    throw new LabError("LAB_CALIBRATION", `No reading of the spell had a temperature. ${SOURCES}`);
  }
  const fit = fitSpell(state.spell);
  await instrument.calibrate((old) => ({
    ...old,
    rawUnit,
    compensation: { coefficient: fit.coefficient, lagMs: fit.lagMs, referenceC: referenceOf(old, fit) },
  }));
  Object.assign(state, { spell: undefined, cell: fit.cell.at(-1), zeroDrift: undefined });
  instrument.rescale();
  await instrument.store.saveStates();

  const slope = gauge.slope();
  const { unit = "counts" } = instrument.scale;
  const [coefficient, lagMinutes] = [slope * fit.coefficient, fit.lagMs / MINUTE_MS];
  const [errorBefore, errorAfter] = [fit.errorBefore, fit.errorAfter].map((counts) => Math.abs(slope) * counts);
  const removed = 1 - errorAfter / errorBefore;
  const message =
    `Compensating ${formatNumber(coefficient, 3)} ${unit}/°C, with a lag of ${formatNumber(lagMinutes, 2)} min. ` +
    `That removes ${Math.floor(100 * removed)}% of the spell's error: ` +
    `${formatNumber(errorAfter, 2)} ${unit} is left of ${formatNumber(errorBefore, 2)} ${unit}.`;
  return {
    event: "compensated",
    message,
    coefficient,
    unit,
    lagMinutes,
    rangeC: fit.rangeC,
    errorBefore,
    errorAfter,
    removed,
  };
}

export async function clearTemperature(instrument: Instrument): Promise<SensorEvent> {
  await instrument.calibrate((old) => ({ ...old, compensation: undefined }));
  Object.assign(instrument.gauge.state, { spell: undefined, cell: undefined });
  await instrument.store.saveStates();
  return { event: "cleared", message: "The temperature compensation is cleared. Tare again." };
}
