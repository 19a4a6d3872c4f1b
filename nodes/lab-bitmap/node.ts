import { sourceText } from "../../src/base/c-source";
import { badInput, badSetting, describe } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { isBytes, isRecord } from "../../src/base/values";
import {
  type BitmapSource,
  type BitmapTarget,
  convertBitmap,
  isImageFile,
  notAnImage,
} from "../../src/report/bitmap/convert";
import { readGrid } from "../../src/report/bitmap/grid";
import { isMono, readColour } from "../../src/report/bitmap/picture";
import type { Message } from "../../src/runtime/node/context";
import { defineNode } from "../../src/runtime/node/define";
import { readSettings, type SettingsOf } from "../../src/runtime/settings/spec";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;

/** Pixels, or values, that convert in a few milliseconds. A file's size says too little of its pixels. */
const INLINE_LENGTH = 16_384;

async function sourceOf(msg: Message, settings: Settings, signal: AbortSignal): Promise<BitmapSource> {
  const { payload } = msg;
  if (Array.isArray(payload)) {
    // lab-spectrum marks its spectrograms with the time between their frames.
    const orientation = settings.orientation ?? (msg.frameStep === undefined ? "rows" : "columns");
    return { grid: await readGrid(payload, orientation, signal), scale: settings };
  }
  if (!isBytes(payload)) {
    const cure =
      typeof payload === "string" ? ' Set the node that reads the file to give "a single Buffer object".' : "";
    throw badInput(
      `Expected a PNG, BMP or JPEG file or raw pixels in a Buffer, or a 2D array, but got ${describe(payload)}.${cure}`,
    );
  }
  if (isImageFile(payload)) return { file: payload };
  // Raw pixels from another lab-bitmap come with their layout, under the names of the settings.
  const layout = !settings.pixelFormat && isRecord(msg.bitmap) ? readSettings(spec, msg.bitmap) : settings;
  const { pixelFormat, width } = layout;
  if (!pixelFormat) throw notAnImage(payload);
  if (!width) throw badSetting('Raw pixels need a width. Set "Width".');
  return { pixels: payload, layout: { ...layout, pixelFormat, width } };
}

function targetOf(msg: Message, settings: Settings): BitmapTarget {
  const { output, outputWidth, outputHeight } = settings;
  return {
    container: output,
    pixelFormat: settings.outputFormat,
    stride: settings.outputStride,
    channelOrder: settings.outputChannelOrder,
    byteOrder: settings.outputByteOrder,
    alpha: settings.outputAlpha,
    background: readColour(settings.background),
    rotation: Number(settings.outputRotation) as BitmapTarget["rotation"],
    width: outputWidth,
    height: outputHeight,
    fit: settings.outputFit,
    scaling: settings.outputScaling,
    dither: settings.outputDither,
    threshold: settings.monoThreshold,
    invert: settings.monoInvert,
    name: settings.arrayName ?? (typeof msg.filename === "string" ? msg.filename : undefined),
  };
}

function isQuick(source: BitmapSource, { pixelFormat, width, height, stride }: BitmapTarget): boolean {
  if ("file" in source || pixelFormat === "indexed8" || width || height || (stride ?? 0) > INLINE_LENGTH) return false;
  if ("grid" in source) return source.grid.values.length <= INLINE_LENGTH;
  return source.pixels.length * (isMono(source.layout.pixelFormat) ? 8 : 1) <= INLINE_LENGTH;
}

const BLANK_CURES = { background: "set another background", threshold: "move the threshold, or dither" };

export default defineNode(spec, async (msg, settings, job) => {
  const source = await sourceOf(msg, settings, job.signal);
  const target = targetOf(msg, settings);
  const inline = isQuick(source, target);
  const { bytes, description, dataBytes, blankedBy } = await job.run(convertBitmap, [source, target], { inline });
  if (blankedBy) job.status(`blank: ${BLANK_CURES[blankedBy]}`, "warning");
  else job.status(`${description.width} × ${description.height}, ${formatBytes(dataBytes)}`);
  const payload = target.container === "c-header" ? await sourceText(bytes, job.signal) : bytes;
  return { payload, bitmap: description };
});
