import { badInput, describe } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { isBytes } from "../../src/base/values";
import { fromBatches } from "../../src/report/batches";
import { codeMetricsAs } from "../../src/report/metrics/read";
import { defineNode } from "../../src/runtime/node/define";
import spec from "./spec";

const INLINE_BYTES = 16_000;

export default defineNode(spec, async ({ payload: file }, settings, job) => {
  if (typeof file !== "string" && !isBytes(file)) {
    throw badInput(`Expected an XML file, as a Buffer or a string, but got ${describe(file)}.`);
  }
  const inline = file.length < INLINE_BYTES;
  const { result, count, metrics } = await job.run(codeMetricsAs, [settings.output, file, settings], { inline });
  const payload = typeof result === "string" ? result : await fromBatches(result, job.signal);
  job.status(counted(count, "row"), count > 0 ? "ok" : "warning");
  return { payload, metrics };
});
