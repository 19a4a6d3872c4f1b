// The settings by which a node is told the format of raw PCM. Bundled into the editor, so it uses nothing of Node.
import type { PcmFormat } from "../../audio/formats/pcm";
import { badInput, badSetting, describe } from "../../base/errors";
import { isBlank, isBytes } from "../../base/values";
import { choice, type FieldOptions, number } from "./fields";
import type { Values } from "./spec";

const isRaw: FieldOptions["when"] = ({ rawFormat }) => !isBlank(rawFormat) && rawFormat !== "none";

/** Spread these into a spec's settings. The formats are named as in ffmpeg. */
export const pcmFields = {
  rawFormat: choice({
    label: "Raw input",
    icon: "microphone",
    options: {
      none: "off (audio files)",
      s16le: "16-bit, little-endian",
      s16be: "16-bit, big-endian",
      u8: "8-bit unsigned",
      s8: "8-bit signed",
      s24le: "24-bit, little-endian",
      s32le: "32-bit, little-endian",
      f32le: "32-bit float",
      mulaw: "µ-law",
      alaw: "A-law",
    },
    default: "none",
    advanced: true,
    hint: "For PCM with no header, as from arecord -t raw or rtl_fm.",
  }),
  rawSampleRate: number({
    label: "Raw rate",
    icon: "tachometer",
    unit: "Hz",
    min: 1,
    placeholder: "msg.sampleRate",
    advanced: true,
    when: isRaw,
  }),
  rawChannels: number({
    label: "Raw channels",
    icon: "bars",
    default: 1,
    min: 1,
    max: 256,
    integer: true,
    advanced: true,
    when: isRaw,
  }),
};

/** For a node that works on one channel; by convention its name is `channel`. */
export const channelField = number({
  label: "Channel",
  icon: "headphones",
  min: 1,
  integer: true,
  placeholder: "mix all",
  advanced: true,
  hint: "1 is left, 2 is right.",
});

/** Only the signatures that are too long for samples to match by chance. That of MP3 is not. */
const FILE_SIGNATURE = /^(R[^]{7}WAVE|FORM[^]{4}AIF[FC]|fLaC[\0\x80]\0\0"|OggS\0.\0{6}|\0{3}.ftyp)/;

type PcmSettings = Values<typeof pcmFields>;

const LAYOUTS: Record<Exclude<PcmSettings["rawFormat"], "none">, Pick<PcmFormat, "sampleType" | "bigEndian">> = {
  s16le: { sampleType: "s16" },
  s16be: { sampleType: "s16", bigEndian: true },
  u8: { sampleType: "u8" },
  s8: { sampleType: "s8" },
  s24le: { sampleType: "s24" },
  s32le: { sampleType: "s32" },
  f32le: { sampleType: "f32" },
  mulaw: { sampleType: "ulaw" },
  alaw: { sampleType: "alaw" },
};

/**
 * The format of a message that holds raw PCM. Gives undefined where the node was told of none, or the payload is no
 * Buffer, or is an audio file after all. Ask this before `isAudio`: raw samples can start like any other format.
 */
export function rawFormatOf(msg: Record<string, unknown>, settings: PcmSettings): PcmFormat | undefined {
  const { payload } = msg;
  if (settings.rawFormat === "none" || !isBytes(payload)) return undefined;
  if (FILE_SIGNATURE.test(String.fromCharCode(...payload.subarray(0, 12)))) return undefined;
  const rate = settings.rawSampleRate ?? msg.sampleRate;
  if (isBlank(rate)) throw badSetting('Raw PCM does not tell its sample rate. Set "Raw rate" or msg.sampleRate.');
  const sampleRateHz = typeof rate === "string" ? Number(rate) : rate;
  if (typeof sampleRateHz !== "number" || !Number.isFinite(sampleRateHz) || sampleRateHz < 1) {
    throw badInput(`msg.sampleRate must be a number of at least 1 (Hz), not ${describe(rate)}.`);
  }
  return { ...LAYOUTS[settings.rawFormat], channelCount: settings.rawChannels, sampleRateHz };
}
