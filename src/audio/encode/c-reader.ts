// The C code in every header that reads a clip sample by sample, whatever its bits and wherever in flash it lies.
// It is written for the prefix "audio", and `withPrefix` puts the chosen one in.
import { IMA_STEPS } from "../formats/ima-adpcm";
import type { Bits } from "./packing";

export type Dialect = "avr" | "plain";

export function withPrefix(code: string, prefix: string): string {
  return code.replace(/\baudio(?=[A-Z])|\bAUDIO(?=_)/g, (word) => (word === "audio" ? prefix : prefix.toUpperCase()));
}

function elementType(bits: Bits): string {
  return bits === 16 ? "int16_t" : "uint8_t";
}

/** What differs between an AVR, whose flash is read with instructions of its own, and any other processor. */
export function platformCode(dialect: Dialect, bits: Bits): string {
  if (dialect === "plain") {
    return `#define AUDIO_COPY memcpy
#define AUDIO_COMPARE strcmp
#define AUDIO_ADDRESS(array) (array)
#define AUDIO_READ(address, at) ((address)[at])
typedef const ${elementType(bits)} *audioAddress;`;
  }
  const read = bits === 16 ? "pgm_read_word" : "pgm_read_byte";
  return `#include <avr/pgmspace.h>

#define AUDIO_COPY memcpy_P
#define AUDIO_COMPARE strcmp_P
#if defined(FLASHEND) && FLASHEND > 0xFFFF
// The sound goes behind the program, which leaves the first 64 KB to all that is read through 16-bit pointers.
#pragma push_macro("PROGMEM")
#undef PROGMEM
#define PROGMEM __attribute__((section(".fini7")))
#define AUDIO_FAR
#define AUDIO_ADDRESS(array) pgm_get_far_address(array)
#define AUDIO_READ(address, at) ${read}_far((address) + ${bits === 16 ? "2 * " : ""}(at))
typedef uint32_t audioAddress;
#else
#define AUDIO_ADDRESS(array) (array)
#define AUDIO_READ(address, at) ${read}((address) + (at))
typedef const ${elementType(bits)} *audioAddress;
#endif`;
}

/** Follows the sound, and gives PROGMEM its usual meaning back. */
export const END_OF_FAR_SOUND = `#ifdef AUDIO_FAR
#pragma pop_macro("PROGMEM")
#endif`;

function adpcmCode(dialect: Dialect): string {
  const steps = IMA_STEPS.join(", ").replace(/(.{100,}?,) /g, "$1\n  ");
  return `static const uint16_t audioSteps[${IMA_STEPS.length}]${dialect === "avr" ? " PROGMEM" : ""} = {
  ${steps}
};

// The IMA ADPCM decoder: one 4-bit code in, one sample out.
static inline int16_t audioDecode(audioReader *reader, uint8_t code) {
  uint16_t step = ${dialect === "avr" ? "pgm_read_word(&audioSteps[reader->stepIndex])" : "audioSteps[reader->stepIndex]"};
  uint16_t change = step >> 3;
  if (code & 4) change += step;
  if (code & 2) change += step >> 1;
  if (code & 1) change += step >> 2;
  int32_t sample = code & 8 ? (int32_t)reader->sample - change : (int32_t)reader->sample + change;
  reader->sample = (int16_t)(sample > 32767 ? 32767 : sample < -32768 ? -32768 : sample);
  int index = reader->stepIndex + (code & 4 ? 2 * (code & 3) + 2 : -1);
  reader->stepIndex = (uint8_t)(index < 0 ? 0 : index > ${IMA_STEPS.length - 1} ? ${IMA_STEPS.length - 1} : index);
  return reader->sample;
}

`;
}

const ADPCM_STATE = `
  int16_t sample;
  uint8_t stepIndex, codes, isSecondCode;`;

const NEXT_SAMPLE: Record<Bits, string> = {
  4: `reader->codes = (uint8_t)(reader->isSecondCode ? reader->codes << 4 : audioFetch(reader));
  reader->isSecondCode ^= 1;
  return audioDecode(reader, reader->codes >> 4);`,
  8: "return (int16_t)((audioFetch(reader) - 128) * 256);",
  16: "return audioFetch(reader);",
};

/** @param arrayLength of every array but the last of its clip. */
export function readerCode(dialect: Dialect, bits: Bits, arrayLength: number): string {
  return `typedef struct {
  uint32_t left; // samples still to come
  audioAddress array;
  uint16_t nextArray, at;${bits === 4 ? ADPCM_STATE : ""}
} audioReader;

// The index of the clip with this name, or -1.
static inline int audioFind(const char *name) {
  for (int index = 0; index < AUDIO_CLIP_COUNT; index++) {
    if (AUDIO_COMPARE(name, audioClips[index].name) == 0) return index;
  }
  return -1;
}

// Puts a reader at the start of a clip. An index that no clip has gives an empty one.
static inline void audioOpen(audioReader *reader, int index) {
  memset(reader, 0, sizeof *reader);
  if (index < 0 || index >= AUDIO_CLIP_COUNT) return;
  AUDIO_COPY(&reader->left, &audioClips[index].length, sizeof reader->left);
  AUDIO_COPY(&reader->nextArray, &audioClips[index].firstArray, sizeof reader->nextArray);
  reader->array = audioArray(reader->nextArray++);
}

static inline ${elementType(bits)} audioFetch(audioReader *reader) {
  if (reader->at == ${arrayLength}) {
    reader->array = audioArray(reader->nextArray++);
    reader->at = 0;
  }
  uint16_t at = reader->at++;
  return (${elementType(bits)})AUDIO_READ(reader->array, at);
}

${bits === 4 ? adpcmCode(dialect) : ""}// The next sample, from -32768 to 32767. After the clip's end it is 0.
static inline int16_t audioNext(audioReader *reader) {
  if (reader->left == 0) return 0;
  reader->left--;
  ${NEXT_SAMPLE[bits]}
}`;
}
