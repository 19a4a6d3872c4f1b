import { modeName } from "../../src/radio/psk/modes";
import { flag, number } from "../../src/runtime/settings/fields";
import { channelField, pcmFields } from "../../src/runtime/settings/pcm-fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { baud, mode, reverse } from "../lab-psk-modulate/mode-fields";

export default describeNode({
  type: "lab-psk-demodulate",
  title: "PSK31 demodulate",
  group: "radio",
  outputs: ["transmissions", "live characters"],
  settings: {
    mode,
    reverse,
    frequency: number({
      label: "Frequency",
      unit: "Hz",
      above: 0,
      placeholder: "every station",
      hint: "Within 20 Hz of the audio carrier is close enough.",
    }),
    squelch: flag({ label: "Squelch", default: true, hint: "Keeps noise from printing." }),
    ...pcmFields,
    channel: channelField,
    baud,
  },
  label: (settings) => `read ${modeName(settings)}${settings.frequency ? ` ${settings.frequency} Hz` : ""}`,
});
