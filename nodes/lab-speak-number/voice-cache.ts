import path from "node:path";
import { fileStamp, listClips } from "../../src/audio/encode/clip-folder";
import { nameList } from "../../src/audio/encode/clip-names";
import { labelFileOf } from "../../src/audio/encode/recording";
import { completeVoice, loadVoice, type Voice, wordsOfTake } from "../../src/audio/speech/voice";
import type { Job } from "../../src/runtime/node/job";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type spec from "./spec";

type OwnJob = Job<typeof spec.settings>;

/** Keeps a voice until its settings or one of its files change. */
export class VoiceCache {
  private kept: { stamp: string; voice: Voice } | undefined;
  private decoded: { voice: Voice; sampleRateHz: number; sounds: Record<string, Buffer> } | undefined;

  async voice(settings: SettingsOf<typeof spec>, saysWords: boolean, job: OwnJob): Promise<Voice> {
    const { voiceDir, voiceFile } = settings;
    const files = voiceDir === undefined ? [] : await listClips(voiceDir);
    const words = voiceFile === undefined ? undefined : settings.voiceWords;
    const takeStamps =
      voiceFile === undefined ? [] : await Promise.all([voiceFile, labelFileOf(voiceFile)].map(fileStamp));
    const stamp = JSON.stringify([files.map((file) => file.stamp), takeStamps, words, saysWords]);
    if (this.kept?.stamp !== stamp) {
      const names = words === undefined ? undefined : nameList(words);
      const spoken = voiceFile === undefined ? [] : await job.run(wordsOfTake, [voiceFile, names]);
      // The take may lie in the folder.
      const single = files.filter(({ file }) => voiceFile === undefined || path.relative(file, voiceFile) !== "");
      const own = [...single.map(({ name, file }) => ({ name, file, origin: file })), ...spoken];
      this.kept = { stamp, voice: completeVoice(own, saysWords) };
    }
    return this.kept.voice;
  }

  /** 16-bit PCM for each word. */
  async sounds(voice: Voice, sampleRateHz: number, job: OwnJob): Promise<Record<string, Buffer>> {
    if (this.decoded?.voice !== voice || this.decoded.sampleRateHz !== sampleRateHz) {
      this.decoded = { voice, sampleRateHz, sounds: await job.run(loadVoice, [voice.clips, sampleRateHz]) };
    }
    return this.decoded.sounds;
  }
}
