// The lines of firmware/hx710, as docs/hardware/hx710.md describes them.
import { FIRST_MODE_PULSES, HIGHEST_COUNT, LOWEST_COUNT } from "./chip";

export const PROTOCOL_VERSION = 1;

export interface Report {
  kind: "report";
  sequence: number;
  deviceMs: number;
  pulses: number;
  /** Undefined where the sensor did not answer. */
  counts: number | undefined;
  temperatureC: number | undefined;
}

/** "unknown" has a good checksum, so it comes from a later firmware. */
export type FirmwareLine = Report | { kind: "greeting"; version: number } | { kind: "corrupt" | "unknown" };

/** It may start in mid-line: a reset can cut a line short or send a stray byte, and what follows is still good. */
const FRAME = /\$(HX,[^$*]*)\*([0-9A-F]{4})\s*$/;
/** Either end of a frame gives a damaged line away. */
const REMNANT = /\$HX|\*[0-9A-F]{4}$/;
/** A later firmware may add fields at the end. */
const REPORT = /^HX,(\d{1,5}),(\d{1,10}),(2[567]),(-?\d{1,7}|no-sensor)(?:,t=(-?\d+(?:\.\d+)?))?(?:,|$)/;
const GREETING = /^HX,hello,(\d+)(?:,|$)/;

/** CRC-16/XMODEM, a byte at a time. */
function checksum(text: string): number {
  let crc = 0;
  for (let at = 0; at < text.length; at++) {
    let top = (crc >> 8) ^ text.charCodeAt(at);
    top ^= top >> 4;
    crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xffff;
  }
  return crc;
}

/** Gives undefined for a line that is not from this firmware. */
export function parseFirmwareLine(line: string): FirmwareLine | undefined {
  if (!line.includes("$") && !line.includes("*")) return undefined;
  const frame = FRAME.exec(line);
  if (!frame) return REMNANT.test(line) ? { kind: "corrupt" } : undefined;
  if (checksum(frame[1]) !== parseInt(frame[2], 16)) return { kind: "corrupt" };
  const report = REPORT.exec(frame[1]);
  if (!report) {
    const greeting = GREETING.exec(frame[1]);
    return greeting ? { kind: "greeting", version: Number(greeting[1]) } : { kind: "unknown" };
  }
  const counts = report[4] === "no-sensor" ? undefined : Number(report[4]);
  if (counts !== undefined && (counts < LOWEST_COUNT || counts > HIGHEST_COUNT)) return { kind: "corrupt" };
  const [sequence, deviceMs, pulses] = [Number(report[1]), Number(report[2]), Number(report[3])];
  const temperatureC = report[5] === undefined ? undefined : Number(report[5]);
  return { kind: "report", sequence, deviceMs, pulses, counts, temperatureC };
}

function framed(...fields: (string | number)[]): string {
  const body = `HX,${fields.join(",")}`;
  return `$${body}*${checksum(body).toString(16).toUpperCase().padStart(4, "0")}\r\n`;
}

export function greetingLine(version = PROTOCOL_VERSION): string {
  return framed("hello", version, "labkit-hx710");
}

export function reportLine(
  sequence: number,
  deviceMs: number,
  counts?: number,
  pulses = FIRST_MODE_PULSES,
  temperatureC?: number,
): string {
  const temperature = temperatureC === undefined ? [] : [`t=${temperatureC}`];
  return framed(sequence & 0xffff, deviceMs >>> 0, pulses, counts ?? "no-sensor", ...temperature);
}

/** The pulses that a command asks for. */
export function parseModeCommand(text: string): number | undefined {
  const pulses = /^M(2[567])/.exec(text)?.[1];
  return pulses === undefined ? undefined : Number(pulses);
}

export function modeCommand(pulses: number): string {
  return `M${pulses}\n`;
}
