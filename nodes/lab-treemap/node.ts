import { counted } from "../../src/base/format";
import { fromBatches } from "../../src/report/batches";
import { tileBatches } from "../../src/report/treemap/layout";
import { drawTreemap } from "../../src/report/treemap/svg";
import { readTree } from "../../src/report/treemap/tree";
import { defineNode } from "../../src/runtime/node/define";
import spec from "./spec";

const INLINE_ITEMS = 100;

export default defineNode(spec, async (msg, settings, job) => {
  const tree = await readTree(msg.payload, settings, job.signal);
  const options = { ...settings, colourTitle: settings.colourKey };
  const inline = tree.labels.length <= INLINE_ITEMS;
  const payload =
    settings.output === "svg"
      ? await job.run(drawTreemap, [tree, options], { inline })
      : await fromBatches(await job.run(tileBatches, [tree, options], { inline }), job.signal);
  job.status(() => counted(tree.values.filter(Boolean).length, "item"));
  return { payload };
});
