import { badInput, badSetting, describe } from "../../src/base/errors";
import { isBlank } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { signalResult, whereToRun } from "../../src/runtime/node/signals";
import { gather } from "../../src/payload/read";
import { readingOf } from "../../src/payload/reading";
import { isPath, mostOutputs, resampleSource } from "./work";
import { LiveStreams, type ResampleJob, type ResampleSettings } from "./live";
import spec from "./spec";

function targetsIn({ count, step, rate }: ResampleSettings): number {
  return [count, step, rate].filter((value) => value !== undefined).length;
}

async function resampleWhole(msg: Message, settings: ResampleSettings, job: ResampleJob): Promise<Message> {
  const source = await gather(msg, { ...settings, withZ: isPath(settings.method) }, job.signal);
  const where = whereToRun(source, mostOutputs(source, settings));
  return signalResult(await job.run(resampleSource, [source, settings], where), job);
}

export default defineStatefulNode(spec, (node) => {
  const streams = new LiveStreams();
  const { count, step, rate } = node.settings;
  // A target set in the editor also overrules the other two on a message.
  const target = targetsIn(node.settings) > 0 && { count, step, rate };
  return {
    input(msg, given, job) {
      const settings = target ? { ...given, ...target } : given;
      if (targetsIn(settings) > 1) throw badSetting("Give only one of count, step and rate.");
      if (streams.reset(msg)) return job.status("reset", "idle");
      if (msg.command === "flush") return streams.flush(msg, job);
      if (!isBlank(msg.command) && isBlank(msg.payload))
        throw badInput(`The only command is "flush", not ${describe(msg.command)}.`);
      const reading = readingOf(msg, settings);
      if (reading) return streams.addReading(msg, reading, settings, job);
      const format = rawFormatOf(msg, settings);
      return format ? streams.addChunk(msg, format, settings, job) : resampleWhole(msg, settings, job);
    },
  };
});
