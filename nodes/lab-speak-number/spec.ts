import { counted } from "../../src/base/format";
import { isBlank } from "../../src/base/values";
import { duration } from "../../src/runtime/settings/duration-fields";
import { localPath, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-speak-number",
  title: "speak number",
  group: "audio",
  outputs: ["WAV"],
  settings: {
    decimals: number({ label: "Decimals", min: 0, max: 15, integer: true, placeholder: "as many as it has" }),
    voiceDir: localPath({
      label: "Voice folder",
      placeholder: "the built-in voice",
      hint: "Your own WAV or MP3 clips, named 0 to 9, point and minus.",
    }),
    unitClip: text({
      label: "Then say",
      placeholder: "nothing",
      hint: "Another clip of that folder, such as grams.",
      when: ({ voiceDir }) => !isBlank(voiceDir),
    }),
    wordGap: duration({ label: "Between words", unit: "ms", default: 40, min: 0, max: 2000, advanced: true }),
    sampleRate: number({
      label: "Sample rate",
      unit: "Hz",
      default: 16_000,
      min: 2000,
      max: 48_000,
      integer: true,
      advanced: true,
    }),
  },
  label: ({ decimals }) => (decimals === undefined ? "speak number" : `speak, ${counted(decimals, "decimal")}`),
});
