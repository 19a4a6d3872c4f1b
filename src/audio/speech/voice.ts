// The clips from which numbers are spoken. scripts/make-voice.ts makes the built-in ones.
import path from "node:path";
import { LabError, overLimit } from "../../base/errors";
import { safeName } from "../encode/clip-names";
import { encodeAudio, type ClipEncoding } from "../encode/clips";
import { naming, openRecording, type Recording } from "../encode/recording";
import { markersOf, splitRecording } from "../encode/split";
import { CARDINAL_WORDS, wordOfNumeral } from "./cardinal-words";
import { NUMBER_WORDS } from "./number-words";
import { FORMAT_TAGS } from "../formats/wav-chunks";
import { emptyWav } from "../formats/wav-writer";

const BUILT_IN_FOLDER = path.join(__dirname, "words");
/** Words are joined on the main thread, which this keeps brief. */
const MAX_WORD_SECONDS = 5;

/** The gap inside a word such as "six" is shorter than this pause. */
const TAKE_SPLITTING = { pauseSeconds: 0.25, silenceDb: -40 };
/** Labels that no clip could be named by. */
const SIGN_WORDS = new Map([
  [".", "point"],
  [",", "point"],
  ["-", "minus"],
]);

/** Makes words recorded one by one sound alike, and follow each other closely. */
export const WORD_SHAPING = { trimDb: -40, highPassHz: 150, fadeMs: 5, normalize: true };

/** A header of these settings fits an Uno beside its player. */
export const VOICE_HEADER: ClipEncoding = { ...WORD_SHAPING, format: "c-header", sampleRateHz: 5000, bits: 8 };

export type VoiceClip = Recording & {
  /** Where it is from, for messages. */
  origin: string;
};

export interface Voice {
  /** Named by their words: the number words in order, then any others. */
  clips: VoiceClip[];
  /** The words that the user's clips lack, and the built-in voice says. */
  borrowed: string[];
}

/** The name of the clip for a word or a numeral. Said digit by digit, 10 is no word of the voice, and keeps its name. */
export function wordOf(clipName: string, saysWords: boolean): string {
  const name = safeName(clipName);
  return (saysWords || name.length === 1 ? wordOfNumeral(name) : undefined) ?? name;
}

/** The words of one take: by its markers or its label track, or else between its pauses. */
export async function wordsOfTake(file: string, names: string[] | undefined): Promise<VoiceClip[]> {
  const recording = { name: file, file };
  const opened = await openRecording(recording);
  const markers = await markersOf(recording, opened);
  const isLabelled = markers.some(({ label }) => label);
  const splitting = { ...TAKE_SPLITTING, names: names ?? (isLabelled ? undefined : NUMBER_WORDS) };
  const parts = await splitRecording(file, opened, markers, splitting).catch(naming(path.basename(file)));
  return parts.map(({ name, audio, raw, startSeconds }) => {
    const origin = `${file} at ${startSeconds.toFixed(1)} s`;
    return { name: SIGN_WORDS.get(name) ?? name, audio: audio.slice(), raw, origin };
  });
}

/** The user's clips, completed from the built-in voice. A digit's clip is called 7 or seven. */
export function completeVoice(ownClips: VoiceClip[], saysWords: boolean): Voice {
  const own = new Map<string, VoiceClip>();
  for (const clip of ownClips) {
    const name = wordOf(clip.name, saysWords);
    const twin = own.get(name);
    if (twin) throw new LabError("LAB_FILE", `${twin.origin} and ${clip.origin} both stand for "${name}". Remove one.`);
    own.set(name, { ...clip, name });
  }
  const words = saysWords ? [...NUMBER_WORDS, ...CARDINAL_WORDS] : NUMBER_WORDS;
  const builtIn = words.map((name) => ({ name, file: path.join(BUILT_IN_FOLDER, `${name}.wav`), origin: name }));
  return {
    clips: [...new Map<string, VoiceClip>([...builtIn, ...own.values()].map((clip) => [clip.name, clip])).values()],
    borrowed: own.size === 0 ? [] : words.filter((word) => !own.has(word)),
  };
}

/** 16-bit PCM for each word. */
export async function loadVoice(clips: Recording[], sampleRateHz: number): Promise<Record<string, Buffer>> {
  const encoded = await encodeAudio(clips, { ...WORD_SHAPING, format: "raw", sampleRateHz, bits: 16 });
  const tooLong = encoded.clips.find(({ duration }) => duration > MAX_WORD_SECONDS);
  if (tooLong) {
    throw overLimit(
      `The clip "${tooLong.name}" lasts over ${MAX_WORD_SECONDS} s. Keep only single words in the folder. A take of several goes in "Voice take".`,
    );
  }
  const all = encoded.output as Buffer;
  return Object.fromEntries(
    encoded.clips.map(({ name, offset, bytes }) => [name, all.subarray(offset, offset + bytes)]),
  );
}

/** Clips of 16-bit PCM as one WAV file, with a pause between them. */
export function joinWords(
  words: readonly Buffer[],
  sampleRateHz: number,
  pauseMs: number,
): { file: Buffer; seconds: number } {
  const pauseBytes = 2 * Math.round((pauseMs * sampleRateHz) / 1000);
  const frameCount = words.reduce((sum, { length }) => sum + length + pauseBytes, -pauseBytes) / 2;
  const layout = { formatTag: FORMAT_TAGS.pcm, channelCount: 1, bitsPerSample: 16, blockAlign: 2 };
  const { file, data } = emptyWav({ ...layout, sampleRateHz, frameCount });
  let at = 0;
  for (const word of words) at += word.copy(data, at) + pauseBytes;
  return { file, seconds: frameCount / sampleRateHz };
}
