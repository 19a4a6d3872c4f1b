import { modeName } from "../../src/radio/psk/modes";
import { choice, flag, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { baud, MODE_TITLES, reverse } from "../lab-psk-modulate/mode-fields";

export default describeNode({
  type: "lab-psk-demodulate",
  title: "PSK31 demodulate",
  group: "radio",
  outputs: ["transmissions", "live text"],
  settings: {
    mode: choice({
      label: "Mode",
      icon: "signal",
      options: { auto: "detect (31, 63 and 125)", ...MODE_TITLES },
      default: "BPSK31",
      initial: "auto",
    }),
    reverse,
    frequency: number({
      label: "Frequency",
      icon: "crosshairs",
      unit: "Hz",
      above: 0,
      placeholder: "every station",
      hint: "Within 20 Hz of the audio carrier is close enough.",
    }),
    squelch: flag({ label: "Squelch", icon: "volume-off", default: true, hint: "Keeps noise from printing." }),
    live: choice({
      label: "Live text",
      icon: "commenting-o",
      options: { characters: "each character", transcript: "the transcript so far" },
      default: "characters",
      fixed: true,
      hint: "What the second output sends. A text widget can show the transcript as it is.",
    }),
    ...pcmFields,
    channel: channelField,
    baud,
  },
  label: ({ mode, baud, frequency }) =>
    `read ${mode === "auto" ? "PSK" : modeName({ mode, baud })}${frequency ? ` ${frequency} Hz` : ""}`,
});
