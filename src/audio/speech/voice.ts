// The clips from which numbers are spoken. scripts/make-voice.ts makes the built-in ones.
import path from "node:path";
import { LabError, overLimit } from "../../base/errors";
import { type ClipFile, listClips } from "../encode/clip-folder";
import { safeName } from "../encode/clip-names";
import { encodeAudio, type ClipEncoding } from "../encode/clips";
import { DIGIT_WORDS, NUMBER_WORDS } from "./number-words";
import { FORMAT_TAGS } from "../formats/wav-chunks";
import { emptyWav } from "../formats/wav-writer";

const BUILT_IN_FOLDER = path.join(__dirname, "words");
/** Words are joined on the main thread, which this keeps brief. */
const MAX_WORD_SECONDS = 5;

/** Makes words recorded one by one sound alike, and follow each other closely. */
export const WORD_SHAPING = { trimDb: -40, highPassHz: 150, fadeMs: 5, normalize: true };

/** A header of these settings fits an Uno beside its player. */
export const VOICE_HEADER: ClipEncoding = { ...WORD_SHAPING, format: "c-header", sampleRateHz: 5000, bits: 8 };

export interface VoiceFiles {
  /** Named by their words: the number words in order, then any others. */
  clips: ClipFile[];
  /** The number words that the user's folder lacks, and the built-in voice says. */
  borrowed: string[];
}

function wordOf(fileName: string): string {
  const name = safeName(fileName);
  return /^\d$/.test(name) ? DIGIT_WORDS[Number(name)] : name;
}

/** The clips of a folder, completed from the built-in voice. A digit's file is called 7.wav or seven.mp3. */
export async function voiceFiles(folder?: string): Promise<VoiceFiles> {
  const own = new Map<string, ClipFile>();
  for (const clip of folder === undefined ? [] : await listClips(folder)) {
    const name = wordOf(clip.name);
    const twin = own.get(name);
    if (twin) throw new LabError("LAB_FILE", `${twin.file} and ${clip.file} both stand for "${name}". Remove one.`);
    own.set(name, { ...clip, name });
  }
  const builtIn = NUMBER_WORDS.map((name) => ({ name, file: path.join(BUILT_IN_FOLDER, `${name}.wav`), stamp: name }));
  return {
    clips: [...new Map([...builtIn, ...own.values()].map((clip) => [clip.name, clip])).values()],
    borrowed: folder === undefined ? [] : NUMBER_WORDS.filter((word) => !own.has(word)),
  };
}

/** 16-bit PCM for each word. */
export async function loadVoice(clips: ClipFile[], sampleRateHz: number): Promise<Record<string, Buffer>> {
  const encoded = await encodeAudio(clips, { ...WORD_SHAPING, format: "raw", sampleRateHz, bits: 16 });
  const tooLong = encoded.clips.find(({ duration }) => duration > MAX_WORD_SECONDS);
  if (tooLong) {
    throw overLimit(
      `The clip "${tooLong.name}" lasts over ${MAX_WORD_SECONDS} s. Keep only single words in the folder.`,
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
