import {
  isMono,
  MAX_SIDE,
  type MonoFormat,
  type PixelFormat,
  readColour,
  readPalette,
} from "../../src/report/bitmap/picture";
import { SCALE_TITLES } from "../../src/report/colour-scale";
import { choice, type FieldOptions, flag, number, text } from "../../src/runtime/settings/fields";
import { parsedLines } from "../../src/runtime/settings/parsed-field";
import { describeNode } from "../../src/runtime/settings/spec";

const OUTPUTS = { png: "PNG", bmp: "BMP", raw: "Raw pixels", "c-header": "C header" };
const FORMATS = {
  "mono-msb": "1 bit: Adafruit GFX, e-paper",
  "mono-lsb": "1 bit: U8g2, XBM",
  "mono-pages": "1 bit: SSD1306 pages",
  gray8: "Gray 8",
  gray16: "Gray 16",
  indexed8: "Indexed 8",
  rgb555: "RGB555",
  argb1555: "ARGB1555",
  rgb565: "RGB565",
  rgb888: "RGB888",
  rgbx8888: "32 bits, no alpha",
  rgba8888: "32 bits with alpha",
} satisfies Record<PixelFormat | MonoFormat, string>;
const channelOrder = {
  options: { rgb: "RGB", bgr: "BGR", rgba: "RGBA", bgra: "BGRA", argb: "ARGB", abgr: "ABGR" },
  default: "rgb",
  advanced: true,
} as const;
const byteOrder = { options: { little: "Low byte first", big: "High byte first" }, default: "little" } as const;
const alpha = {
  options: { straight: "Straight", premultiplied: "Premultiplied" },
  default: "straight",
  advanced: true,
} as const;
const stride = { unit: "bytes", min: 1, integer: true, placeholder: "no padding", advanced: true };
const side = { unit: "px", min: 1, max: MAX_SIDE, integer: true };

const [ANY, COLOUR, WORDS, ALPHA] = [/./, /rgb/, /16|555|565/, /argb|rgba/];
type When = NonNullable<FieldOptions["when"]>;
const rawIn =
  (formats: RegExp): When =>
  ({ pixelFormat }) =>
    typeof pixelFormat === "string" && formats.test(pixelFormat);
const rawOut =
  (formats: RegExp): When =>
  ({ output, outputFormat }) =>
    (output === "raw" || output === "c-header") && (typeof outputFormat !== "string" || formats.test(outputFormat));
const noRawIn: When = ({ pixelFormat }) => pixelFormat === undefined;
const monoOut: When = ({ outputFormat, pixelFormat }) => isMono(outputFormat ?? pixelFormat);

export default describeNode({
  type: "lab-bitmap",
  title: "bitmap",
  group: "report",
  outputs: ["image"],
  settings: {
    pixelFormat: choice({
      label: "Input",
      icon: "sign-in",
      options: FORMATS,
      placeholder: "PNG, BMP, JPEG or a 2D array",
    }),
    width: number({ label: "Width", icon: "arrows-h", ...side, required: rawIn(ANY), when: rawIn(ANY) }),
    height: number({ label: "Height", icon: "arrows-v", ...side, placeholder: "from the length", when: rawIn(ANY) }),
    palette: parsedLines(readPalette, {
      label: "Palette",
      icon: "paint-brush",
      placeholder: "#000000 #ff0000 #ffffff",
      expects: "up to 256 colours such as #ff8000",
      required: rawIn(/indexed/),
      when: rawIn(/indexed/),
    }),
    byteOrder: choice({ label: "Input byte order", icon: "exchange", ...byteOrder, when: rawIn(WORDS) }),
    colourMap: choice({
      label: "Colour map",
      icon: "paint-brush",
      options: SCALE_TITLES,
      default: "viridis",
      hint: "For a 2D array.",
      when: noRawIn,
    }),
    min: number({ label: "Darkest at", icon: "moon-o", placeholder: "the least value", when: noRawIn }),
    max: number({ label: "Lightest at", icon: "sun-o", placeholder: "the greatest value", when: noRawIn }),
    output: choice({ label: "Output", icon: "sign-out", options: OUTPUTS, default: "png" }),
    outputFormat: choice({ label: "Pixel format", icon: "th", options: FORMATS, placeholder: "As the input" }),
    outputWidth: number({ label: "New width", icon: "arrows-h", ...side, placeholder: "unchanged, or in proportion" }),
    outputHeight: number({
      label: "New height",
      icon: "arrows-v",
      ...side,
      placeholder: "unchanged, or in proportion",
    }),
    outputFit: choice({
      label: "Fit",
      icon: "crop",
      options: {
        contain: "All of it, with margins",
        inside: "All of it, no margins",
        cover: "Crop to fill",
        fill: "Stretch",
      },
      default: "contain",
      when: ({ outputWidth, outputHeight }) => outputWidth !== undefined && outputHeight !== undefined,
    }),
    outputDither: choice({
      label: "Dither",
      icon: "braille",
      options: {
        none: "None (logos, text)",
        "floyd-steinberg": "Floyd-Steinberg (photos)",
        atkinson: "Atkinson (more contrast)",
        ordered: "Ordered (steady in animations)",
      },
      default: "none",
      when: (settings) => monoOut(settings) || /5[56]5|indexed/.test(String(settings.outputFormat)),
    }),
    monoThreshold: number({
      label: "Lit from",
      icon: "sun-o",
      default: 128,
      min: 1,
      max: 255,
      hint: "The brightness from which a pixel is lit. White is 255.",
      when: (settings) => monoOut(settings) && settings.outputDither === "none",
    }),
    monoInvert: flag({ label: "Invert", icon: "adjust", default: false, when: monoOut }),
    arrayName: text({
      label: "Array name",
      icon: "code",
      placeholder: "from msg.filename",
      hint: "logo gives logo_bitmap.",
      when: ({ output }) => output === "c-header",
    }),
    outputByteOrder: choice({
      label: "Byte order",
      icon: "exchange",
      ...byteOrder,
      hint: "SPI displays take the high byte first.",
      when: rawOut(WORDS),
    }),
    outputRotation: choice({
      label: "Rotate",
      icon: "repeat",
      options: { 0: "No", 90: "90° clockwise", 180: "180°", 270: "90° anticlockwise" },
      default: "0",
      advanced: true,
    }),
    outputScaling: choice({
      label: "Scaling",
      icon: "expand",
      options: { smooth: "Smooth", nearest: "Nearest pixel (pixel art)" },
      default: "smooth",
      advanced: true,
      when: ({ outputWidth, outputHeight }) => (outputWidth ?? outputHeight) !== undefined,
    }),
    orientation: choice({
      label: "Array layout",
      icon: "table",
      options: { rows: "Rows, from the top", columns: "Columns, from the bottom" },
      placeholder: "Rows; a spectrogram's are columns",
      advanced: true,
      when: noRawIn,
    }),
    stride: number({ label: "Input stride", icon: "text-width", ...stride, when: rawIn(ANY) }),
    channelOrder: choice({ label: "Input colours", icon: "sort", ...channelOrder, when: rawIn(COLOUR) }),
    alpha: choice({ label: "Input alpha", icon: "clone", ...alpha, when: rawIn(ALPHA) }),
    outputStride: number({ label: "Output stride", icon: "text-width", ...stride, when: rawOut(ANY) }),
    outputChannelOrder: choice({ label: "Colour order", icon: "sort", ...channelOrder, when: rawOut(COLOUR) }),
    outputAlpha: choice({ label: "Output alpha", icon: "clone", ...alpha, when: rawOut(ALPHA) }),
    background: text({
      label: "Background",
      icon: "tint",
      default: "#000000",
      hint: "Fills transparent parts and margins, where the output has no alpha.",
      valid: { test: (colour) => readColour(colour) !== undefined, expects: "a colour such as #ffffff" },
      advanced: true,
    }),
  },
  label: ({ output, outputFormat, outputWidth, outputHeight }) => {
    const size = outputWidth && outputHeight ? `${outputWidth} × ${outputHeight} ` : "";
    return `to ${size}${output === "raw" && outputFormat ? FORMATS[outputFormat] : OUTPUTS[output]}`;
  },
});
