// What the node's settings come to, for whole signals and for streams.
import { badSetting } from "../../src/base/errors";
import { zoneOffsetMs } from "../../src/base/time-zone";
import type { Job } from "../../src/runtime/node/job";
import type { Span } from "../../src/runtime/settings/duration-fields";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type { PathMethod } from "../../src/signal/resample/path";
import type spec from "./spec";

export type ResampleSettings = SettingsOf<typeof spec>;
export type ResampleJob = Job<(typeof spec)["settings"]>;

/** A stream sends so many messages before it lets other flows run. */
export const SLICE_MESSAGES = 64;

export function isPath(method: ResampleSettings["method"]): method is `path-${PathMethod}` {
  return method?.startsWith("path-") ?? false;
}

/** For streams and for samples with a rate, whose x is in ms. */
export function inMs(span: Span | undefined): number | undefined {
  return typeof span === "object" ? span.ms : span;
}

/** The rate that the settings ask for, where they give a rate or a step. */
export function targetRateHz({ rate, step }: ResampleSettings): number | undefined {
  const stepMs = inMs(step);
  return rate ?? (stepMs === undefined ? undefined : 1000 / stepMs);
}

export function rateOfStream(settings: ResampleSettings): number {
  const rateHz = targetRateHz(settings);
  if (rateHz === undefined || isPath(settings.method)) {
    throw badSetting("A live stream needs a step or a rate, and no path method. Set one, or send a whole array.");
  }
  return rateHz;
}

/** Where a grid aligned to the clock has a point, in ms: at a midnight of the time zone as it is at `timeMs`. */
export function clockOrigin(timeMs: number, timeZone: string): number {
  return 0 - zoneOffsetMs(timeMs, timeZone);
}
