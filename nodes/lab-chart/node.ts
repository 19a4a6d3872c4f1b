import { badInput, describe } from "../../src/base/errors";
import { counted, formatBytes } from "../../src/base/format";
import { isBlank, isRecord } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { defineNode } from "../../src/runtime/node/define";
import { reportReading } from "../../src/runtime/node/signals";
import { effortOf } from "../../src/payload/read";
import { notesOf, sourcesOf } from "./input";
import spec from "./spec";
import { chartOfSources } from "./work";

/** A chart of this many points takes a few milliseconds, which is less than a trip to a worker. */
const INLINE_POINTS = 100;

function filesOf({ files }: Message): Record<string, unknown> {
  if (isBlank(files)) return {};
  if (isRecord(files)) return files;
  throw badInput(`msg.files must be an object such as {"sound.wav": …}, not ${describe(files)}.`);
}

export default defineNode(spec, async (msg, settings, job) => {
  const isPage = settings.output === "page";
  const others = isPage ? filesOf(msg) : {};
  const sources = await sourcesOf(msg, settings, job.signal);
  const inline = sources.reduce((sum, source) => sum + effortOf(source), 0) <= INLINE_POINTS;
  const result = await job.run(chartOfSources, [sources, notesOf(msg), settings, Object.keys(others)], { inline });
  const { markup, csv, pointCount } = result;
  const size = `${counted(pointCount, "point")}, ${formatBytes(Buffer.byteLength(markup))}`;
  const read = reportReading(size, result, job);
  if (pointCount === 0) job.status("no data", "warning");
  const files = { ...others, [settings.fileName]: markup, ...(csv && { [csv.path]: csv.content }) };
  return { payload: markup, sampleRate: undefined, ...read, ...(isPage && { files }) };
});
