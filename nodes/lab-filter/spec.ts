import { formatNumber } from "../../src/base/format";
import { choice, type FieldOptions, flag, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { outputField, sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { WINDOW_TITLES } from "../../src/signal/windows";

const BUTTERWORTH = { lowpass: "Low-pass", highpass: "High-pass", bandpass: "Band-pass", bandstop: "Band-stop" };
const KINDS = {
  ...BUTTERWORTH,
  notch: "Notch (mains hum)",
  window: "Smoothing window",
  median: "Moving median",
  "savitzky-golay": "Savitzky–Golay, or rate of change",
};

const DERIVATIVES = { 0: "Smoothed values", 1: "Rate of change", 2: "Second derivative", 3: "Third derivative" };

function forKinds(...kinds: string[]): NonNullable<FieldOptions["when"]> {
  return ({ kind }) => kinds.includes(kind as string);
}

const isRecursive = forKinds(...Object.keys(BUTTERWORTH), "notch");
const isPolynomial = forKinds("savitzky-golay");

export default describeNode({
  type: "lab-filter",
  title: "filter, smooth",
  group: "signal",
  outputs: ["filtered signal"],
  settings: {
    kind: choice({ label: "Kind", icon: "filter", options: KINDS, default: "lowpass" }),
    frequency: number({
      label: "Frequency",
      icon: "tachometer",
      required: true,
      unit: "Hz",
      above: 0,
      hint: "The cutoff, the lower edge of a band, or the mains: 50 or 60.",
      when: isRecursive,
    }),
    upperFrequency: number({
      label: "Upper frequency",
      icon: "tachometer",
      required: true,
      unit: "Hz",
      above: 0,
      when: forKinds("bandpass", "bandstop"),
    }),
    order: number({
      label: "Order",
      icon: "signal",
      hint: "Higher is steeper.",
      default: 3,
      min: 1,
      max: 20,
      integer: true,
      when: forKinds(...Object.keys(BUTTERWORTH)),
    }),
    quality: number({
      label: "Quality",
      icon: "compress",
      default: 10,
      min: 1,
      max: 1000,
      hint: "The frequency over the notch's width.",
      when: forKinds("notch"),
    }),
    harmonics: number({
      label: "Harmonics",
      icon: "music",
      default: 1,
      min: 1,
      max: 20,
      integer: true,
      hint: "3 takes out 50, 100 and 150 Hz.",
      when: forKinds("notch"),
    }),
    window: choice({
      label: "Window",
      icon: "area-chart",
      options: WINDOW_TITLES,
      default: "hann",
      when: forKinds("window"),
    }),
    size: number({
      label: "Length",
      icon: "arrows-h",
      unit: "samples",
      default: 11,
      min: 1,
      max: 65_536,
      integer: true,
      when: forKinds("window", "median", "savitzky-golay"),
    }),
    polynomialDegree: number({
      label: "Degree",
      icon: "superscript",
      default: 2,
      min: 0,
      max: 10,
      integer: true,
      hint: "Of the polynomial. Higher keeps sharper peaks, and more noise.",
      when: isPolynomial,
    }),
    derivative: choice({
      label: "Result",
      icon: "line-chart",
      options: DERIVATIVES,
      default: "0",
      when: isPolynomial,
    }),
    derivativePer: choice({
      label: "Change per",
      icon: "clock-o",
      options: { ms: "millisecond", s: "second", min: "minute", h: "hour", d: "day" },
      placeholder: "second, or unit of x if that is no time",
      when: (settings) => isPolynomial(settings) && settings.derivative !== "0",
    }),
    zeroPhase: flag({
      label: "Zero phase",
      icon: "exchange",
      default: true,
      hint: "No delay, for whole signals. Live streams always have some.",
    }),
    edges: choice({
      label: "Edges",
      icon: "step-forward",
      options: { pad: "Padded", gustafsson: "Gustafsson" },
      default: "pad",
      advanced: true,
      when: (settings) => isRecursive(settings) && settings.zeroPhase === true,
    }),
    extent: choice({
      label: "Ends",
      icon: "step-forward",
      options: { same: "Same length", "same-zeros": "Same length, zeros beyond", valid: "Valid part only" },
      default: "same",
      advanced: true,
      when: (settings) => !isRecursive(settings) && settings.zeroPhase === true,
    }),
    continuous: flag({
      label: "Join arrays",
      icon: "link",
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
  label({ kind, frequency, upperFrequency, window, size, derivative }) {
    if (kind === "savitzky-golay")
      return derivative === "0" ? `Savitzky–Golay of ${size}` : DERIVATIVES[derivative].toLowerCase();
    if (kind === "median") return `median of ${size}`;
    if (kind === "window") return `${window} window of ${size}`;
    const name = kind === "notch" ? kind : KINDS[kind].toLowerCase();
    const band = kind.startsWith("band") && upperFrequency ? `–${formatNumber(upperFrequency)}` : "";
    return frequency ? `${name} ${formatNumber(frequency)}${band} Hz` : name;
  },
});
