import { choice, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { WINDOW_TITLES } from "../../src/signal/windows";

const LABELS = {
  amplitude: "amplitude spectrum",
  density: "spectral density",
  frames: "spectrum frames",
  spectrogram: "spectrogram",
};

export default describeNode({
  type: "lab-spectrum",
  title: "FFT spectrum",
  group: "signal",
  outputs: ["spectrum"],
  settings: {
    analysis: choice({
      label: "Analysis",
      icon: "bar-chart",
      options: {
        amplitude: "Amplitude spectrum",
        density: "Power density (Welch)",
        frames: "Rolling frames, for a waterfall",
        spectrogram: "Spectrogram, for a picture",
      },
      default: "amplitude",
    }),
    window: choice({ label: "Window", icon: "area-chart", options: WINDOW_TITLES, default: "hann" }),
    size: number({
      label: "Frame length",
      icon: "arrows-h",
      unit: "samples",
      min: 4,
      max: 2 ** 20,
      integer: true,
      placeholder: "automatic",
      hint: "Longer frames tell nearer frequencies apart. Powers of two are fastest.",
    }),
    scale: choice({
      label: "Scale",
      icon: "signal",
      options: { linear: "Linear", db: "Decibels" },
      placeholder: "dB for frames and spectrograms",
    }),
    maxFrequency: number({
      label: "Highest frequency",
      icon: "tachometer",
      unit: "Hz",
      above: 0,
      placeholder: "half the sample rate",
      advanced: true,
    }),
    overlap: number({ label: "Overlap", icon: "clone", unit: "%", default: 50, min: 0, max: 99, advanced: true }),
    removeMean: choice({
      label: "Remove the mean",
      icon: "minus",
      options: { yes: "Yes", no: "No" },
      placeholder: "For a density",
      advanced: true,
    }),
    maxFrames: number({
      label: "Frame limit",
      icon: "film",
      default: 1024,
      min: 1,
      max: 16_384,
      integer: true,
      advanced: true,
      hint: "A longer signal is averaged down to this many. A stream gives a picture each time it has them.",
      when: ({ analysis }) => analysis === "spectrogram",
    }),
    sampleRate: sampleRateField,
    ...tableFields,
    channel: channelField,
    ...pcmFields,
  },
  label: ({ analysis }) => LABELS[analysis],
});
