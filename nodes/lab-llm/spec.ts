import { choice, config, flag, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-llm",
  title: "language model, Ollama",
  group: "text",
  outputs: ["answer", "tokens"],
  settings: {
    server: config("lab-llm-server", { label: "Server", icon: "server", required: true }),
    task: choice({
      label: "Task",
      icon: "tasks",
      options: { prompt: "Answer a prompt", summary: "Summarise a document" },
      default: "prompt",
    }),
    instructions: text({
      label: "Instructions",
      icon: "comment-o",
      multiline: true,
      placeholder: "such as: Answer in one sentence.",
    }),
    maxTokens: number({
      label: "Longest answer",
      icon: "text-width",
      unit: "tokens",
      default: 512,
      min: 1,
      integer: true,
      advanced: true,
    }),
    temperature: number({
      label: "Temperature",
      icon: "thermometer-half",
      placeholder: "the server's",
      min: 0,
      max: 2,
      advanced: true,
    }),
    thinking: flag({
      label: "Thinking",
      icon: "lightbulb-o",
      default: false,
      advanced: true,
      hint: "Lets a reasoning model think first, which takes much longer.",
    }),
  },
  label: ({ task }) => (task === "summary" ? "summarise" : "ask the model"),
});
