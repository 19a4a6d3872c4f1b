import { badInput, codeOf, describe, messageOf } from "../../src/base/errors";
import { counted, formatNumber } from "../../src/base/format";
import { isBlank, type MaybePromise } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { reportReading, whereToRun } from "../../src/runtime/node/signals";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { Topics } from "../../src/runtime/node/topics";
import { fitSource } from "./work";
import { StreamHistory } from "../../src/payload/history";
import { effortOf, gather, type SignalSource } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import { toPoints } from "../../src/payload/write";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;
type FitJob = Job<typeof spec.settings>;

/** The solver passes over the points many times, and more so in its search for two terms. */
const PASSES = { exponential: 40, "double-exponential": Infinity };

async function fit(source: SignalSource, settings: Settings, job: FitJob): Promise<Message> {
  const where = whereToRun(source, PASSES[settings.model] * effortOf(source) + settings.curvePoints);
  const { fit: payload, curve, extrapolation, readAs } = await job.run(fitSource, [source, settings], where);
  const tau = payload.tauSeconds === undefined ? formatNumber(payload.tau) : `${formatNumber(payload.tauSeconds)} s`;
  return {
    payload,
    ...reportReading(`τ ${tau}, R² ${formatNumber(payload.rSquared)}`, { readAs }, job),
    curve: await toPoints(curve, job.signal),
    extrapolation: await toPoints(extrapolation, job.signal),
    sampleRate: undefined,
  };
}

/** A curve takes a while to show in a stream, so having none yet is no error there. */
function fitIfDue(history: StreamHistory, settings: Settings, job: FitJob): MaybePromise<Message | void> {
  if (settings.every === 0 || history.fresh < settings.every) {
    return history.isUntried
      ? job.status(() => `collected ${counted(history.length, "reading")}`, "waiting")
      : undefined;
  }
  return fit(history.take(), settings, job).catch((error: unknown) => {
    if (codeOf(error) !== "LAB_NO_FIT" && codeOf(error) !== "LAB_BAD_INPUT") throw error;
    job.status(messageOf(error), "waiting");
  });
}

export default defineStatefulNode(spec, () => {
  const histories = new Topics<StreamHistory>();
  return {
    input(msg, settings, job) {
      if (histories.reset(msg)) return job.status("reset", "idle");
      const history = (): StreamHistory => histories.of(msg, () => new StreamHistory());
      if (msg.command === "fit") {
        if (history().length === 0)
          throw badInput("There are no readings to fit yet. Send some first, with the same topic.");
        return fit(history().take(), settings, job);
      }
      if (!isBlank(msg.command) && isBlank(msg.payload))
        throw badInput(`The only command is "fit", not ${describe(msg.command)}.`);
      const reading = readingOf(msg, settings);
      const format = rawFormatOf(msg, settings);
      if (reading) history().addReading(reading, settings.history);
      else if (format) history().addChunk(msg.payload as Uint8Array, format, settings.channel, settings.history);
      else return gather(msg, settings, job.signal).then((source) => fit(source, settings, job));
      return fitIfDue(history(), settings, job);
    },
  };
});
