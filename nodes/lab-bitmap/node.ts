import { badInput, badSetting, describe } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { isBytes, isRecord } from "../../src/base/values";
import { convertBitmap, isImageFile, type BitmapSource, type Target } from "../../src/report/bitmap/convert";
import { readGrid } from "../../src/report/bitmap/grid";
import { readColour } from "../../src/report/bitmap/picture";
import type { Message } from "../../src/runtime/node/context";
import { defineNode } from "../../src/runtime/node/define";
import { readSettings, type SettingsOf } from "../../src/runtime/settings/spec";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;

/** Raw bytes, or values, that convert in a few milliseconds. A file's size says too little of its pixels. */
const INLINE_LENGTH = 16_384;

async function sourceOf(msg: Message, settings: Settings, signal: AbortSignal): Promise<BitmapSource> {
  const { payload } = msg;
  if (Array.isArray(payload)) {
    // lab-spectrum marks its spectrograms with the time between their frames.
    const orientation = settings.orientation ?? (msg.frameStep === undefined ? "rows" : "columns");
    return { grid: await readGrid(payload, orientation, signal), scale: settings };
  }
  if (!isBytes(payload)) {
    throw badInput(`Expected a PNG, a BMP or raw pixels in a Buffer, or a 2D array, but got ${describe(payload)}.`);
  }
  if (isImageFile(payload)) return { file: payload };
  // Raw pixels from another lab-bitmap come with their layout, under the names of the settings.
  const layout = !settings.pixelFormat && isRecord(msg.bitmap) ? readSettings(spec, msg.bitmap) : settings;
  const { pixelFormat, width } = layout;
  if (!pixelFormat)
    throw badInput("The Buffer is neither a PNG nor a BMP. For raw pixels, set their format and width.");
  if (!width) throw badSetting("Raw pixels need a width. Set it, or send msg.width.");
  return { pixels: payload, layout: { ...layout, pixelFormat, width } };
}

export default defineNode(spec, async (msg, settings, job) => {
  const source = await sourceOf(msg, settings, job.signal);
  const target: Target = {
    container: settings.output,
    pixelFormat: settings.outputFormat,
    stride: settings.outputStride,
    channelOrder: settings.outputChannelOrder,
    byteOrder: settings.outputByteOrder,
    alpha: settings.outputAlpha,
    background: readColour(settings.background),
  };
  const length = "grid" in source ? source.grid.values.length : "pixels" in source ? source.pixels.length : Infinity;
  const inline = length <= INLINE_LENGTH && target.pixelFormat !== "indexed8";
  const { bytes, description } = await job.run(convertBitmap, [source, target], { inline });
  job.status(`${description.width} × ${description.height}, ${formatBytes(bytes.length)}`);
  return { payload: bytes, bitmap: description };
});
