import { duration } from "../../src/runtime/settings/duration-fields";
import { localPath } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-log-store",
  title: "log file",
  group: "config",
  outputs: [],
  settings: {
    file: localPath({
      label: "File",
      icon: "database",
      placeholder: "labkit/log.sqlite in the user folder",
      hint: "An SQLite file on this computer. It is made when it is first needed.",
    }),
    keep: duration({
      label: "Keep readings",
      icon: "history",
      unit: "d",
      min: 1,
      max: 36_500,
      placeholder: "for ever",
      hint: "Older readings are deleted. Their summaries, one for each 5 minutes, stay.",
    }),
    interval: duration({
      label: "Write every",
      icon: "clock-o",
      unit: "s",
      default: 5,
      min: 0.01,
      max: 3600,
      hint: "A power cut loses at most this much. Longer is kinder to an SD card.",
    }),
  },
  label: ({ file, keep }) => (file?.split(/[/\\]/).at(-1) ?? "log.sqlite") + (keep ? `, keeps ${keep} d` : ""),
});
