import { checkClipCount, listClips } from "../../src/audio/encode/clip-folder";
import type { Recording } from "../../src/audio/encode/recording";
import type { PcmFormat } from "../../src/audio/formats/pcm";
import { notAudio, plainPcm } from "../../src/audio/formats/reader";
import { metadataFiles } from "../../src/audio/formats/wav-metadata";
import { badInput, describe } from "../../src/base/errors";
import { isBytes, isRecord } from "../../src/base/values";
import type { Message } from "../../src/runtime/node/context";
import { StreamedBytes } from "../../src/runtime/workers/streamed-bytes";
import { rawFormatOf } from "../../src/runtime/settings/pcm-fields";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type spec from "./spec";

/** A smaller recording is copied to the worker sooner than it is lent. */
const LONG_BYTES = 4e6;

function recordingOf(name: string, audio: Uint8Array, raw: PcmFormat | undefined): Recording {
  const pcm = plainPcm(audio, raw);
  if (!pcm || pcm.data.length < LONG_BYTES) return { name, audio, raw };
  return { name, data: new StreamedBytes(pcm.data), format: pcm.format, metadata: raw ? [] : metadataFiles(audio) };
}

/** What a message asks to have encoded: a folder's files, one Buffer, or an array or object of Buffers. */
export async function recordingsOf(msg: Message, settings: SettingsOf<typeof spec>): Promise<Recording[]> {
  if (settings.clipDir !== undefined) return listClips(settings.clipDir);
  const { payload, filename, sampleRate } = msg;
  const recording = (name: string, audio: unknown): Recording => {
    if (isBytes(audio)) return recordingOf(name, audio, rawFormatOf({ payload: audio, sampleRate }, settings));
    throw badInput(`Expected an audio file in a Buffer for the clip ${describe(name)}, but got ${describe(audio)}.`);
  };
  const name = settings.clipName ?? (typeof filename === "string" ? filename : "clip");
  if (isBytes(payload)) return [recording(name, payload)];
  if (Array.isArray(payload) && payload.some(isBytes)) {
    checkClipCount(payload.length);
    return Array.from(payload, (audio, at) => recording(`${settings.clipName ?? "clip"} ${at + 1}`, audio));
  }
  const entries = isRecord(payload) ? Object.entries(payload) : [];
  if (entries.length === 0) notAudio(payload);
  checkClipCount(entries.length);
  return entries.map(([key, audio]) => recording(key, audio));
}

/** WAV files leave in the shape in which their recordings came. A folder counts as an object. */
export function inShapeOf(input: unknown, recordings: { name: string }[], files: Buffer[]): unknown {
  if (isBytes(input)) return files[0];
  return Array.isArray(input) ? files : Object.fromEntries(recordings.map(({ name }, at) => [name, files[at]]));
}
