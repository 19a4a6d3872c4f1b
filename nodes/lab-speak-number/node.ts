import { encodeAudio } from "../../src/audio/encode/clips";
import { numberWords } from "../../src/audio/speech/number-words";
import { joinWords, type Voice, VOICE_HEADER, wordOf } from "../../src/audio/speech/voice";
import { badSetting, describe } from "../../src/base/errors";
import { counted, formatBytes } from "../../src/base/format";
import type { Message } from "../../src/runtime/node/context";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import spec from "./spec";
import { VoiceCache } from "./voice-cache";

type OwnJob = Job<typeof spec.settings>;

/** The whole voice: as a header for the player, or as WAV files for an audio encode node with other settings. */
async function giveVoice(
  command: "header" | "clips",
  { clips }: Voice,
  sampleRate: number,
  job: OwnJob,
): Promise<Message> {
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
  const cache = new VoiceCache();
  return {
    async input(msg, settings, job) {
      const { command } = msg;
      const { sampleRate } = settings;
      // The Uno player says digits only, and has no room for the other words.
      const saysWords = command !== "header" && settings.sayAs !== "digits";
      const voice = await cache.voice(settings, saysWords, job);
      if (command === "header" || command === "clips") return giveVoice(command, voice, sampleRate, job);

      const hasClip = (word: string): boolean => voice.clips.some(({ name }) => name === word);
      const cardinal = saysWords ? { saysAnd: settings.sayAs === "words-and", hasClip } : undefined;
      const words = numberWords(msg.payload, settings.decimals, cardinal);
      const ownVoice = settings.voiceDir ?? settings.voiceFile;
      if (ownVoice !== undefined && settings.unitClip !== undefined) {
        const unit = wordOf(settings.unitClip, saysWords);
        if (!hasClip(unit)) {
          throw badSetting(`${ownVoice} has no clip ${describe(settings.unitClip)}. Record one of that name.`);
        }
        words.push(unit);
      }
      const sounds = await cache.sounds(voice, sampleRate, job);
      const spoken = words.map((word) => sounds[word]);
      const { file, seconds } = joinWords(spoken, sampleRate, settings.wordGap);

      const lacking = voice.borrowed.filter((word) => words.includes(word));
      if (lacking.length > 0) job.status(`built-in voice for ${lacking.join(", ")}`, "warning");
      else job.status(words.join(" "));
      return { payload: file, sampleRate, duration: seconds, words };
    },
  };
});
