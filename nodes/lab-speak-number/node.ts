import type { ClipFile } from "../../src/audio/encode/clip-folder";
import { safeName } from "../../src/audio/encode/clip-names";
import { encodeAudio } from "../../src/audio/encode/clips";
import { numberWords } from "../../src/audio/speech/number-words";
import { joinWords, loadVoice, VOICE_HEADER, voiceFiles } from "../../src/audio/speech/voice";
import { badSetting, describe } from "../../src/base/errors";
import { counted, formatBytes } from "../../src/base/format";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import spec from "./spec";

type OwnJob = Job<typeof spec.settings>;

/** The whole voice: as a header for the player, or as WAV files for an audio encode node with other settings. */
async function giveVoice(command: "header" | "clips", clips: ClipFile[], job: OwnJob): Promise<Message> {
  const { sampleRate } = job.node.settings;
  const asFiles = { ...VOICE_HEADER, format: "wav", sampleRateHz: sampleRate, bits: 16 } as const;
  const encoding = command === "header" ? VOICE_HEADER : asFiles;
  const { output, bytes, duration } = await job.run(encodeAudio, [clips, encoding]);
  job.status(`${counted(clips.length, "clip")}, ${formatBytes(bytes)}`);
  const payload = Array.isArray(output)
    ? Object.fromEntries(clips.map(({ name }, at) => [name, output[at]]))
    : output.toString("latin1");
  return { payload, sampleRate: encoding.sampleRateHz, bytes, duration, command: undefined };
}

export default defineStatefulNode(spec, () => {
  let loaded: { stamp: string; voice: Record<string, Buffer> } | undefined;
  return {
    async input(msg, { decimals, voiceDir, unitClip, wordGap, sampleRate }, job) {
      const { clips, borrowed } = await voiceFiles(voiceDir);
      if (msg.command === "header" || msg.command === "clips") return giveVoice(msg.command, clips, job);

      const words = numberWords(msg.payload, decimals);
      if (voiceDir !== undefined && unitClip !== undefined) {
        if (!clips.some(({ name }) => name === safeName(unitClip))) {
          throw badSetting(`${voiceDir} has no clip ${describe(unitClip)}. Add a WAV or MP3 file of that name.`);
        }
        words.push(safeName(unitClip));
      }
      const stamp = clips.map((clip) => clip.stamp).join();
      if (loaded?.stamp !== stamp) loaded = { stamp, voice: await job.run(loadVoice, [clips, sampleRate]) };
      const { voice } = loaded;
      const sounds = words.map((word) => voice[word]);
      const { file, seconds } = joinWords(sounds, sampleRate, wordGap);

      const lacking = borrowed.filter((word) => words.includes(word));
      if (lacking.length > 0) job.status(`built-in voice for ${lacking.join(", ")}`, "warning");
      else job.status(words.join(" "));
      return { payload: file, sampleRate, duration: seconds, words };
    },
  };
});
