import { audioInfo, isAudio } from "../../src/audio/formats/reader";
import { badInput } from "../../src/base/errors";
import { isBlank, isBytes, isRecord } from "../../src/base/values";
import { decodePsk, PskTuner } from "../../src/radio/psk/reception";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { topicOf, Topics } from "../../src/runtime/node/topics";
import { describeFile, describeTuner, sendReception } from "./results";
import spec from "./spec";

const MAX_TOPICS = 100;

/** The command, or the mark that the file node puts on the last chunk of a file. */
function endsStream({ command, parts }: Message): boolean {
  return command === "flush" || (isRecord(parts) && Number(parts.index) + 1 === parts.count);
}

/** The exec node gives a chunk as text where its bytes happen to be valid UTF-8. */
function asChunk(payload: unknown): unknown {
  return typeof payload === "string" && !payload.includes("\uFFFD") ? Buffer.from(payload) : payload;
}

function asFile(payload: unknown): Uint8Array {
  if (isBytes(payload) && !isAudio(payload)) {
    throw badInput('This Buffer is no WAV or MP3 file. If it holds raw samples, set "Raw input" under More settings.');
  }
  audioInfo(payload);
  return payload as Uint8Array;
}

export default defineStatefulNode(spec, (node) => {
  const tuners = new Topics<PskTuner>(MAX_TOPICS);
  /** Where a new topic starts. A retune with no topic moves this, and all the topics too. */
  let commonHz = node.settings.frequency;

  const input: Handler<typeof spec.settings> = async (msg, settings, job) => {
    const topic = topicOf(msg);
    if (msg.reset && !topic) commonHz = node.settings.frequency;
    if (tuners.reset(msg)) return node.statusLine.set(undefined);
    const retunes = msg.frequency !== undefined;
    const isControl = isBlank(msg.payload) && (retunes || endsStream(msg));
    const payload = asChunk(msg.payload);
    const format = isControl ? undefined : rawFormatOf({ ...msg, payload }, settings);

    if (!isControl && !format) {
      const { frequencyHz } = tuners.states.get(topic) ?? { frequencyHz: commonHz };
      const options = { ...settings, frequencyHz: retunes ? settings.frequency : frequencyHz };
      const reception = await job.run(decodePsk, [asFile(msg.payload), options]);
      await sendReception(job, reception);
      return job.status(describeFile(reception), reception.transmissions.length > 0 ? "ok" : "idle");
    }
    const own = tuners.of(msg, () => new PskTuner(commonHz));
    const isForAll = isControl && !topic;
    for (const [name, tuner] of isForAll ? tuners.states : new Map([[topic, own]])) {
      if (retunes) tuner.tune(settings.frequency);
      if (format) await tuner.process(payload as Uint8Array, format, settings, job.signal);
      if (endsStream(msg)) tuner.finish();
      await sendReception(job, tuner.take(), name === topic ? {} : { topic: name });
    }
    if (isForAll) commonHz = own.frequencyHz;
    if (endsStream(msg)) job.status("stream ended", "idle");
    else job.status(() => describeTuner(own), own.stationsHz.length > 0 ? "ok" : "waiting");
  };
  return { input };
});
