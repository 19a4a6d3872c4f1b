import { formatNumber } from "../../src/base/format";
import { choice, type FieldOptions, flag, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { outputField, sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { WINDOW_TITLES } from "../../src/signal/windows";

const BUTTERWORTH = { lowpass: "Low-pass", highpass: "High-pass", bandpass: "Band-pass", bandstop: "Band-stop" };
const KINDS = { ...BUTTERWORTH, notch: "Notch (mains hum)", window: "Smoothing window", median: "Moving median" };

function forKinds(...kinds: string[]): NonNullable<FieldOptions["when"]> {
  return ({ kind }) => kinds.includes(kind as string);
}

const isRecursive = forKinds(...Object.keys(BUTTERWORTH), "notch");

export default describeNode({
  type: "lab-filter",
  title: "filter",
  group: "signal",
  outputs: ["filtered signal"],
  settings: {
    kind: choice({ label: "Kind", options: KINDS, default: "lowpass" }),
    frequency: number({
      label: "Frequency",
      unit: "Hz",
      above: 0,
      hint: "The cutoff, the lower edge of a band, or the mains: 50 or 60.",
      when: isRecursive,
    }),
    upperFrequency: number({ label: "Upper frequency", unit: "Hz", above: 0, when: forKinds("bandpass", "bandstop") }),
    order: number({
      label: "Order",
      default: 3,
      min: 1,
      max: 20,
      integer: true,
      when: forKinds(...Object.keys(BUTTERWORTH)),
    }),
    quality: number({
      label: "Quality",
      default: 10,
      min: 1,
      max: 1000,
      hint: "The frequency over the notch's width.",
      when: forKinds("notch"),
    }),
    harmonics: number({
      label: "Harmonics",
      default: 1,
      min: 1,
      max: 20,
      integer: true,
      hint: "3 takes out 50, 100 and 150 Hz.",
      when: forKinds("notch"),
    }),
    window: choice({ label: "Window", options: WINDOW_TITLES, default: "hann", when: forKinds("window") }),
    size: number({
      label: "Length",
      unit: "samples",
      default: 11,
      min: 1,
      max: 65_536,
      integer: true,
      when: forKinds("window", "median"),
    }),
    zeroPhase: flag({
      label: "Zero phase",
      default: true,
      hint: "No delay, for whole signals. Live streams always have some.",
    }),
    edges: choice({
      label: "Edges",
      options: { pad: "Padded", gustafsson: "Gustafsson" },
      default: "pad",
      advanced: true,
      when: (settings) => isRecursive(settings) && settings.zeroPhase === true,
    }),
    extent: choice({
      label: "Ends",
      options: { same: "Same length, mirrored", "same-zeros": "Same length, zeros beyond", valid: "Valid part only" },
      default: "same",
      advanced: true,
      when: (settings) => !isRecursive(settings) && settings.zeroPhase === true,
    }),
    continuous: flag({
      label: "Arrays are a stream",
      default: false,
      advanced: true,
      hint: "Each array of numbers goes on from the last of its topic.",
    }),
    output: outputField,
    sampleRate: sampleRateField,
    ...tableFields,
    channel: { ...channelField, placeholder: "all" },
    ...pcmFields,
  },
  label({ kind, frequency, upperFrequency, window, size }) {
    if (kind === "median") return `median of ${size}`;
    if (kind === "window") return `${window} window of ${size}`;
    const name = kind === "notch" ? kind : KINDS[kind].toLowerCase();
    const band = kind.startsWith("band") && upperFrequency ? `–${formatNumber(upperFrequency)}` : "";
    return frequency ? `${name} ${formatNumber(frequency)}${band} Hz` : name;
  },
});
