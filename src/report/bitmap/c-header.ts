// Raw pixels as a C header, which compiles for an AVR and for any other processor.
import {
  cArray,
  type CValues,
  identifierPart,
  joinSource,
  MAX_AVR_ARRAY_BYTES,
  MAX_HEADER_DATA_BYTES,
} from "../../base/c-source";
import { overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { asBuffer } from "../../base/values";
import { BYTES_PER_PIXEL, isMono, type MonoFormat, type PixelFormat, type Size } from "./picture";
import type { RawPixels } from "./raw";

const FLASH_MACRO = `#if defined(__AVR__)
#include <avr/pgmspace.h>
#elif defined(ESP8266)
#include <pgmspace.h>
#elif !defined(PROGMEM)
#define PROGMEM
#endif`;

/** How the usual libraries draw each format. `IMAGE` stands for the array, and `SIZE` for its width and height. */
const USES: Partial<Record<PixelFormat | MonoFormat, string>> = {
  "mono-msb": "display.drawBitmap(x, y, IMAGE, SIZE, 1);  // Adafruit GFX",
  "mono-lsb": "u8g2.drawXBMP(x, y, SIZE, IMAGE);  // U8g2",
  "mono-pages": "memcpy_P(display.getBuffer(), IMAGE, sizeof IMAGE);  // an SSD1306 of the same width",
  rgb565: "display.drawRGBBitmap(x, y, IMAGE, SIZE);  // Adafruit GFX, with the low byte first",
};

/** With an ending, so that no name is a keyword, or gives a macro such as a sketch's own SCREEN_WIDTH. */
function identifierOf(name: string): string {
  const stem = identifierPart(name.replace(/^.*[/\\]/s, "").replace(/\.(png|bmp|jpe?g|raw|bin|h)$/i, "")) ?? "image";
  return `${/^\d/.test(stem) ? "image_" : ""}${stem}_bitmap`;
}

/** Libraries take 16-bit pixels as words. In the memory of a little-endian processor, those are the raw bytes. */
function valuesOf({ bytes, stride }: RawPixels, format: PixelFormat | MonoFormat): CValues {
  if (isMono(format) || BYTES_PER_PIXEL[format] !== 2 || stride % 2 === 1) return bytes;
  const buffer = asBuffer(bytes);
  return new Uint16Array(bytes.length / 2).map((_, at) => buffer.readUInt16LE(2 * at));
}

/** @param name any text, such as a file's path. */
export function bitmapHeader(
  pixels: RawPixels,
  { width, height }: Size,
  format: PixelFormat | MonoFormat,
  name: string,
): Buffer {
  const { length } = pixels.bytes;
  if (length > MAX_HEADER_DATA_BYTES) {
    throw overLimit(
      `${formatBytes(length)} of pixels are too much for a C header, which takes ${formatBytes(MAX_HEADER_DATA_BYTES)}. ` +
        "Set a smaller size, or choose raw pixels.",
    );
  }
  const identifier = identifierOf(name);
  const macro = identifier.toUpperCase();
  const use = USES[format]?.replace(/IMAGE|SIZE/g, (word) =>
    word === "IMAGE" ? identifier : `${macro}_WIDTH, ${macro}_HEIGHT`,
  );
  const tooBig = `#ifdef __AVR__\n#error "An array on an AVR holds ${MAX_AVR_ARRAY_BYTES} bytes. Make the picture smaller."\n#endif\n\n`;
  const head = `// ${width} x ${height} pixels of ${format}: ${counted(length, "byte")}. Written by labkit.${use ? `\n//\n//   ${use}` : ""}
#ifndef LABKIT_${macro}_H
#define LABKIT_${macro}_H

#include <stdint.h>
${FLASH_MACRO}

${length > MAX_AVR_ARRAY_BYTES ? tooBig : ""}#define ${macro}_WIDTH ${width}
#define ${macro}_HEIGHT ${height}
#define ${macro}_STRIDE ${pixels.stride} // bytes from one ${format === "mono-pages" ? "page" : "row"} to the next

`;
  const inFlash = { isProgmem: true };
  const palette = pixels.palette
    ? ["// Red, green, blue and alpha for each index.\n", ...cArray(`${identifier}_palette`, pixels.palette, inFlash)]
    : [];
  return joinSource([head, ...cArray(identifier, valuesOf(pixels, format), inFlash), ...palette, "#endif\n"]);
}
