import { badSetting, shorten } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { isRecord } from "../../src/base/values";
import { type Plottable, plottable, seriesFrom } from "../../src/display/scope/signal";
import { Scope, type SignalTrace } from "../../src/display/scope/traces";
import { binWidthOf } from "../../src/display/waterfall/spectra";
import { gather } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import { defineWidget } from "../../src/runtime/dashboard/define";
import type { Message } from "../../src/runtime/node/context";
import type { Job } from "../../src/runtime/node/job";
import { reportReading, whereToRun } from "../../src/runtime/node/signals";
import { topicOf } from "../../src/runtime/node/topics";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { storeOf } from "../lab-log-store/node";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;

const ROWS = 6;
const MAX_UNIT_LENGTH = 40;

/** The first of these that is text. */
function unitOf(...candidates: unknown[]): string {
  return shorten(
    candidates.find((unit): unit is string => typeof unit === "string" && unit !== "") ?? "",
    MAX_UNIT_LENGTH,
  );
}

/** One column goes by the message's topic, and several by their names. */
function tracesOf({ axis, columns }: Plottable, msg: Message, settings: Settings): SignalTrace[] {
  const owner = topicOf(msg);
  // A spectrum's levels are no longer in the unit of the signal that it was made from.
  const levelUnit = axis === "hertz" && msg.spectrumUnit !== "amplitude" ? msg.spectrumUnit : undefined;
  return columns.map((column, at) => {
    const { name, maxGapMs } = column;
    const statedUnit = column.unit ?? (isRecord(msg.units) && name !== undefined ? msg.units[name] : undefined);
    const common = { column: name, series: seriesFrom(column), maxGapMs };
    if (columns.length === 1) {
      const unit = unitOf(levelUnit, settings.unit, statedUnit, msg.unit);
      return { ...common, topic: owner, name: owner || (name ?? "value"), unit };
    }
    const isRepeated = columns.some((other, otherAt) => otherAt !== at && other.name === name);
    const own = isRepeated ? `${name} (${column.unit ?? at + 1})` : (name ?? "y");
    const topic = owner ? `${owner}/${own}` : own;
    return { ...common, topic, name: topic, unit: unitOf(levelUnit, statedUnit, settings.unit) };
  });
}

export default defineWidget(spec, ROWS, (node, changed) => {
  const { history, maxGap, topics, yMin = -Infinity, yMax = Infinity } = node.settings;
  if (yMin >= yMax) throw badSetting(`The lowest value (${yMin}) must be below the highest (${yMax}).`);
  const store = node.settings.store ? storeOf(node, node.settings.store) : undefined;
  const scope = new Scope({
    spanMs: 1000 * history,
    maxGapMs: maxGap && 1000 * maxGap,
    unit: node.settings.unit,
    log: store && { store, topics },
  });

  async function showSignal(msg: Message, settings: Settings, job: Job<typeof spec.settings>): Promise<void> {
    // A table that names the units of its columns, as a query's answer does, is meant to be seen whole.
    const yColumn = settings.yColumn ?? (isRecord(msg.units) ? "*" : undefined);
    const source = await gather(msg, { ...settings, yColumn }, job.signal);
    const signal = await job.run(plottable, [source, binWidthOf(msg)], whereToRun(source));
    scope.showSignals(topicOf(msg), signal.axis, tracesOf(signal, msg, settings));
    const count = signal.columns.reduce((sum, { y }) => sum + y.length, 0);
    reportReading(counted(count, "point"), signal, job);
    changed();
  }

  return {
    answers: { frame: (request) => scope.frame(request) },
    input(msg, settings, job) {
      if (msg.reset !== undefined && msg.reset !== false) {
        scope.clear(topicOf(msg));
        changed();
        if (msg.payload === undefined || msg.payload === "") return job.status("cleared", "idle");
      }
      const reading = readingOf(msg, settings);
      if (!reading) return showSignal(msg, settings, job);
      const unit = unitOf(settings.unit, msg.unit);
      scope.addReading(topicOf(msg), unit, reading.timeMs, reading.value);
      job.status(() => `${formatNumber(reading.value)} ${unit}`);
      changed();
    },
    close: store?.use({ onEvent: ({ kind }) => kind === "changed" && changed() }),
  };
});
