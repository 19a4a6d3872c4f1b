import { duration } from "../../src/runtime/settings/duration-fields";
import { number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-llm-server",
  title: "model server",
  group: "config",
  outputs: [],
  settings: {
    url: text({
      label: "URL",
      icon: "globe",
      required: true,
      placeholder: "http://127.0.0.1:11434/v1",
      hint: "Ollama listens on port 11434, llama.cpp on 8080.",
      valid: {
        test: (url) => /^https?:\/\/[^@\s?#]+$/.test(url) && URL.canParse(url),
        expects: "an http or https address with no password in it",
      },
    }),
    model: text({ label: "Model", icon: "cube", placeholder: "the server's only model" }),
    contextTokens: number({
      label: "Context",
      icon: "arrows-h",
      unit: "tokens",
      default: 4096,
      min: 512,
      max: 1_048_576,
      integer: true,
      hint: "No more than the server was started with.",
    }),
    embeddingModel: text({
      label: "Embedding model",
      icon: "cubes",
      placeholder: "the same model, if it can",
      advanced: true,
    }),
    timeout: duration({ label: "Timeout", unit: "s", default: 600, above: 0, max: 86_400, advanced: true }),
  },
  credentials: { apiKey: { label: "API key", type: "password", advanced: true } },
  label: ({ model, url }) => model ?? url ?? "",
});
