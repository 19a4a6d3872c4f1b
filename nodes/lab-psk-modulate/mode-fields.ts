// The settings that the modulator and the demodulator share.
import type { PskMode } from "../../src/radio/psk/modes";
import { choice, flag, number } from "../../src/runtime/settings/fields";

export const MODE_TITLES = {
  BPSK31: "BPSK31",
  BPSK63: "BPSK63",
  BPSK125: "BPSK125",
  BPSK250: "BPSK250",
  QPSK31: "QPSK31",
  QPSK63: "QPSK63",
} satisfies Record<PskMode, string>;

export const mode = choice({ label: "Mode", options: MODE_TITLES, default: "BPSK31" });

export const reverse = flag({
  label: "Reversed sideband",
  default: false,
  hint: "For a radio on LSB, or a station that is.",
  when: (settings) => String(settings.mode).startsWith("QPSK"),
});

export const baud = number({
  label: "Custom rate",
  unit: "baud",
  placeholder: "the mode's own",
  min: 1,
  max: 2000,
  advanced: true,
});
