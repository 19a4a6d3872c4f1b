import { modeName } from "../../src/radio/psk/modes";
import { choice, flag, number } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { baud, mode, reverse } from "./mode-fields";

const forAudio = ({ output }: Record<string, unknown>): boolean => output !== "bits" && output !== "phases";
const idle = { unit: "symbols", placeholder: "what the mode needs", min: 0, max: 100_000, integer: true };

export default describeNode({
  type: "lab-psk-modulate",
  title: "PSK31 modulate",
  group: "radio",
  outputs: ["WAV, bits or phases"],
  settings: {
    mode,
    reverse,
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { wav: "WAV audio", bits: "Bits, for a keyer", phases: "Phases in degrees, for a keyer" },
      default: "wav",
    }),
    frequency: number({
      label: "Frequency",
      icon: "signal",
      unit: "Hz",
      default: 1000,
      above: 0,
      hint: "The audio carrier. A click on a waterfall that is wired in moves it.",
      when: forAudio,
    }),
    level: number({
      label: "Peak level",
      icon: "volume-up",
      unit: "dBFS",
      default: -2,
      min: -60,
      max: 0,
      hint: "Lower it until the radio shows no ALC.",
      when: forAudio,
    }),
    sampleRate: number({
      label: "Sample rate",
      icon: "tachometer",
      unit: "Hz",
      default: 8000,
      min: 1000,
      max: 384_000,
      integer: true,
      advanced: true,
      when: forAudio,
    }),
    baud,
    preamble: number({ label: "Preamble", icon: "step-backward", ...idle, advanced: true }),
    postamble: number({ label: "Postamble", icon: "step-forward", ...idle, advanced: true }),
    shaped: flag({
      label: "Shape the keying",
      icon: "magic",
      default: true,
      hint: "Unshaped keying splatters. It is for teaching, never for the air.",
      advanced: true,
      when: forAudio,
    }),
    binary: flag({
      label: "Binary data",
      icon: "file-code-o",
      default: false,
      hint: "Sends a Buffer byte for byte even where it starts with a byte-order mark.",
      advanced: true,
    }),
  },
  label: (settings) =>
    `${modeName(settings)} ${settings.output === "wav" ? `${settings.frequency} Hz` : settings.output}`,
});
