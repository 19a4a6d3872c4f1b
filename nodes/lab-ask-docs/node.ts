import { badInput, badSetting, codeOf, overLimit } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { readText } from "../../src/base/text";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { embedEach } from "../../src/text/llm/embedding";
import { quoteBest, writeAnswer } from "../../src/text/search/answer";
import type { Collection, Update } from "../../src/text/search/collection";
import { isRoutine } from "../../src/text/search/folder";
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

function requireDocuments({ documents, skipped }: Update, localDir: string): void {
  if (documents > 0) return;
  const first = skipped.find((entry) => !isRoutine(entry)) ?? skipped.at(-1);
  const why = first
    ? `It has ${counted(skipped.length, "other file")}, such as ${first.file}: ${first.reason}`
    : "It is empty.";
  throw badSetting(`${localDir} holds no readable document. ${why}`);
}

/** Embeds what the collection lacks, and gives the question's vector; or nothing, where the server cannot embed. */
async function embed(
  { client, embeddingModel }: NonNullable<typeof modelServer.service>,
  collection: Collection,
  question: string,
  job: Job,
): Promise<Float32Array | undefined> {
  const model = embeddingModel ?? (await client.model(job.signal));
  const embedAll = (texts: string[]): Promise<Float32Array[]> => client.embed(model, texts, job.signal);
  const embedder = { model, embed: (texts: string[]) => embedEach(embedAll, texts) };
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
    async input(msg, settings, job) {
      const { localDir, server } = settings;
      if (!localDir) throw badSetting("No folder is set. Enter one in the node.");
      const model = server ? node.service(modelServer, server) : undefined;
      const indexOnly = msg.command === "index";
      const question = indexOnly ? "index" : readQuestion(msg.payload);

      const { collection, update } = await open.refresh(localDir, job, indexOnly);
      if (!indexOnly) requireDocuments(update, localDir);
      const vector = model && (await embed(model, collection, question, job));
      const skipped = update.skipped.map((entry) => ({ ...entry }));
      const scope = counted(update.documents, "file") + (skipped.length > 0 ? `, ${skipped.length} skipped` : "");
      if (indexOnly) {
        job.status(scope, update.documents > 0 && skipped.every(isRoutine) ? "ok" : "warning");
        return { payload: { ...update, skipped } };
      }

      const found = await collection.passages.search(question, settings.maxPassages, vector);
      const { passages } = found;
      if (model) job.status("waiting for the model", "busy");
      const { text, ...answer } = model
        ? await writeAnswer(
            model.client,
            question,
            passages,
            { maxTokens: settings.maxTokens, thinking: settings.thinking },
            job.signal,
          )
        : quoteBest(found);
      if (answer.truncated) job.status(`cut off at ${counted(settings.maxTokens, "token")}`, "warning");
      else
        job.status(
          `${answer.answered ? "answered from" : "no answer in"} ${scope}`,
          answer.answered ? "ok" : "warning",
        );
      return { payload: text, question, ...answer, passages, skipped, ranking: vector ? "hybrid" : "bm25" };
    },
  };
});
