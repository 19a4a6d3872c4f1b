import { audioInfo, isAudio } from "../../src/audio/formats/reader";
import { badInput } from "../../src/base/errors";
import { isBlank, isBytes, isRecord } from "../../src/base/values";
import { LiveText } from "../../src/radio/psk/live-text";
import { decodePsk, PskTuner } from "../../src/radio/psk/reception";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import { parseSetting } from "../../src/runtime/settings/spec";
import { topicOf, Topics } from "../../src/runtime/node/topics";
import { describeFile, describeOtherMode, describeTuner, sendReception } from "./results";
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

/** What the node keeps for one topic. */
interface Stream {
  tuner: PskTuner;
  transcripts: LiveText | undefined;
  /** Why the one station that it follows prints nothing. */
  otherMode?: string;
}

export default defineStatefulNode(spec, (node) => {
  const streams = new Topics<Stream>(MAX_TOPICS);
  /** Where a new topic starts. A retune with no topic moves this, and all the topics too. */
  let commonHz = node.settings.frequency;
  /** In a flow from before `fromMessage`, a frequency that is set in the editor wins over every message. */
  const isPinned = node.saved.fromMessage === undefined && commonHz !== undefined;

  const open = (frequencyHz: number | undefined): Stream => {
    const transcripts = node.settings.live === "transcript" ? new LiveText() : undefined;
    transcripts?.tune(frequencyHz);
    return { tuner: new PskTuner(frequencyHz), transcripts };
  };

  /** Where a message without audio tunes to. */
  const commandedHz = ({ frequency }: Message): number | undefined =>
    isPinned
      ? node.settings.frequency
      : (parseSetting(spec.settings.frequency, frequency, "msg.frequency") as number | undefined);

  const input: Handler<typeof spec.settings> = async (msg, settings, job) => {
    const topic = topicOf(msg);
    if (msg.reset && !topic) commonHz = node.settings.frequency;
    if (streams.reset(msg)) return node.statusLine.set(undefined);
    const isCommand = isBlank(msg.payload) && (msg.frequency !== undefined || endsStream(msg));
    const retunes = isCommand ? msg.frequency !== undefined : job.given.includes("frequency");
    const newHz = !retunes ? undefined : isCommand ? commandedHz(msg) : settings.frequency;
    const payload = asChunk(msg.payload);
    const format = isCommand ? undefined : rawFormatOf({ ...msg, payload }, settings);

    if (!isCommand && !format) {
      const known = streams.states.get(topic);
      const frequencyHz = retunes ? newHz : known ? known.tuner.frequencyHz : commonHz;
      const reception = await job.run(decodePsk, [asFile(msg.payload), { ...settings, frequencyHz }]);
      await sendReception(job, reception, open(frequencyHz).transcripts);
      return job.status(describeFile(reception), reception.transmissions.length > 0 ? "ok" : "idle");
    }
    const isForAll = isCommand && !topic;
    // A retune of all streams opens none: its empty transcript would be shown in place of the real one.
    const own = (isForAll && [...streams.states.values()].at(0)) || streams.of(msg, () => open(commonHz));
    for (const [name, stream] of isForAll ? streams.states : new Map([[topic, own]])) {
      const { tuner, transcripts } = stream;
      const extra = name === topic ? {} : { topic: name };
      if (retunes && (isCommand || newHz !== tuner.frequencyHz)) {
        tuner.tune(newHz);
        // What the retune has ended belongs to the old frequency's transcript.
        await sendReception(job, tuner.take(), transcripts, extra);
        transcripts?.tune(newHz);
      }
      if (format) await tuner.process(payload as Uint8Array, format, settings, job.signal);
      if (endsStream(msg)) tuner.finish();
      const reception = tuner.take();
      const isSilent = tuner.stationsHz.length === 1 && reception.characters.length === 0;
      stream.otherMode = isSilent ? (describeOtherMode(reception) ?? stream.otherMode) : undefined;
      await sendReception(job, reception, transcripts, extra);
    }
    if (isForAll && retunes) commonHz = newHz;
    if (endsStream(msg)) job.status("stream ended", "idle");
    else if (own.otherMode) job.status(own.otherMode, "waiting");
    else job.status(() => describeTuner(own.tuner), own.tuner.stationsHz.length > 0 ? "ok" : "waiting");
  };
  return { input };
});
