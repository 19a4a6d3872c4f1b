// How readings, events and the port's state become messages and status.
import type { LabError } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import type { SensorEvent } from "../../src/device/hx71x/decoder";
import type { SensorReading } from "../../src/device/hx71x/instrument";
import type { PortListener } from "../../src/device/hx71x/port-reader";
import type { SerialLink } from "../../src/device/serial/link";
import type { Context, Message } from "../../src/runtime/node/context";

export const EVENTS = 1;

const LINK_TEXTS = {
  connecting: "connecting",
  connected: "connected, no reading yet",
  borrowed: "port in use for flashing",
};

export function describeReading({ value, unit, basis, stable }: SensorReading): string {
  return `${formatNumber(value, 5)} ${unit}${basis === "nominal" ? " (nominal)" : ""}${stable ? ", stable" : ""}`;
}

/** The mode is not `msg.mode`, which would set the mode of a modulator further on. */
export function readingMessage({ value, raw, unit, timestamp, stable, mode, basis }: SensorReading): Message {
  const calibrated = basis === "calibrated";
  return { payload: value, raw, unit, timestamp, stable, calibrated, nominal: basis === "nominal", sensorMode: mode };
}

export function showReading(node: Context, reading: SensorReading, prefix = ""): void {
  node.status("ok", () => prefix + describeReading(reading));
}

export function showEvent(node: Context, { event, message }: SensorEvent, prefix = ""): void {
  if (event === "saturated" || event === "no-sensor") node.status("error", prefix + message);
  if (event === "recovered") node.status("ok", `${prefix}measuring again`);
}

/** Sends on what a port gives. */
export function portOutputs(node: Context, link: SerialLink, topic: string | undefined): PortListener {
  const prefix = link.simulated ? "SIMULATED: " : "";
  const marks = { ...(topic !== undefined && { topic }), ...(link.simulated && { simulated: true }) };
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
      showReading(node, reading, prefix);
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
      if (name === "connected") sendEvent({ event: name, message: `Connected to ${link.path}.` });
      if (name === "borrowed") sendEvent({ event: name, message: `Another node is using ${link.path}.` });
    },
  };
}
