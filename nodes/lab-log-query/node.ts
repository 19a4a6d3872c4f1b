import { badSetting } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { spareHeapBytes } from "../../src/base/memory";
import { ownPoints } from "../../src/log/points";
import type { LogAnswer, LogColumn, LogSelection } from "../../src/log/query";
import { spanOfSettings } from "../../src/log/span";
import type { LogStore } from "../../src/log/store";
import { toPoints, toRows, toText } from "../../src/payload/write";
import { writeCsv } from "../../src/payload/write-csv";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { storeOf } from "../lab-log-store/node";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;
type QueryJob = Job<typeof spec.settings>;

const MAX_VALUES = 20_000_000;
/** What a value takes of the heap, as a cell of a row or of CSV. */
const VALUE_BYTES = 60;
/** Less than the trip to a worker. */
const INLINE_VALUES = 3000;
/** In the form. */
const MAX_LISTED = 200;

function unitsOf(columns: LogColumn[]): Record<string, string> {
  return Object.fromEntries(columns.flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}

/** A topic may be called "time", or "x min" beside the minimum of "x". */
function withUniqueNames(columns: LogColumn[]): LogColumn[] {
  const taken = new Set(["time"]);
  return columns.map((column) => {
    let { name } = column;
    while (taken.has(name)) name += "_";
    taken.add(name);
    return { ...column, name };
  });
}

async function sendPoints({ time, columns }: LogAnswer, about: Message, isRaw: boolean, job: QueryJob): Promise<void> {
  if (columns.length === 0) job.send({ ...about, payload: [] });
  const all =
    isRaw && columns.length > 1
      ? await job.run(ownPoints, [{ time, columns }], { inline: time.length * columns.length < INLINE_VALUES })
      : columns.map(({ values }) => ({ x: time, y: values }));
  for (const [at, { name, unit }] of columns.entries())
    job.send({ ...about, topic: name, unit, payload: await toPoints(all[at], job.signal) });
}

async function tableOf({ time, columns }: LogAnswer, { output, timeZone }: Settings, job: QueryJob): Promise<unknown> {
  const table = [{ name: "time", values: time, timeZone }, ...columns];
  if (output === "rows") return toRows(table, job.signal);
  return toText(await job.run(writeCsv, [table], { inline: time.length * table.length < INLINE_VALUES }), job.signal);
}

async function remove(store: LogStore, selection: LogSelection, settings: Settings, job: QueryJob): Promise<Message> {
  if (!settings.allowDelete) throw badSetting('This node deletes nothing unless "Allow delete" is ticked.');
  if (selection.topics === undefined) throw badSetting('Name the topics to delete in "Topics", or * for all.');
  const count = await store.delete(selection);
  job.status(`${counted(count, "reading")} deleted`);
  return { payload: count, command: undefined };
}

export default defineStatefulNode(spec, (node) => {
  const store = storeOf(node, node.settings.store);
  let lastWarning: string | undefined;

  async function input(msg: Message, settings: Settings, job: QueryJob): Promise<Message | void> {
    const { topics, method, timeZone } = settings;
    const [last, stepMs] = [settings.last, settings.step].map((s) => s && Number((1000 * s).toPrecision(15)));
    const selection = { topics, ...spanOfSettings({ ...settings, last }) };
    if (msg.command === "delete") return remove(store, selection, settings, job);

    const maxValues = Math.min(MAX_VALUES, spareHeapBytes() / VALUE_BYTES);
    const found = await store.query({ ...selection, stepMs, method, timeZone, maxValues });
    const answer = { ...found, columns: withUniqueNames(found.columns) };
    const { span, time, columns, latest, warnings } = answer;
    const about = {
      units: unitsOf(columns),
      span: span && { ...span, ...(stepMs && { step: stepMs }) },
      latest: Object.fromEntries(latest),
      warnings: warnings.length > 0 ? warnings : undefined,
      // These described the message that set off the query, and would be taken to describe the answer.
      unit: undefined,
      sampleRate: undefined,
    };
    const payload =
      settings.output === "points"
        ? await sendPoints(answer, about, stepMs === undefined, job)
        : await tableOf(answer, settings, job);

    const warning = warnings.at(0);
    if (warning && warning !== lastWarning) node.raw.warn(warning);
    lastWarning = warning;
    const size = `${counted(time.length, "row")} of ${counted(latest.length, "topic")}`;
    job.status(warning ? `${size}: ${warning}` : size, warning ? "warning" : "ok");
    return payload === undefined ? undefined : { ...about, payload };
  }

  const topics = async (): Promise<unknown> => (await store.series()).slice(0, MAX_LISTED);
  return { input, actions: { topics }, close: store.use({}) };
});
