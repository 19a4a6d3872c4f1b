import { config, flag, localPath, number } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-ask-docs",
  title: "ask docs, PDF search",
  group: "text",
  outputs: ["answer"],
  settings: {
    localDir: localPath({
      label: "Folder",
      placeholder: "/home/pi/notes",
      hint: "Text, Markdown, MDX, HTML and PDF files.",
      required: true,
    }),
    server: config("lab-llm-server", {
      label: "Model server",
      icon: "server",
      hint: "With none, the best passage is the answer.",
    }),
    maxPassages: number({
      label: "Passages",
      icon: "paragraph",
      default: 5,
      min: 1,
      max: 100,
      integer: true,
      advanced: true,
    }),
    maxTokens: number({
      label: "Longest answer",
      icon: "text-width",
      unit: "tokens",
      default: 512,
      min: 1,
      integer: true,
      advanced: true,
      when: ({ server }) => Boolean(server),
    }),
    thinking: flag({
      label: "Thinking",
      icon: "lightbulb-o",
      default: false,
      advanced: true,
      hint: "Lets a reasoning model think first, which takes much longer.",
      when: ({ server }) => Boolean(server),
    }),
  },
  label: ({ localDir }) => `ask ${/[^\\/]+(?=[\\/]*$)/.exec(localDir ?? "")?.[0] ?? "docs"}`,
});
