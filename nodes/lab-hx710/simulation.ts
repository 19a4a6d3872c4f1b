// The commands for a simulated sensor.
import { setTimeout as sleep } from "node:timers/promises";
import { MS_PER_UNIT, parseDuration } from "../../src/base/duration";
import { badInput, describe, overLimit } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { inSlices } from "../../src/base/pace";
import { parseLoad } from "../../src/device/hx71x/commands";
import type { SensorEvent } from "../../src/device/hx71x/decoder";
import { Gauge, type SensorReading } from "../../src/device/hx71x/gauge";
import type { Instrument } from "../../src/device/hx71x/instrument";
import { hiveBridgeAt, type SimulatedBoard } from "../../src/device/hx71x/simulator";
import { Thermometer } from "../../src/device/hx71x/thermometer";
import { spellUnit, unitFactor } from "../../src/device/hx71x/units";
import type { Message } from "../../src/runtime/node/context";

/** Two conversions, after which the reading no longer counts as stable at the old load. */
const FELT_MS = 250;
const HISTORY_STEP_MS = 10 * MS_PER_UNIT.min;
const MAX_HISTORY_DAYS = 366;
const READINGS_A_SLICE = 100;

export async function simulateLoad(board: SimulatedBoard | undefined, msg: Message): Promise<SensorEvent> {
  if (!board) throw badInput('Only a simulated sensor takes a load by message. Tick "Simulate" in the port.');
  const load = parseLoad(msg.payload);
  const unit = spellUnit(load?.unit ?? (typeof msg.unit === "string" ? msg.unit : board.unit));
  const factor = unitFactor(unit, board.unit);
  if (!load || !factor) {
    throw badInput(`Expected a load such as "2 ${board.unit}", or 0 to take it off, but got ${describe(msg.payload)}.`);
  }
  board.load = factor * load.value;
  await sleep(FELT_MS);
  const message =
    load.value === 0 ? "The load is off." : `${formatNumber(load.value)} ${unit} is on the simulated sensor.`;
  return { event: "load", message, load: load.value, unit };
}

/** Gives the readings that the simulated hive would have given, through the present calibration. */
export async function simulateHistory(
  board: SimulatedBoard | undefined,
  { settings, scale, mode }: Instrument,
  { payload }: Message,
  send: (reading: SensorReading) => void,
  signal: AbortSignal,
): Promise<SensorEvent> {
  if (board?.simulation !== "beehive") throw badInput("Only the simulated beehive has a past. Choose it in the port.");
  const spanMs = typeof payload === "string" ? parseDuration(payload) : undefined;
  if (!spanMs) throw badInput(`Expected how far to go back, such as "21 d", but got ${describe(payload)}.`);
  if (spanMs > MAX_HISTORY_DAYS * MS_PER_UNIT.d)
    throw overLimit(`The hive's past is at most ${MAX_HISTORY_DAYS} days.`);

  const thermometer = new Thermometer();
  const gauge = new Gauge({ ...settings, median: 1, average: 1, zeroTracking: undefined }, thermometer, {}, () => {});
  gauge.rescale(scale, undefined);
  const count = Math.ceil(spanMs / HISTORY_STEP_MS);
  const lastMs = HISTORY_STEP_MS * Math.floor(Date.now() / HISTORY_STEP_MS);
  const sendSlice = (start: number, end: number): void => {
    for (let at = start; at < end; at++) {
      const timestamp = lastMs - HISTORY_STEP_MS * (count - 1 - at);
      const { counts, temperatureC = NaN } = hiveBridgeAt(timestamp);
      thermometer.set(temperatureC);
      // Each stands for a reading of the live hive, which is at rest over the second that `stable` looks at.
      send({ ...gauge.measure({ counts, timestamp }, mode), stable: true });
    }
  };
  await inSlices(count, READINGS_A_SLICE, sendSlice, signal);
  return { event: "history", message: `Sent ${counted(count, "past reading")}.`, count };
}
