// Reads what lab-spectrum gives.
import { badInput, describe } from "../../base/errors";
import { inSlices } from "../../base/pace";
import { isBlank, isRecord } from "../../base/values";
import { powerToDb } from "../../signal/spectrum/frames";

const SLICE_BINS = 20_000;

/** `msg.binWidth`, which marks a payload as a spectrum. */
export function binWidthOf({ binWidth }: Record<string, unknown>): number | undefined {
  if (isBlank(binWidth)) return undefined;
  if (typeof binWidth === "number" && binWidth > 1e-100 && binWidth < 1e100) return binWidth;
  throw badInput(`msg.binWidth must be a number above 0 (Hz), not ${describe(binWidth)}.`);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** The spectra of a payload, oldest first: it is one, or a spectrogram of many. */
export function spectraIn(payload: unknown): unknown[] {
  return Array.isArray(payload) && isList(payload[0]) ? payload : [payload];
}

/** The levels of one spectrum, of numbers or of points, in dB. @param unit as in `msg.spectrumUnit`. */
export async function levelsDbOf(spectrum: unknown, unit: unknown, abort?: AbortSignal): Promise<Float32Array> {
  if (!isList(spectrum) || spectrum.length < 2) {
    throw badInput(
      `With msg.binWidth, the payload must be a spectrum of two or more levels, not ${describe(spectrum)}.`,
    );
  }
  const levelsDb = new Float32Array(spectrum.length);
  const readSlice = (start: number, end: number): void => {
    for (let bin = start; bin < end; bin++) {
      const item = spectrum[bin];
      const value = isRecord(item) ? item.y : item;
      const level =
        typeof value !== "number"
          ? NaN
          : unit === "amplitude"
            ? powerToDb(value ** 2)
            : unit === "power/Hz"
              ? powerToDb(value)
              : value;
      if (!(level < 1e4)) throw badInput(`Bin ${bin} of the spectrum is ${describe(value)}. Send levels in dB.`);
      levelsDb[bin] = Math.max(level, powerToDb(0));
    }
  };
  await inSlices(spectrum.length, SLICE_BINS, readSlice, abort);
  return levelsDb;
}
