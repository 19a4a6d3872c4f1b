import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, type FieldOptions, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

const hasRig: FieldOptions["when"] = ({ rig }) => Boolean(rig);
const DELAY = { unit: "ms", min: 0, max: 5000, fixed: true, advanced: true } as const;

export default describeNode({
  type: "lab-transmit",
  title: "transmit (PTT)",
  group: "radio",
  outputs: ["over, once the radio is released"],
  settings: {
    rig: config("lab-rig-server", { label: "Radio", icon: "podcast", hint: "Leave it empty for a radio on VOX." }),
    player: text({
      label: "Player",
      icon: "volume-up",
      default: "aplay",
      fixed: true,
      hint: "A command that plays a WAV from its input, or from {file}.",
    }),
    input: choice({
      label: "Radio's input",
      icon: "microphone",
      options: { default: "The one that the radio has set", data: "Data (the rear socket, or USB)" },
      default: "default",
      fixed: true,
      when: hasRig,
    }),
    dial: number({
      label: "Dial",
      icon: "dot-circle-o",
      unit: "Hz",
      min: 10_000,
      max: 300e9,
      placeholder: "leave it as it is",
      when: hasRig,
    }),
    maxDuration: duration({
      label: "Time limit",
      icon: "hourglass-end",
      unit: "s",
      default: 180,
      above: 0,
      max: 3600,
      fixed: true,
      hint: "The longest that one over may last.",
    }),
    leadIn: duration({ ...DELAY, label: "Lead-in", default: 50, hint: "For relays to settle.", when: hasRig }),
    tail: duration({ ...DELAY, label: "Tail", default: 0, hint: "For a player that ends before its sound does." }),
  },
  label: ({ rig }) => (rig ? "transmit" : "transmit (VOX)"),
});
