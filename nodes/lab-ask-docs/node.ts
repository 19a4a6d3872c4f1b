import { badInput, badSetting, codeOf, overLimit } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { readText } from "../../src/base/text";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { quoteBest, writeAnswer } from "../../src/text/search/answer";
import type { Collection } from "../../src/text/search/collection";
import modelServer from "../lab-llm-server/node";
import { OpenFolder, workOf } from "./folders";
import spec from "./spec";

const MAX_QUESTION_LENGTH = 10_000;

function readQuestion(payload: unknown): string {
  const question = readText(payload, "a question").trim();
  if (!question) throw badInput("The question is empty. Send it as msg.payload.");
  if (question.length <= MAX_QUESTION_LENGTH) return question;
  throw overLimit(`The question is longer than ${counted(MAX_QUESTION_LENGTH, "character")}. Shorten it.`);
}

/** Embeds what the collection lacks, and gives the question's vector; or nothing, where the server cannot embed. */
async function embed(
  { client, embeddingModel }: NonNullable<typeof modelServer.service>,
  collection: Collection,
  question: string,
  job: Job,
): Promise<Float32Array | undefined> {
  const model = embeddingModel ?? (await client.model(job.signal));
  const embedder = { model, embed: (texts: string[]) => client.embed(model, texts, job.signal) };
  const [vector] = await embedder.embed([question]).catch((error: unknown) => {
    if (embeddingModel || codeOf(error) !== "LAB_LLM_SERVER") throw error;
    return [undefined];
  });
  if (vector) await collection.embedMissing(embedder, vector.length, workOf(job, "embedding"));
  return vector;
}

export default defineStatefulNode(spec, (node) => {
  const open = new OpenFolder();
  return {
    cancelCommands: ["cancel"],
    async input(msg, { localDir, server, maxPassages, maxTokens }, job) {
      if (!localDir) throw badSetting("No folder is set. Enter one in the node, or send msg.localDir.");
      const model = server ? node.service(modelServer, server) : undefined;
      const indexOnly = msg.command === "index";
      const question = indexOnly ? "index" : readQuestion(msg.payload);

      const { collection, update } = await open.refresh(localDir, job, indexOnly);
      const vector = model && (await embed(model, collection, question, job));
      const { documents, skipped } = update;
      const scope = counted(documents, "file") + (skipped.length > 0 ? `, ${skipped.length} skipped` : "");
      if (indexOnly) {
        job.status(scope, skipped.length > 0 ? "warning" : "ok");
        return { payload: structuredClone(update) };
      }

      const passages = await collection.search(question, maxPassages, vector);
      if (model) job.status("waiting for the model", "busy");
      const { text, answered, sources } = model
        ? await writeAnswer(model.client, question, passages, maxTokens, job.signal)
        : quoteBest(passages);
      job.status(`${answered ? "answered from" : "no answer in"} ${scope}`, answered ? "ok" : "warning");
      return { payload: text, question, answered, sources, passages, ranking: vector ? "hybrid" : "bm25" };
    },
  };
});
