// How readings, events and the port's state become messages and status.
import type { LabError } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import type { SensorEvent } from "../../src/device/hx71x/decoder";
import type { SensorReading } from "../../src/device/hx71x/gauge";
import type { Instrument } from "../../src/device/hx71x/instrument";
import type { PortListener } from "../../src/device/hx71x/port-reader";
import type { Context, Message } from "../../src/runtime/node/context";
import type { SensorPort } from "./source";

export const EVENTS = 1;

const LINK_TEXTS = {
  connecting: "connecting",
  searching: "finding the baud rate",
  connected: "connected, no reading yet",
  borrowed: "port in use for flashing",
};

/** @param field the number that was chosen, where the sketch prints several. */
export function describeReading({ value, unit, basis, stable }: SensorReading, field?: string): string {
  const chosen = field === undefined ? "" : ` (field ${field})`;
  return `${formatNumber(value, 5)} ${unit}${basis === "nominal" ? " (nominal)" : ""}${stable ? ", stable" : ""}${chosen}`;
}

/** The mode is not `msg.mode`, which would set the mode of a modulator further on. */
export function readingMessage(reading: SensorReading): Message {
  const { value, raw, unit, timestamp, stable, mode, basis, temperatureC, isCompensated, cells } = reading;
  const [calibrated, nominal] = [basis === "calibrated", basis === "nominal"];
  const msg: Message = { payload: value, raw, unit, timestamp, stable, calibrated, nominal, sensorMode: mode };
  if (temperatureC !== undefined) msg.temperature = temperatureC;
  if (isCompensated !== undefined) msg.compensated = isCompensated;
  if (cells) msg.cells = cells;
  return msg;
}

export function showReading(node: Context, reading: SensorReading, field: string | undefined, prefix = ""): void {
  node.status("ok", () => prefix + describeReading(reading, field));
}

export function showEvent(node: Context, { event, message }: SensorEvent, prefix = ""): void {
  if (event === "saturated" || event === "no-sensor") node.status("error", prefix + message);
  if (event === "recovered") node.status("ok", `${prefix}measuring again`);
}

/** What each message from a port carries. */
export function portMarks(port: SensorPort | undefined, topic: string | undefined): Message {
  return { ...(topic !== undefined && { topic }), ...(port?.board && { simulated: true }) };
}

/** Sends on what a port gives. */
export function portOutputs(node: Context, port: SensorPort, instrument: Instrument, topic?: string): PortListener {
  const { link } = port;
  const prefix = port.board ? "SIMULATED: " : "";
  const marks = portMarks(port, topic);
  const sendEvent = (payload: SensorEvent): void => node.send({ payload, ...marks }, EVENTS);
  /** A mistake in the settings spoils every line, and is reported once. */
  const reported = new Set<string>();
  let hasRead = false;
  const onError = (error: LabError): void => {
    node.status("error", error.message);
    if (reported.has(error.code)) return;
    reported.add(error.code);
    sendEvent({ event: "error", message: error.message, code: error.code });
    node.fail(error);
  };
  return {
    onError,
    onReading(reading) {
      hasRead = true;
      showReading(node, reading, instrument.field, prefix);
      node.send(Object.assign(readingMessage(reading), marks));
    },
    onEvent(event) {
      if (event.event === "text" && !hasRead) node.status("waiting", `no reading in: ${event.message}`);
      showEvent(node, event, prefix);
      sendEvent(event);
    },
    onState({ name, problem }) {
      reported.clear();
      hasRead = false;
      if (problem) {
        sendEvent({ event: name, message: problem.message, code: problem.code });
        node.fail(problem);
        return;
      }
      node.status("waiting", prefix + LINK_TEXTS[name]);
      if (name === "connected") sendEvent({ event: name, message: `Connected to ${link.description}.` });
      if (name === "borrowed") sendEvent({ event: name, message: `Another node is using ${link.path}.` });
    },
  };
}
