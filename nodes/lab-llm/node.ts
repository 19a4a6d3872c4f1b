import { badInput, overLimit } from "../../src/base/errors";
import { counted, formatBytes } from "../../src/base/format";
import { readText } from "../../src/base/text";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import { summarise } from "../../src/text/llm/summary";
import modelServer from "../lab-llm-server/node";
import spec from "./spec";

const MAX_TEXT_LENGTH = 20e6;

const input: Handler<typeof spec.settings> = async (msg, { server, task, instructions = "", ...sampling }, job) => {
  const { client } = job.node.service(modelServer, server);
  const text = readText(msg.payload, "a prompt or document");
  if (!text.trim()) throw badInput("The prompt is empty. Send text as msg.payload.");
  if (text.length > MAX_TEXT_LENGTH) {
    throw overLimit(`The text is longer than ${formatBytes(MAX_TEXT_LENGTH)}. Summarise it chapter by chapter.`);
  }

  const onToken = (payload: string): void => {
    job.status("writing", "busy");
    job.send({ payload }, 1);
  };
  const prompt = { text, instructions, onToken, ...sampling };
  job.status("waiting for the model", "busy");
  const {
    text: payload,
    truncated,
    ...usage
  } = task === "summary"
    ? await summarise(client, prompt, job.signal, (read) => job.status(`reading, ${Math.floor(100 * read)}%`, "busy"))
    : await client.complete(prompt, job.signal);

  if (truncated) job.status(`cut off at ${counted(sampling.maxTokens, "token")}`, "warning");
  else job.status(counted(payload.length, "character"));
  return { payload, truncated, usage };
};

export default defineStatefulNode(spec, () => ({ input, cancelCommands: ["cancel"] }));
