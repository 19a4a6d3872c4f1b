import { badInput, overLimit } from "../../src/base/errors";
import { counted, formatBytes } from "../../src/base/format";
import { requireHeap } from "../../src/base/memory";
import { readText } from "../../src/base/text";
import { isBytes } from "../../src/base/values";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { withoutNulls } from "../../src/text/binary";
import { summarise } from "../../src/text/llm/summary";
import { isPdf, textOfPdf } from "../../src/text/search/pdf-outline";
import modelServer from "../lab-llm-server/node";
import spec from "./spec";

const MAX_TEXT_LENGTH = 20e6;

async function readPayload(payload: unknown, job: Job): Promise<string> {
  const advice = "Summarise it chapter by chapter.";
  if (isBytes(payload) && isPdf(payload)) return job.run(textOfPdf, [payload]);
  if (isBytes(payload)) requireHeap(2 * payload.length, "The text", advice);
  const text = readText(payload, "a prompt or document");
  if (text.length > MAX_TEXT_LENGTH)
    throw overLimit(`The text is longer than ${formatBytes(MAX_TEXT_LENGTH)}. ${advice}`);
  const clean = withoutNulls(text);
  if (clean === undefined) throw badInput("The payload holds binary data. Send text, or a PDF in a Buffer.");
  return clean;
}

const input: Handler<typeof spec.settings> = async (msg, { server, task, instructions = "", ...sampling }, job) => {
  const { client } = job.node.service(modelServer, server);
  const text = await readPayload(msg.payload, job);
  if (!text.trim()) throw badInput("The prompt is empty. Send text as msg.payload.");

  const onToken = (payload: string): void => {
    job.status("writing", "busy");
    job.send({ payload }, 1);
  };
  const prompt = { text, instructions, onToken, ...sampling };
  job.status("waiting for the model", "busy");
  const onProgress = (read: number): void => job.status(`reading, ${Math.floor(100 * read)}%`, "busy");
  const {
    text: payload,
    truncated,
    cutNotes,
    ...usage
  } = task === "summary"
    ? await summarise(client, prompt, job.signal, onProgress)
    : { ...(await client.complete(prompt, job.signal)), cutNotes: 0 };

  if (cutNotes > 0) job.status(`notes on ${counted(cutNotes, "part")} cut off`, "warning");
  else if (truncated) job.status(`cut off at ${counted(sampling.maxTokens, "token")}`, "warning");
  else job.status(counted(payload.length, "character"));
  return { payload, truncated, usage };
};

export default defineStatefulNode(spec, () => ({ input, cancelCommands: ["cancel"] }));
