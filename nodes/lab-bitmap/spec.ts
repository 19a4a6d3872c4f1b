import { MAX_SIDE, type PixelFormat, readColour, readPalette } from "../../src/report/bitmap/picture";
import { SCALE_TITLES } from "../../src/report/colour-scale";
import { choice, type FieldOptions, number, text } from "../../src/runtime/settings/fields";
import { parsedLines } from "../../src/runtime/settings/parsed-field";
import { describeNode } from "../../src/runtime/settings/spec";

const OUTPUTS = { png: "PNG", bmp: "BMP", raw: "Raw pixels" };
const FORMATS = {
  gray8: "Gray 8",
  gray16: "Gray 16",
  indexed8: "Indexed 8",
  rgb555: "RGB555",
  argb1555: "ARGB1555",
  rgb565: "RGB565",
  rgb888: "RGB888",
  rgbx8888: "32 bits, no alpha",
  rgba8888: "32 bits with alpha",
} satisfies Record<PixelFormat, string>;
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
    output === "raw" && (typeof outputFormat !== "string" || formats.test(outputFormat));
const noRawIn: When = ({ pixelFormat }) => pixelFormat === undefined;

export default describeNode({
  type: "lab-bitmap",
  title: "bitmap",
  group: "report",
  outputs: ["image"],
  settings: {
    pixelFormat: choice({ label: "Input", options: FORMATS, placeholder: "PNG, BMP or a 2D array" }),
    width: number({ label: "Width", ...side, when: rawIn(ANY) }),
    height: number({ label: "Height", ...side, placeholder: "from the length", when: rawIn(ANY) }),
    palette: parsedLines(readPalette, {
      label: "Palette",
      placeholder: "#000000 #ff0000 #ffffff",
      expects: "up to 256 colours such as #ff8000",
      when: rawIn(/indexed/),
    }),
    byteOrder: choice({ label: "Input bytes", ...byteOrder, when: rawIn(WORDS) }),
    colourMap: choice({
      label: "Colours",
      options: SCALE_TITLES,
      default: "viridis",
      hint: "For a 2D array.",
      when: noRawIn,
    }),
    min: number({ label: "Darkest at", placeholder: "the least value", when: noRawIn }),
    max: number({ label: "Lightest at", placeholder: "the greatest value", when: noRawIn }),
    output: choice({ label: "Output", options: OUTPUTS, default: "png" }),
    outputFormat: choice({ label: "Output pixels", options: FORMATS, placeholder: "As the input" }),
    outputByteOrder: choice({
      label: "Output bytes",
      ...byteOrder,
      hint: "SPI displays take the high byte first.",
      when: rawOut(WORDS),
    }),
    orientation: choice({
      label: "Arrays are",
      options: { rows: "Rows, from the top", columns: "Columns, from the bottom" },
      placeholder: "Rows; a spectrogram's are columns",
      advanced: true,
      when: noRawIn,
    }),
    stride: number({ label: "Input stride", ...stride, when: rawIn(ANY) }),
    channelOrder: choice({ label: "Input order", ...channelOrder, when: rawIn(COLOUR) }),
    alpha: choice({ label: "Input alpha", ...alpha, when: rawIn(ALPHA) }),
    outputStride: number({ label: "Output stride", ...stride, when: rawOut(ANY) }),
    outputChannelOrder: choice({ label: "Output order", ...channelOrder, when: rawOut(COLOUR) }),
    outputAlpha: choice({ label: "Output alpha", ...alpha, when: rawOut(ALPHA) }),
    background: text({
      label: "Background",
      default: "#000000",
      hint: "Shows through where the output has no alpha.",
      valid: { test: (colour) => readColour(colour) !== undefined, expects: "a colour such as #ffffff" },
      advanced: true,
    }),
  },
  label: ({ output, outputFormat }) =>
    `to ${output === "raw" && outputFormat ? FORMATS[outputFormat] : OUTPUTS[output]}`,
});
