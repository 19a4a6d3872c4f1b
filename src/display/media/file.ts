// Tells what a file is from its content, and what a browser gets to see of it.
import * as v from "valibot";
import { audioFileType, isAudio } from "../../audio/formats/reader";
import { badInput, describe, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { inSlices } from "../../base/pace";
import { decodeText } from "../../base/text";
import { asBuffer, isBytes, isRecord } from "../../base/values";
import type { PreparedSound, Sound } from "./sound";

const MAX_FILE_BYTES = 200_000_000;
const MAX_TEXT_LENGTH = 20_000_000;
const MAX_JSON_ITEMS = 50_000;
/** A larger picture is only offered for download. */
const MAX_IMAGE_BYTES = 10_000_000;
const PREVIEW_BYTES = 100_000;
const DUMP_BYTES = 512;
const SLICE_CHARACTERS = 1 << 18;
const PIECE_BYTES = 500_000;

const IMAGES = [
  { pattern: /^\x89PNG\r\n/, type: "image/png", extensions: ["png"] },
  { pattern: /^BM[^]{4}\0{4}/, type: "image/bmp", extensions: ["bmp"] },
  { pattern: /^\xFF\xD8\xFF/, type: "image/jpeg", extensions: ["jpg", "jpeg"] },
  { pattern: /^GIF8[79]a/, type: "image/gif", extensions: ["gif"] },
];
const MEDIA_EXTENSIONS = [
  ..."wav mp3 flac ogg opus aiff aif m4a svg".split(" "),
  ...IMAGES.flatMap(({ extensions }) => extensions),
];
/** Declarations and comments, which may come before the first element. */
const XML_PROLOGUE = /\s*(?:<\?[^>]*>|<!--[^]*?-->|<!DOCTYPE[^>[]*(?:\[[^\]]*\]\s*)?>)/iy;

export type MediaContent =
  | { kind: "sound"; type: string; sound: Sound }
  | { kind: "image"; type: string }
  /** `isCut` where the text is only the start of the file. */
  | { kind: "text" | "binary"; text: string; isCut: boolean };

export interface Media {
  name: string;
  file: Uint8Array;
  content: MediaContent;
  playable?: Uint8Array;
}

export interface MediaFrame {
  revision: number;
  shown?: { name: string; size: number; content: MediaContent };
  /** The file, where it is a picture. */
  data?: Uint8Array;
}

export interface Piece {
  data: Uint8Array;
  size: number;
}

function toJson(payload: unknown): string {
  if (Array.isArray(payload) && payload.length > MAX_JSON_ITEMS) {
    throw overLimit(
      `An array of ${counted(payload.length, "item")} is too long to show. Use the scope, or the csv node.`,
    );
  }
  try {
    return JSON.stringify(payload, null, 2);
  } catch {
    throw badInput(`The payload, ${describe(payload)}, cannot be written as JSON. Send text or a Buffer.`);
  }
}

/** As UTF-8, a slice at a time. No slice starts with the second half of a surrogate pair. */
async function encode(text: string): Promise<Buffer> {
  const boundary = (at: number): number => (/[\uDC00-\uDFFF]/.test(text.charAt(at)) ? at + 1 : at);
  const pieces: Buffer[] = [];
  await inSlices(text.length, SLICE_CHARACTERS, (start, end) =>
    pieces.push(Buffer.from(text.slice(start && boundary(start), boundary(end)))),
  );
  return Buffer.concat(pieces);
}

async function bytesOf(payload: unknown): Promise<Buffer> {
  const content =
    isRecord(payload) || Array.isArray(payload) || typeof payload === "number" ? toJson(payload) : payload;
  const isText = typeof content === "string";
  if (!isText && !isBytes(content))
    throw badInput(`Expected a file in a Buffer, or text, but got ${describe(payload)}.`);
  const limit = isText ? MAX_TEXT_LENGTH : MAX_FILE_BYTES;
  if (content.length > limit) {
    throw overLimit(
      `The file has ${formatBytes(content.length)}, and the limit is ${formatBytes(limit)}. Save it with a file node instead.`,
    );
  }
  return isText ? encode(content) : asBuffer(content);
}

function isSvg(text: string): boolean {
  let start = (XML_PROLOGUE.lastIndex = 0);
  while (XML_PROLOGUE.test(text)) start = XML_PROLOGUE.lastIndex;
  return /^\s*<svg[\s>]/.test(text.slice(start));
}

function hexDump(bytes: Buffer): string {
  const lines = bytes.toString("hex").match(/.{1,16}/g) ?? [];
  return lines.map((line, at) => `${(8 * at).toString(16).padStart(4, "0")} ${line.replace(/../g, " $&")}`).join("\n");
}

/** The start of a file, not cut inside a character of UTF-8, which would make it pass for another encoding. */
function preview(file: Buffer): Buffer {
  let end = PREVIEW_BYTES;
  while (end > PREVIEW_BYTES - 4 && (file[end] & 0xc0) === 0x80) end--;
  return file.subarray(0, end);
}

/** The content of all but a sound, and the file name extensions that suit it, the usual one first. */
function identify(file: Buffer, payload: unknown): [MediaContent, string[]] {
  const head = file.toString("latin1", 0, 16);
  const mayBeImage = file.length <= MAX_IMAGE_BYTES;
  const image = IMAGES.find(({ pattern }) => pattern.test(head));
  if (image && mayBeImage) return [{ kind: "image", type: image.type }, image.extensions];
  const text = decodeText(preview(file));
  if (isBytes(payload) && /[^\P{Cc}\t-\r]/u.test(text)) {
    const dump = hexDump(file.subarray(0, DUMP_BYTES));
    return [{ kind: "binary", text: dump, isCut: file.length > DUMP_BYTES }, image?.extensions ?? ["bin"]];
  }
  const content: MediaContent = { kind: "text", text, isCut: file.length > PREVIEW_BYTES };
  if (isSvg(text)) return [mayBeImage ? { kind: "image", type: "image/svg+xml" } : content, ["svg"]];
  if (typeof payload === "object" && !isBytes(payload)) return [content, ["json"]];
  return [content, [/^#\s*(?:pragma once|ifndef \w|define \w|include [<"])/m.test(text) ? "h" : "txt"]];
}

/** A name that came along with the message may still be that of its source: a header made from song.mp3 is song.h. */
function fileName(given: string, extensions: string[]): string {
  const name = given.slice(Math.max(given.lastIndexOf("/"), given.lastIndexOf("\\")) + 1).slice(-200);
  const [, stem, extension = ""] = /^([^]*?)(?:\.(\w{1,8}))?$/.exec(name) ?? [];
  const lower = extension.toLowerCase();
  const isFree = lower !== "" && ![lower, extensions[0]].some((one) => MEDIA_EXTENSIONS.includes(one));
  return isFree || extensions.includes(lower) ? name : `${stem || "download"}.${extensions[0]}`;
}

/** @param prepare runs `prepareSound`, which takes long enough to want a worker. */
export async function readMedia(
  payload: unknown,
  name: string,
  prepare: (file: Uint8Array, mayBeRefused: boolean) => Promise<PreparedSound>,
): Promise<Media> {
  const file = await bytesOf(payload);
  const [content, extensions] = identify(file, payload);
  if (content.kind === "image" || !isAudio(payload)) return { file, content, name: fileName(name, extensions) };
  const { mimeType, extensions: endings } = audioFileType(file);
  const { sound, playable } = await prepare(file, mimeType !== "audio/mpeg");
  const type = playable ? "audio/wav" : mimeType;
  return { file, playable, content: { kind: "sound", type, sound }, name: fileName(name, endings) };
}

const PIECE_REQUEST = v.object({ revision: v.number(), toPlay: v.boolean(), offset: v.number() });
export type PieceRequest = v.InferInput<typeof PIECE_REQUEST>;

/** The file on show. A browser fetches a sound or a download only when its user wants it, and in pieces. */
export class Showcase {
  private media: Media | undefined;
  private revision = 0;

  show(media: Media | undefined): void {
    this.media = media;
    this.revision++;
  }

  frame(): MediaFrame {
    const { media, revision } = this;
    if (!media) return { revision };
    const { name, file, content } = media;
    return { revision, shown: { name, size: file.length, content }, data: content.kind === "image" ? file : undefined };
  }

  piece(request: unknown): Piece {
    const { revision, toPlay, offset } = v.parse(PIECE_REQUEST, request);
    if (!this.media || revision !== this.revision) throw badInput("A newer file has taken this one's place.");
    const file = (toPlay && this.media.playable) || this.media.file;
    return { data: file.subarray(offset, offset + PIECE_BYTES), size: file.length };
  }
}
