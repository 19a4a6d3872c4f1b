import { isBlank } from "../../src/base/values";
import { partOptions } from "../../src/device/avr/parts";
import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, type FieldOptions, flag, localPath, number, text } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { describeNode } from "../../src/runtime/settings/spec";

const FORMATS = { "c-header": "C header", wav: "WAV", raw: "raw bytes" };

const isHeader: FieldOptions["when"] = ({ format }) => format === "c-header";
const isPcm: FieldOptions["when"] = ({ bits }) => bits !== "4";

export default describeNode({
  type: "lab-audio-encode",
  title: "audio encode",
  group: "audio",
  outputs: ["header, WAV or raw bytes"],
  settings: {
    format: choice({ label: "Output", options: FORMATS, default: "c-header" }),
    dialect: choice({
      label: "Header for",
      options: { avr: "AVR (PROGMEM)", plain: "plain C (ESP32, ARM, PC)" },
      default: "avr",
      when: isHeader,
    }),
    sampleRate: number({
      label: "Sample rate",
      unit: "Hz",
      default: 5000,
      min: 1,
      max: 384_000,
      integer: true,
      hint: "5000 carries speech, and 8000 or more music.",
    }),
    bits: choice({ label: "Bits", options: { 4: "4 (IMA ADPCM)", 8: "8", 16: "16" }, default: "8" }),
    highPass: number({
      label: "High-pass",
      unit: "Hz",
      default: 150,
      min: 0,
      hint: "Removes bass that a small speaker cannot play. 0 is off.",
    }),
    normalize: flag({ label: "Normalise", default: true }),
    trim: flag({ label: "Trim silence", default: false }),
    trimLevel: number({
      label: "Silence below",
      unit: "dB",
      default: -40,
      min: -120,
      max: -1,
      hint: "Relative to the loudest moment.",
      when: ({ trim }) => trim === true,
    }),
    part: choice({ label: "Chip", options: partOptions(), placeholder: "ATmega328P (Uno) for an AVR header" }),
    clipDir: localPath({
      label: "Folder",
      placeholder: "none: audio comes in the message",
      hint: "Any message then encodes all WAV and MP3 files in it.",
      advanced: true,
    }),
    clipName: text({ label: "Clip name", placeholder: "from msg.filename", advanced: true, when: isHeader }),
    namePrefix: text({
      label: "Name prefix",
      default: "audio",
      valid: { test: (name) => /^[a-z][a-z\d]{0,19}$/.test(name), expects: "a lower-case word of letters and digits" },
      hint: "Starts every name in the header. The player sketches expect audio.",
      advanced: true,
      when: isHeader,
    }),
    channel: channelField,
    cutFrom: duration({ label: "Cut from", unit: "s", default: 0, min: 0, advanced: true }),
    cutTo: duration({ label: "Cut to", unit: "s", above: 0, placeholder: "the end", advanced: true }),
    speed: number({
      label: "Speed",
      unit: "×",
      default: 1,
      min: 0.1,
      max: 10,
      hint: "Faster is shorter and higher, as on a tape.",
      advanced: true,
    }),
    fade: duration({ label: "Fade ends", unit: "ms", default: 5, min: 0, advanced: true }),
    dither: flag({ label: "Dither", default: false, advanced: true, when: isPcm }),
    noiseShaping: flag({
      label: "Noise shaping",
      default: false,
      hint: "Moves the noise to high pitches. It helps from about 16000 Hz up.",
      advanced: true,
      when: isPcm,
    }),
    flashSize: number({
      label: "Flash size",
      unit: "KiB",
      above: 0,
      placeholder: "the chip's",
      hint: "For a memory that is not in the list, such as SPI flash.",
      advanced: true,
      when: ({ part }) => isBlank(part),
    }),
    flashReserved: number({
      label: "Program size",
      unit: "bytes",
      min: 0,
      integer: true,
      placeholder: "4608 on a listed chip",
      hint: "Flash that is kept for the program and bootloader.",
      advanced: true,
    }),
    ...pcmFields,
  },
  label: ({ format, sampleRate, bits }) =>
    `${sampleRate / 1000} kHz ${bits === "4" ? "ADPCM" : `${bits}-bit`} ${FORMATS[format]}`,
});
