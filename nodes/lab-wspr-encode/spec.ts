import { isWsprCall, isWsprLocator, isWsprPower } from "../../src/radio/wspr/message";
import { choice, flag, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

const forAudio = ({ output }: Record<string, unknown>): boolean => output !== "symbols" && output !== "c-header";

export default describeNode({
  type: "lab-wspr-encode",
  title: "WSPR encode",
  group: "radio",
  outputs: ["WAV, symbols or C header"],
  settings: {
    call: text({
      label: "Call sign",
      icon: "id-badge",
      placeholder: "from the payload",
      valid: { test: isWsprCall, expects: "a call that WSPR can carry, such as K1ABC, 9H1ZZ, PJ4/K1ABC or K1ABC/P" },
    }),
    locator: text({
      label: "Locator",
      icon: "map-marker",
      placeholder: "from the payload",
      valid: { test: isWsprLocator, expects: "a locator of four or six characters, such as FN42 or FN42AX" },
    }),
    power: text({
      label: "Power",
      icon: "bolt",
      unit: "dBm",
      placeholder: "from the payload",
      hint: "23 is 200 mW, 30 is 1 W, 37 is 5 W.",
      valid: { test: isWsprPower, expects: "a power from 0 to 60 dBm that ends in 0, 3 or 7" },
    }),
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { wav: "WAV audio", symbols: "Symbols", "c-header": "C header, for a hardware beacon" },
      default: "wav",
    }),
    frequency: number({
      label: "Frequency",
      icon: "signal",
      unit: "Hz",
      default: 1500,
      above: 0,
      hint: "Receivers listen from 1400 to 1600 Hz.",
      when: forAudio,
    }),
    randomOffset: number({
      label: "Random offset",
      icon: "random",
      unit: "Hz",
      default: 0,
      min: 0,
      max: 100,
      hint: "Moves each transmission by up to this much, up or down.",
      when: forAudio,
    }),
    hold: flag({
      label: "Wait for a time slot",
      icon: "clock-o",
      default: false,
      hint: "Holds the message until one second after an even UTC minute.",
    }),
    share: number({
      label: "Share of slots",
      icon: "percent",
      unit: "%",
      default: 100,
      min: 1,
      max: 100,
      hint: "20% is customary on the air.",
      when: ({ hold }) => hold === true,
    }),
    level: number({
      label: "Peak level",
      icon: "volume-up",
      unit: "dBFS",
      default: -2,
      min: -60,
      max: 0,
      advanced: true,
      when: forAudio,
    }),
    sampleRate: number({
      label: "Sample rate",
      icon: "tachometer",
      unit: "Hz",
      default: 12000,
      min: 1000,
      max: 192_000,
      integer: true,
      advanced: true,
      when: forAudio,
    }),
  },
  label: ({ call, hold }) => `WSPR ${call ?? (hold ? "beacon" : "encode")}`,
});
