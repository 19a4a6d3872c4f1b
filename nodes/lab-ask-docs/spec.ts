import { config, localPath, number } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-ask-docs",
  title: "ask docs",
  group: "text",
  outputs: ["answer"],
  settings: {
    localDir: localPath({ label: "Folder", placeholder: "/home/pi/notes", hint: "Text, Markdown and HTML files." }),
    server: config("lab-llm-server", { label: "Model server", hint: "With none, the best passage is the answer." }),
    maxPassages: number({ label: "Passages", default: 5, min: 1, max: 100, integer: true, advanced: true }),
    maxTokens: number({
      label: "Longest answer",
      unit: "tokens",
      default: 512,
      min: 1,
      integer: true,
      advanced: true,
      when: ({ server }) => Boolean(server),
    }),
  },
  label: ({ localDir }) => `ask ${/[^\\/]+(?=[\\/]*$)/.exec(localDir ?? "")?.[0] ?? "docs"}`,
});
