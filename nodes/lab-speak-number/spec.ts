import { counted } from "../../src/base/format";
import { isBlank } from "../../src/base/values";
import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, localPath, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-speak-number",
  title: "speak number",
  group: "audio",
  outputs: ["WAV"],
  settings: {
    sayAs: choice({
      label: "Say 240 as",
      icon: "comment-o",
      options: { digits: "two four zero", words: "two hundred forty", "words-and": "two hundred and forty" },
      default: "digits",
      initial: "words",
    }),
    decimals: number({
      label: "Decimals",
      icon: "calculator",
      min: 0,
      max: 15,
      integer: true,
      placeholder: "as many as it has",
    }),
    voiceDir: localPath({
      label: "Voice folder",
      placeholder: "the built-in voice",
      hint: "Your own clips, a file for each word: 0, 1, 2 … point, minus.",
    }),
    voiceFile: localPath({
      label: "Voice take",
      icon: "microphone",
      placeholder: "none",
      hint: "Or one recording of all the words, with labelled markers or with pauses.",
    }),
    voiceWords: text({
      label: "Its words",
      icon: "list-ol",
      multiline: true,
      placeholder: "its markers' labels, or else: 0 1 2 3 4 5 6 7 8 9 point minus",
      when: ({ voiceFile }) => !isBlank(voiceFile),
    }),
    unitClip: text({
      label: "Then say",
      icon: "balance-scale",
      placeholder: "nothing",
      hint: "Another of your clips, such as grams.",
      when: ({ voiceDir, voiceFile }) => !isBlank(voiceDir) || !isBlank(voiceFile),
    }),
    wordGap: duration({ label: "Between words", unit: "ms", default: 40, min: 0, max: 2000, advanced: true }),
    sampleRate: number({
      label: "Sample rate",
      icon: "tachometer",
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
