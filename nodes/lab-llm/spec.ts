import { choice, config, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-llm",
  title: "language model",
  group: "text",
  outputs: ["answer", "tokens"],
  settings: {
    server: config("lab-llm-server", { label: "Server", required: true }),
    task: choice({
      label: "Task",
      options: { prompt: "Answer a prompt", summary: "Summarise a document" },
      default: "prompt",
    }),
    instructions: text({ label: "Instructions", multiline: true, placeholder: "such as: Answer in one sentence." }),
    maxTokens: number({ label: "Longest answer", unit: "tokens", default: 512, min: 1, integer: true, advanced: true }),
    temperature: number({ label: "Temperature", placeholder: "the server's", min: 0, max: 2, advanced: true }),
  },
  label: ({ task }) => (task === "summary" ? "summarise" : "ask the model"),
});
