// Clips as a C header: their arrays, a table of them, and the code that reads them.
//
// No clip's name can clash with anything. Arrays are `prefix_name`, with a capital where one is a later part. Macros
// of a clip end in _LENGTH or _INDEX, and no others do. Types and functions have no underscore after the prefix.
import { cArray, joinSource, MAX_AVR_ARRAY_BYTES, MAX_HEADER_DATA_BYTES, type SourcePart } from "../../base/c-source";
import { overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { type Dialect, END_OF_FAR_SOUND, platformCode, readerCode, withPrefix } from "./c-reader";
import type { Bits } from "./packing";

/** A row's length and array number, and the code that gives an array's address. */
const BYTES_A_ROW = 20;

const CODINGS: Record<Bits, string> = { 4: "4-bit IMA ADPCM", 8: "8-bit unsigned", 16: "16-bit signed" };

export interface HeaderClip {
  /** From `uniqueNames`. */
  name: string;
  sampleCount: number;
  bytes: Buffer;
}

export interface HeaderStyle {
  dialect: Dialect;
  /** A C identifier that starts every name. */
  prefix: string;
  bits: Bits;
  sampleRateHz: number;
}

interface CArray {
  identifier: string;
  values: Uint8Array | Int16Array;
}

function nameWidth(names: readonly string[]): number {
  return Math.max(...names.map(({ length }) => length)) + 1;
}

/** The flash that the table of these clips takes, at most. */
export function tableSize(names: readonly string[]): number {
  return names.length * (nameWidth(names) + BYTES_A_ROW);
}

function arrayLength(bits: Bits): number {
  return bits === 16 ? MAX_AVR_ARRAY_BYTES >> 1 : MAX_AVR_ARRAY_BYTES;
}

function arraysOf({ name, sampleCount, bytes }: HeaderClip, { prefix, bits }: HeaderStyle): CArray[] {
  const values = bits === 16 ? new Int16Array(sampleCount).map((_, at) => bytes.readInt16LE(2 * at)) : bytes;
  const length = arrayLength(bits);
  return Array.from({ length: Math.ceil(values.length / length) }, (_, part) => ({
    identifier: `${prefix}_${name}${part > 0 ? `_Part${part + 1}` : ""}`,
    values: values.subarray(part * length, (part + 1) * length),
  }));
}

export function cHeader(clips: readonly HeaderClip[], style: HeaderStyle): Buffer {
  const { dialect, prefix, bits, sampleRateHz } = style;
  const soundBytes = clips.reduce((sum, { bytes }) => sum + bytes.length, 0);
  if (soundBytes > MAX_HEADER_DATA_BYTES) {
    throw overLimit(
      `${formatBytes(soundBytes)} of sound are too much for a C header, which takes ${formatBytes(MAX_HEADER_DATA_BYTES)}. ` +
        "Lower the rate, or choose raw bytes.",
    );
  }
  const macro = prefix.toUpperCase();
  const inFlash = dialect === "avr" ? " PROGMEM" : "";
  const sounds: SourcePart[] = [];
  const rows: string[] = [];
  const cases: string[] = [];
  clips.forEach((clip, index) => {
    const clipMacro = `${macro}_${clip.name.toUpperCase()}`;
    sounds.push(`#define ${clipMacro}_INDEX ${index}\n#define ${clipMacro}_LENGTH ${clip.sampleCount}UL\n`);
    rows.push(`  {"${clip.name}", ${clipMacro}_LENGTH, ${cases.length}},`);
    for (const { identifier, values } of arraysOf(clip, style)) {
      sounds.push(...cArray(identifier, values, { isProgmem: dialect === "avr" }));
      cases.push(`  case ${cases.length}: return ${macro}_ADDRESS(${identifier});`);
    }
  });

  const head = `// ${counted(clips.length, "clip")} at ${sampleRateHz} Hz, ${CODINGS[bits]}: ${counted(soundBytes, "byte")}. Written by labkit.
//
//   ${prefix}Reader reader;
//   ${prefix}Open(&reader, ${macro}_${clips[0].name.toUpperCase()}_INDEX);
//   while (reader.left) output(${prefix}Next(&reader));  // ${macro}_SAMPLE_RATE times a second
#ifndef LABKIT_${macro}_H
#define LABKIT_${macro}_H

#include <stdint.h>
#include <string.h>
${withPrefix(platformCode(dialect, bits), prefix)}

#define ${macro}_SAMPLE_RATE ${sampleRateHz}UL
#define ${macro}_BITS ${bits}
#define ${macro}_CLIP_COUNT ${clips.length}

`;
  const tail = `${dialect === "avr" ? `${withPrefix(END_OF_FAR_SOUND, prefix)}\n\n` : ""}typedef struct {
  char name[${nameWidth(clips.map(({ name }) => name))}];
  uint32_t length;     // in samples
  uint16_t firstArray; // a long clip goes on in the arrays after it
} ${prefix}Clip;

static const ${prefix}Clip ${prefix}Clips[${macro}_CLIP_COUNT]${inFlash} = {
${rows.join("\n")}
};

// A function and not a table, because an address past 64 KB is no constant on an AVR.
static inline ${prefix}Address ${prefix}Array(uint16_t number) {
  switch (number) {
${cases.join("\n")}
  default: return 0;
  }
}

${withPrefix(readerCode(dialect, bits, arrayLength(bits)), prefix)}

#endif
`;
  return joinSource([head, ...sounds, tail]);
}
