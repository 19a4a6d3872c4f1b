import { badSetting } from "../../src/base/errors";
import { defineConfigNode } from "../../src/runtime/node/define";
import { LlmClient } from "../../src/text/llm/client";
import spec from "./spec";

export default defineConfigNode(spec, (node) => {
  const { url, model, embeddingModel, contextTokens, timeout } = node.settings;
  if (!url) throw badSetting("The model server has no URL. Open its settings and enter one.");
  const apiKey = node.credentials.apiKey?.trim();
  return { client: new LlmClient({ url, model, apiKey, contextTokens, timeoutSeconds: timeout }), embeddingModel };
});
