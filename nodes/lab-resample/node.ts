import { badInput, badSetting, describe } from "../../src/base/errors";
import { pacer } from "../../src/base/pace";
import { isBlank } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { signalResult, whereToRun } from "../../src/runtime/node/signals";
import { gather } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import { isIntervalMethod } from "../../src/signal/resample/interval-methods";
import { LiveStreams } from "./live";
import { IntervalStreams } from "./live-intervals";
import { isPath, type ResampleJob, type ResampleSettings } from "./settings";
import spec, { TARGETS } from "./spec";
import { mostOutputs, resampleSource } from "./work";

function targetsIn(settings: ResampleSettings): number {
  return TARGETS.filter((name) => settings[name] !== undefined).length;
}

async function resampleWhole(msg: Message, settings: ResampleSettings, job: ResampleJob): Promise<Message> {
  const source = await gather(msg, { ...settings, withZ: isPath(settings.method) }, job.signal);
  const where = whereToRun(source, mostOutputs(source, settings));
  const result = await signalResult(await job.run(resampleSource, [source, settings], where), job);
  return settings.method === "count" ? { unit: undefined, units: undefined, ...result } : result;
}

export default defineStatefulNode(spec, (node) => {
  const streams = new LiveStreams();
  const intervals = new IntervalStreams();

  /** A target that the editor sets, to a value or to a source, overrules the other two on a message. */
  function withOwnTarget(given: ResampleSettings): ResampleSettings {
    const isOwn = (name: (typeof TARGETS)[number]): boolean => !isBlank(node.saved[name]);
    if (!TARGETS.some(isOwn) || targetsIn(given) < 2) return given;
    return { ...given, ...Object.fromEntries(TARGETS.filter((name) => !isOwn(name)).map((name) => [name, undefined])) };
  }

  async function flush(msg: Message, job: ResampleJob): Promise<void> {
    const pause = pacer(job.signal);
    for (const [topic, stream] of [...streams.addressed(msg), ...intervals.addressed(msg)]) {
      // Left on the results, the command would flush the next node at each of them.
      await stream.flush(job, { topic: topic || msg.topic, command: undefined });
      await pause();
    }
    job.status("flushed", "idle");
  }

  return {
    input(msg, given, job) {
      intervals.reset(msg);
      if (streams.reset(msg)) return job.status("reset", "idle");
      if (msg.command === "flush") return flush(msg, job);
      if (!isBlank(msg.command) && isBlank(msg.payload))
        throw badInput(`The only command is "flush", not ${describe(msg.command)}.`);
      const settings = withOwnTarget(given);
      const { method } = settings;
      if (targetsIn(settings) > 1) throw badSetting("Give only one of count, step and rate.");
      const reading = readingOf(msg, settings);
      if (reading && isIntervalMethod(method)) return intervals.addReading(msg, reading, method, settings, job);
      if (reading) return streams.addReading(msg, reading, settings, job);
      const format = rawFormatOf(msg, settings);
      if (!format) return resampleWhole(msg, settings, job);
      if (isIntervalMethod(method))
        throw badSetting(
          `Raw PCM can change its rate, but has no times for a ${method}. Clear the method, or send a WAV file.`,
        );
      return streams.addChunk(msg, format, settings, job);
    },
    close: () => intervals.reset({ reset: true }),
  };
});
