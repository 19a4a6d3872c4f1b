// Settings of the nodes that read a log. Bundled into the editor too, so it uses nothing of Node.
import { text } from "../../src/runtime/settings/fields";

/** It has one line in the form. A message may give an array, which becomes a name on each line. */
export const topicsField = {
  ...text({
    label: "Topics",
    icon: "tasks",
    multiline: true,
    placeholder: "all",
    hint: "With commas between them. A * stands for any text, as in hive/*.",
  }),
  kind: "text" as const,
};
