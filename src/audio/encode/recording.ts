// What is given to the encoder, in the forms in which it can reach a worker.
import fs from "node:fs/promises";
import path from "node:path";
import { LabError, shorten } from "../../base/errors";
import { decodeText } from "../../base/text";
import type { ByteStream } from "../../base/values";
import { type Pcm, type PcmFormat, pcmSource } from "../formats/pcm";
import { openAudio } from "../formats/reader";
import type { AudioSource } from "../formats/source";
import { metadataFiles } from "../formats/wav-metadata";
import { readClip } from "./clip-folder";
import { isLabelTrack } from "./label-track";

const MAX_LABEL_BYTES = 1e6;

/** The bytes of a file, or of bare PCM in the format `raw`; a stream of PCM; or a file to read. */
export type Recording = { name: string } & (
  { audio: Uint8Array; raw?: PcmFormat } | (Pcm<ByteStream> & { metadata: Uint8Array[] }) | { file: string }
);

export interface OpenRecording {
  source: AudioSource;
  /** For `readWavMetadata`. */
  metadata: Uint8Array[];
}

export async function openRecording(recording: Recording): Promise<OpenRecording> {
  if ("data" in recording) return { source: pcmSource(recording), metadata: recording.metadata };
  const { audio, raw } = "file" in recording ? { audio: await readClip(recording.file), raw: undefined } : recording;
  return { source: openAudio(audio, raw), metadata: raw ? [] : metadataFiles(audio) };
}

/** Where Audacity's labels for take.wav are looked for: in take.txt. */
export function labelFileOf(file: string): string {
  return path.format({ ...path.parse(file), base: undefined, ext: ".txt" });
}

/** The labels beside a recording's file. A text file of that name may as well be a transcript, and is left alone then. */
export async function labelsBeside(recording: Recording): Promise<string | undefined> {
  if (!("file" in recording)) return undefined;
  const file = labelFileOf(recording.file);
  const stats = await fs.stat(file).catch(() => undefined);
  if (!stats?.isFile() || stats.size > MAX_LABEL_BYTES) return undefined;
  const text = decodeText(await readClip(file));
  return isLabelTrack(text) ? text : undefined;
}

/** Says in an error which of several recordings it is about. */
export function naming(name: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof LabError ? new LabError(error.code, `${shorten(name, 80)}: ${error.message}`) : error;
  };
}
