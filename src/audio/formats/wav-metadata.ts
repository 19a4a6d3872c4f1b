// The markers, regions and tags of a WAV file, which `wavefile` reads.
import { isUtf8 } from "node:buffer";
import { badInput } from "../../base/errors";
import { decodeText } from "../../base/text";
import { asBuffer } from "../../base/values";
import { isWav, type WavChunk, wavChunks } from "./wav-chunks";

/** Thousands of markers. Larger chunks hold something else. */
const MAX_CHUNK_BYTES = 1 << 18;
const MAX_CHUNKS = 8;
const CUE_POINT_BYTES = 24;
const [SAMPLER_HEAD_BYTES, LOOP_BYTES] = [36, 24];
const TAG_NAMES: Partial<Record<string, string>> = {
  INAM: "title",
  IART: "artist",
  IPRD: "album",
  IGNR: "genre",
  ICRD: "date",
  ICMT: "comment",
  ICOP: "copyright",
};

/** A point in a recording or, with an end, a region. */
export interface Marker {
  startSeconds: number;
  endSeconds?: number;
  label: string;
}

export interface WavMetadata {
  markers: Marker[];
  tags: Record<string, string>;
}

interface ListItem {
  chunkId: string;
  chunkSize: number;
  /** The cue point that it belongs to. */
  dwName?: number;
  dwSampleLength?: number;
  value: string;
}

/** What `wavefile` fills in, and does not type. */
interface ParsedChunks {
  fmt: { sampleRate: number };
  cue: { points: { dwName: number; dwPosition: number; dwSampleOffset: number }[] };
  smpl: { loops: { dwName: number; dwStart: number; dwEnd: number }[] };
  LIST: { format: string; subChunks: ListItem[] }[];
}

function chunkOf(name: string, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const head = Buffer.from(name.padEnd(8));
  head.writeUInt32LE(body.length, 4);
  return Buffer.concat([head, body, Buffer.alloc(body.length % 2)]);
}

function holdsMetadata({ name, body }: WavChunk): boolean {
  if (body.length < 4 || body.length > MAX_CHUNK_BYTES) return false;
  if (name === "cue ") return CUE_POINT_BYTES * body.readUInt32LE() < body.length;
  if (name === "smpl") {
    const loopCount = body.length < SAMPLER_HEAD_BYTES ? 0 : body.readUInt32LE(28);
    return loopCount > 0 && SAMPLER_HEAD_BYTES + LOOP_BYTES * loopCount <= body.length;
  }
  return name === "LIST" && ["adtl", ...Object.keys(TAG_NAMES)].some((word) => body.includes(word));
}

/**
 * Each chunk of a file's metadata, as a small WAV file with no sound. `wavefile` gets them one at a time, since it
 * loses its place after a first list, and in files that are piped or badly padded.
 */
export function metadataFiles(audio: Uint8Array): Buffer[] {
  const file = asBuffer(audio);
  if (!isWav(file) || file.toString("latin1", 0, 4) === "RIFX") return [];
  const chunks = wavChunks(file);
  const format = chunks.find(({ name }) => name === "fmt ")?.body.subarray(0, 16) ?? Buffer.alloc(16);
  const start = [Buffer.from("WAVE"), chunkOf("fmt ", format), chunkOf("data")];
  const found = chunks.filter(holdsMetadata).slice(0, MAX_CHUNKS);
  return found.map(({ name, body }) => chunkOf("RIFF", ...start, chunkOf(name, body)));
}

/** `wavefile` takes all text for UTF-8, and Windows programs write their own code page. */
function textOf({ chunkId, chunkSize, dwName, value }: ListItem, file: Buffer): string {
  const head = Buffer.from(chunkId.padEnd(dwName === undefined ? 8 : 12));
  head.writeUInt32LE(chunkSize, 4);
  if (dwName !== undefined) head.writeUInt32LE(dwName, 8);
  const at = file.indexOf(head);
  if (at < 0) return value.trim();
  const field = file.subarray(at + head.length, at + 8 + chunkSize);
  const bytes = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
  return (isUtf8(bytes) ? bytes.toString() : decodeText(bytes, "windows-1252")).trim();
}

/** @param files from `metadataFiles`. */
export async function readWavMetadata(files: Uint8Array[]): Promise<WavMetadata> {
  if (files.length === 0) return { markers: [], tags: {} };
  const { WaveFile } = await import("wavefile");
  let parsed: ParsedChunks[];
  try {
    parsed = files.map((file) => new WaveFile(file) as unknown as ParsedChunks);
  } catch {
    throw badInput("The markers or tags of the WAV file are damaged. Export it again.");
  }
  const { sampleRate } = parsed[0].fmt;
  const file = Buffer.concat(files);
  const lists = parsed.flatMap(({ LIST }) => LIST);
  const itemsOf = (format: string): ListItem[] =>
    lists.flatMap((list) => (list.format === format ? list.subChunks : []));
  const points = parsed.flatMap(({ cue }) => cue.points);
  // Not `listCuePoints`, which forgets a region's length where its label comes after it.
  const notes = new Map(itemsOf("adtl").map((item) => [`${item.chunkId} ${item.dwName}`, item]));
  // REAPER writes a region as a sampler's loop that starts at its cue point.
  const loops = new Map(parsed.flatMap(({ smpl }) => smpl.loops).map((loop) => [loop.dwName, loop]));
  const markers = points.map(({ dwName, dwPosition, dwSampleOffset }): Marker => {
    const start = dwSampleOffset || dwPosition;
    const loop = loops.get(dwName);
    const loopLength = loop?.dwStart === start ? Math.max(0, loop.dwEnd - start) : 0;
    const length = notes.get(`ltxt ${dwName}`)?.dwSampleLength || loopLength;
    const label = notes.get(`labl ${dwName}`) ?? notes.get(`note ${dwName}`);
    const endSeconds = length ? (start + length) / sampleRate : undefined;
    return { startSeconds: start / sampleRate, endSeconds, label: label ? textOf(label, file) : "" };
  });
  const tags: WavMetadata["tags"] = {};
  for (const item of itemsOf("INFO")) {
    const name = TAG_NAMES[item.chunkId];
    if (name && textOf(item, file)) tags[name] = textOf(item, file);
  }
  return { markers, tags };
}
