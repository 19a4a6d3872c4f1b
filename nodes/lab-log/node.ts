import { counted, formatBytes, formatNumber } from "../../src/base/format";
import { isBlank, type MaybePromise } from "../../src/base/values";
import type { WriteTally } from "../../src/log/batch";
import { EARLIEST_CLOCK_MS } from "../../src/log/clock";
import { batchesOf, type LogTable, logTableOf, type Naming, readingsOf, tableNotesOf } from "../../src/log/input";
import { BATCH_READINGS, type LogEvent, type LogStore } from "../../src/log/store";
import { gather } from "../../src/payload/read";
import { badInput, describe } from "../../src/base/errors";
import type { Context, Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { reportReading, whereToRun } from "../../src/runtime/node/signals";
import { topicOf } from "../../src/runtime/node/topics";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { storeOf } from "../lab-log-store/node";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;
type LogJob = Job<typeof spec.settings>;

/** Fewer, in an array, are a packet of a stream rather than an import, and wait for the next batch. */
const IMPORT_READINGS = 100;

function describeTally({ added, duplicates, replaced, expired }: WriteTally): string {
  const others = { "logged before": duplicates, replaced, "too old": expired };
  const parts = Object.entries(others).flatMap(([what, count]) => (count > 0 ? [counted(count, what, what)] : []));
  return [`${counted(added, "reading")} added`, ...parts].join(", ");
}

function showFailure(node: Context<typeof spec.settings>, store: LogStore): void {
  node.status("error", () => `${counted(store.waiting, "reading")} waiting: ${store.failure?.message}`);
}

function report(node: Context<typeof spec.settings>, store: LogStore, event: LogEvent): void {
  if (event.kind === "failed") {
    if (event.isNew) node.fail(event.error);
    showFailure(node, store);
  } else if (event.kind === "written") {
    const { moved, expired } = event.result;
    if (event.hasRecovered) node.status("ok", "writing again");
    if (moved > 0) node.raw.warn(`The clock was set, so ${counted(moved, "reading")} got the right time.`);
    if (expired > 0)
      node.raw.warn(`Not logged: ${counted(expired, "reading")} of a time that is kept only as a summary.`);
  }
}

async function backUp(store: LogStore, { filename }: Message, job: LogJob): Promise<Message> {
  if (!isBlank(filename) && typeof filename !== "string")
    throw badInput(`msg.filename must be the path of the backup, not ${describe(filename)}.`);
  const target = isBlank(filename) ? store.file.replace(/(\.\w+)?$/, "-backup$1") : job.node.localPath(filename);
  job.status("backing up", "busy");
  job.status(`backed up, ${formatBytes(await store.backup(target))}`);
  return { filename: target };
}

async function runCommand(store: LogStore, msg: Message, job: LogJob): Promise<Message> {
  if (msg.command === "backup") return { ...(await backUp(store, msg, job)), command: undefined };
  await store.flush();
  job.status("all on disk");
  return { command: undefined };
}

async function addRows(store: LogStore, { time, columns }: LogTable): Promise<void> {
  for (const { topic, unit, values } of columns)
    for (const [row, value] of values.entries())
      if (!Number.isNaN(value)) await store.add(topic, unit, time[row], value);
}

async function addTable(
  store: LogStore,
  msg: Message,
  naming: Naming,
  settings: Settings,
  job: LogJob,
): Promise<Message> {
  const source = await gather(msg, { ...settings, yColumn: settings.yColumn ?? "*" }, job.signal);
  const table = await job.run(logTableOf, [source, naming, tableNotesOf(msg)], whereToRun(source));
  const { time, readingCount, readAs } = table;
  const hasRepeats = (): boolean => time.some((each, row) => each === time[row - 1]);
  if (!("effort" in source) && readingCount < IMPORT_READINGS && !hasRepeats()) {
    await addRows(store, table);
    return reportReading(counted(readingCount, "reading"), { readAs }, job);
  }
  const onProgress = (count: number): void =>
    job.status(`importing, ${Math.floor((100 * count) / readingCount)}%`, "busy");
  const logged = await store.import(batchesOf(table, BATCH_READINGS), job.signal, onProgress);
  return { logged, ...reportReading(describeTally(logged), { readAs }, job) };
}

export default defineStatefulNode(spec, (node) => {
  const store = storeOf(node, node.settings.store);
  const release = store.use({ onEvent: (event) => report(node, store, event) });

  function input(msg: Message, settings: Settings, job: LogJob): MaybePromise<Message> {
    if (msg.command === "flush" || msg.command === "backup") return runCommand(store, msg, job);
    if (msg.command !== undefined && msg.payload === undefined)
      throw badInput(`msg.command must be flush or backup, not ${describe(msg.command)}.`);
    // A blank that was filled from msg.unit must not overrule the units of fields and columns.
    const ownUnit = node.settings.unit ?? (settings.unit === msg.unit ? undefined : settings.unit);
    const naming = { topic: settings.topic ?? topicOf(msg), isPrefixed: settings.prefix, unit: ownUnit };
    const found = readingsOf(msg, naming, settings);
    if (!found) return addTable(store, msg, naming, settings, job);

    const { readings, timeMs } = found;
    if (readings.length === 0) return {};
    let catchingUp: Promise<void> | undefined;
    try {
      for (const { topic, unit, value } of readings) catchingUp = store.add(topic, unit, timeMs, value);
    } catch (error) {
      // A full disk must not stop the alarm or the display behind this node.
      job.send({});
      throw error;
    }
    const [{ topic, unit, value }] = readings;
    if (store.failure) showFailure(node, store);
    else if (Date.now() < EARLIEST_CLOCK_MS) job.status("the clock is not set: readings wait for it", "warning");
    else job.status(() => `${topic}: ${formatNumber(value, 6)} ${unit}`.trimEnd());
    return catchingUp ? catchingUp.then(() => ({})) : {};
  }

  return {
    input,
    async close() {
      // If this fails, the store's last user reports what is left.
      await store.flush().catch(() => undefined);
      await release();
    },
  };
});
