// Answers the sample file of a form, for every node that has the settings of `tableFields`.
import { badInput } from "../../base/errors";
import { isRecord } from "../../base/values";
import { previewOf, type TablePreview } from "../../payload/preview";
import { gather } from "../../payload/read";
import { tableFields } from "../settings/signal-fields";
import { readSetting } from "../settings/spec";
import { holdPool, runInWorker } from "../workers/pool";

const TIMEOUT_MS = 60_000;

/** @param request has the `file` in base64, and the `settings` as the form holds them. */
export async function previewSample({ file, settings }: Record<string, unknown>): Promise<TablePreview> {
  if (typeof file !== "string" || !isRecord(settings)) throw badInput("The request needs a file and settings.");
  const options = Object.entries(tableFields).map(
    ([name, field]) => [name, readSetting(field, settings[name])] as const,
  );
  const abort = AbortSignal.timeout(TIMEOUT_MS);
  const source = await gather({ payload: Buffer.from(file, "base64") }, Object.fromEntries(options), abort);
  const release = holdPool();
  try {
    return (await runInWorker(previewOf, [source], abort, () => undefined)) as TablePreview;
  } finally {
    await release();
  }
}
