import { badSetting, shorten } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { Scope, type Trace } from "../../src/display/scope/traces";
import { plottable, seriesFrom } from "../../src/display/scope/signal";
import { binWidthOf } from "../../src/display/waterfall/spectra";
import type { Message } from "../../src/runtime/node/context";
import { defineWidget } from "../../src/runtime/dashboard/define";
import type { Job } from "../../src/runtime/node/job";
import { whereToRun } from "../../src/runtime/node/signals";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { topicOf, Topics } from "../../src/runtime/node/topics";
import { gather } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import spec from "./spec";

const ROWS = 6;
const MAX_UNIT_LENGTH = 40;

export default defineWidget(spec, ROWS, (node, changed) => {
  const { history, yMin = -Infinity, yMax = Infinity } = node.settings;
  if (yMin >= yMax) throw badSetting(`The lowest value (${yMin}) must be below the highest (${yMax}).`);
  const topics = new Topics<Trace>();
  const scope = new Scope(topics.states, 1000 * history);

  async function showSignal(
    msg: Message,
    unit: string,
    settings: SettingsOf<typeof spec>,
    job: Job<typeof spec.settings>,
  ): Promise<void> {
    const binWidthHz = binWidthOf(msg);
    const source = await gather(msg, settings, job.signal);
    const signal = await job.run(plottable, [source, binWidthHz], whereToRun(source));
    // A spectrum's levels are no longer in the unit of the signal that it was made from.
    const levelUnit = signal.axis === "hertz" && msg.spectrumUnit !== "amplitude" ? msg.spectrumUnit : undefined;
    scope.showSignal(topicOf(msg), typeof levelUnit === "string" ? levelUnit : unit, signal.axis, seriesFrom(signal));
    job.status(counted(signal.y.length, "point"));
    changed();
  }

  return {
    answers: { frame: (request) => scope.frame(request) },
    input(msg, settings, job) {
      if (topics.reset(msg)) {
        job.status("cleared", "idle");
        return changed();
      }
      const unit = shorten(settings.unit ?? "", MAX_UNIT_LENGTH);
      const reading = readingOf(msg, settings);
      if (!reading) return showSignal(msg, unit, settings, job);
      scope.addReading(topicOf(msg), unit, reading.timeMs, reading.value);
      job.status(() => `${formatNumber(reading.value)} ${unit}`);
      changed();
    },
  };
});
