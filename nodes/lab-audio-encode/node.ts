import { nameList } from "../../src/audio/encode/clip-names";
import { encodeAudio, type Encoded, type ClipEncoding } from "../../src/audio/encode/clips";
import type { FlashSpace } from "../../src/audio/encode/flash-use";
import type { Bits } from "../../src/audio/encode/packing";
import type { Splitting } from "../../src/audio/encode/split";
import { sourceText } from "../../src/base/c-source";
import { badSetting } from "../../src/base/errors";
import { counted, formatBytes, formatNumber } from "../../src/base/format";
import { avrPart } from "../../src/device/avr/parts";
import { defineNode } from "../../src/runtime/node/define";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { inShapeOf, recordingsOf } from "./recordings";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;

/** The Uno player and its bootloader. A chip too small for that gets a program of half its flash. */
const PROGRAM_BYTES = 4608;

function flashOf({ format, dialect, part, flashSize, flashReserved }: Settings): FlashSpace | undefined {
  if (!part && flashSize) return { size: Math.ceil(1024 * flashSize), reserved: flashReserved ?? 0 };
  if (!part && (format !== "c-header" || dialect !== "avr")) return undefined;
  const { name, flashBytes } = avrPart(part ?? "ATmega328P");
  return { part: name, size: flashBytes, reserved: flashReserved ?? Math.min(PROGRAM_BYTES, flashBytes / 2) };
}

function splittingOf(settings: Settings): Splitting | undefined {
  const { splitAt: at } = settings;
  if (at === "none") return undefined;
  return {
    at,
    labels: at === "markers" ? settings.splitLabels : undefined,
    names: settings.clipNames === undefined ? undefined : nameList(settings.clipNames),
    pauseSeconds: at === "silences" ? settings.splitPause / 1000 : 0,
    silenceDb: at === "silences" ? settings.trimLevel : 0,
  };
}

function encodingOf(settings: Settings): ClipEncoding {
  const { format, dialect, channel, speed, normalize } = settings;
  const bits = Number(settings.bits) as Bits;
  return {
    ...{ format, dialect, bits, channel, speed, normalize },
    prefix: settings.namePrefix,
    sampleRateHz: settings.sampleRate,
    fromSeconds: settings.cutFrom,
    toSeconds: settings.cutTo,
    trimDb: settings.trim ? settings.trimLevel : undefined,
    highPassHz: settings.highPass,
    fadeMs: settings.fade,
    dither: settings.dither && bits !== 4,
    noiseShaping: settings.noiseShaping && bits !== 4,
    flash: flashOf(settings),
    split: splittingOf(settings),
  };
}

function summary({ bytes, duration, flash, clips }: Encoded): string {
  const share = flash ? `, ${formatNumber(100 * flash.share, 2)}% of ${flash.part ?? "the flash"}` : "";
  const count = clips.some(({ start }) => start !== undefined) ? `${counted(clips.length, "clip")}, ` : "";
  return `${count}${formatBytes(bytes)}, ${formatNumber(duration, 3)} s${share}`;
}

function warning({ flash, clips }: Encoded): string | undefined {
  if (flash?.fits === false) return flash.fittingRate ? `too big, fits at ${flash.fittingRate} Hz` : "too big";
  const clipped = clips.reduce((sum, clip) => sum + clip.clipped, 0);
  return clipped > 0 ? `${counted(clipped, "sample")} clipped` : undefined;
}

export default defineNode(spec, async (msg, settings, job) => {
  const recordings = await recordingsOf(msg, settings);
  const encoding = encodingOf(settings);
  if (recordings.length > 1 && (encoding.split?.names ?? encoding.split?.labels)) {
    throw badSetting(
      `"Clip names" and "Labels" describe one recording, but there are ${recordings.length}. Clear them.`,
    );
  }
  const encoded = await job.run(encodeAudio, [recordings, encoding]);
  const problem = warning(encoded);
  if (problem) job.status(`${summary(encoded)}: ${problem}`, "warning");
  else job.status(summary(encoded));
  const { output, ...report } = encoded;
  const input = settings.clipDir === undefined ? msg.payload : undefined;
  let payload: unknown = output;
  if (Array.isArray(output) && encoding.split) payload = inShapeOf(undefined, encoded.clips, output);
  else if (Array.isArray(output)) payload = inShapeOf(input, recordings, output);
  else if (settings.format === "c-header") payload = await sourceText(output, job.signal);
  return { payload, sampleRate: settings.sampleRate, ...report };
});
