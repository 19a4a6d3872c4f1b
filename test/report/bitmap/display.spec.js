const assert = require("node:assert/strict");
const fc = require("fast-check");
const jpeg = require("jpeg-js");
const { convertBitmap, isImageFile } = require("../../../dist/src/report/bitmap/convert");

const MONO = ["mono-msb", "mono-lsb", "mono-pages"];
const gray = (pixels, width) => ({ pixels: Uint8Array.from(pixels), layout: { pixelFormat: "gray8", width } });
const drawn = (...rows) =>
  gray(
    Array.from(rows.join(""), (sign) => (sign === "#" ? 255 : 0)),
    rows[0].length,
  );
const raw = (source, target) => convertBitmap(source, { container: "raw", ...target }).bytes;
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

function rowsOf(source, target) {
  const { bytes, description } = convertBitmap(source, { container: "raw", pixelFormat: "gray8", ...target });
  const signs = Array.from(bytes, (level) => (level > 127 ? "#" : ".")).join("");
  return signs.match(new RegExp(`.{${description.width}}`, "g"));
}

describe("one bit a pixel", () => {
  const picture = drawn("##.......#", ...Array(7).fill(".........."), "..#.......");

  it("lies in rows or pages, padded with zeros at any size", () => {
    const hexOf = (pixelFormat, more) => raw(picture, { pixelFormat, ...more }).toString("hex");
    assert.equal(hexOf("mono-msb"), `c040${"0000".repeat(7)}2000`);
    assert.equal(hexOf("mono-lsb"), `0302${"0000".repeat(7)}0400`);
    assert.equal(hexOf("mono-pages"), "01010000000000000001" + "00000100000000000000");
    assert.equal(hexOf("mono-msb", { invert: true, stride: 3 }), `3f8000${"ffc000".repeat(7)}dfc000`);
  });

  it("is read back from each layout, and from its PNG and BMP", () => {
    const property = (pixelFormat, width, height, seeds) => {
      const source = gray(
        Array.from({ length: width * height }, (_, at) => 255 * seeds[at % seeds.length]),
        width,
      );
      const copies = ["png", "bmp"].map((container) => ({ file: raw(source, { container, pixelFormat }) }));
      copies.push({ pixels: raw(source, { pixelFormat }), layout: { pixelFormat, width, height } });
      for (const copy of copies) assert.deepEqual(rowsOf(copy), rowsOf(source));
    };
    const side = fc.integer({ min: 1, max: 35 });
    fc.assert(fc.property(fc.constantFrom(...MONO), side, side, fc.array(fc.nat(1), { minLength: 1 }), property), {
      seed: 1,
      numRuns: 40,
    });
    assert.throws(
      () => raw({ pixels: Buffer.alloc(5), layout: { pixelFormat: "mono-msb", width: 9 } }),
      /take 6 bytes/,
    );
  });

  it("says why a picture came out blank", () => {
    const logo = { pixels: Uint8Array.of(0, 0, 0, 255, 0, 0, 0, 0), layout: { pixelFormat: "rgba8888", width: 2 } };
    const cause = (source, more) =>
      convertBitmap(source, { container: "raw", pixelFormat: "mono-msb", ...more }).blankedBy;
    assert.deepEqual([cause(logo), cause(logo, { background: [255, 255, 255] })], ["background", undefined]);
    assert.deepEqual([cause(gray([10, 90], 2)), cause(gray([10, 90], 2), { threshold: 90 })], ["threshold", undefined]);
    assert.equal(cause(gray([0, 0], 2)), undefined);
  });
});

describe("dithering", () => {
  const shown = (level, pixelFormat, dither) => {
    const file = raw(gray(Array(1024).fill(level), 32), { container: "png", pixelFormat, dither });
    return raw({ file }, { pixelFormat: "gray8" });
  };

  it("keeps the mean of a shade, and leaves black and white clean", () => {
    for (const dither of ["floyd-steinberg", "ordered", "atkinson"]) {
      assert.deepEqual([mean(shown(0, "mono-msb", dither)), mean(shown(255, "mono-msb", dither))], [0, 255]);
      for (const level of dither === "atkinson" ? [128] : [40, 128, 200]) {
        assert.ok(Math.abs(mean(shown(level, "mono-msb", dither)) - level) < 4, `${dither} ${level}`);
      }
      assert.ok(Math.abs(mean(shown(12, "rgb555", dither)) - 12) < 1, dither);
    }
    assert.equal(mean(shown(12, "rgb555", "none")), 8);
  });

  it("brings a palette's bands closer to a gradient", () => {
    const pixels = Uint8Array.from(
      { length: 3 * 128 * 128 },
      (_, at) => [2 * (Math.floor(at / 3) % 128), at / 192, 90][at % 3],
    );
    const blurred = (source) => raw(source, { pixelFormat: "rgb888", width: 32 });
    const source = { pixels, layout: { pixelFormat: "rgb888", width: 128 } };
    const wanted = blurred(source);
    const error = (dither) => {
      const file = raw(source, { container: "png", pixelFormat: "indexed8", dither });
      return mean(Array.from(blurred({ file }), (level, at) => Math.abs(level - wanted[at])));
    };
    assert.ok(error("floyd-steinberg") < error("none") / 2);
  });
});

describe("resizing", () => {
  const wide = drawn("#..#", "####");

  it("fits, crops or stretches, and keeps the shape where one side is given", () => {
    const fitted = (fit, width, height) => rowsOf(wide, { fit, width, height, scaling: "nearest" });
    assert.deepEqual(fitted("contain", 4, 4), ["....", "#..#", "####", "...."]);
    assert.deepEqual(fitted("inside", 4, 4), ["#..#", "####"]);
    assert.deepEqual(fitted("cover", 2, 2), ["..", "##"]);
    assert.deepEqual(fitted("fill", 4, 4), ["#..#", "#..#", "####", "####"]);
    assert.deepEqual(fitted("cover", undefined, 4), ["##....##", "##....##", "########", "########"]);
    assert.equal(rowsOf(wide, { width: 4, height: 4, background: [255, 255, 255] })[0], "####");
  });

  it("rotates clockwise, before it resizes", () => {
    const corner = drawn("##.", "...");
    assert.deepEqual(rowsOf(corner, { rotation: 90, width: 2 }), [".#", ".#", ".."]);
    assert.deepEqual(rowsOf(corner, { rotation: 180 }), ["...", ".##"]);
    assert.deepEqual(rowsOf(corner, { rotation: 270 }), ["..", "#.", "#."]);
  });

  it("averages fine stripes, and lets no hidden colour into an edge", () => {
    assert.ok(raw(drawn("#.".repeat(32)), { width: 7 }).every((level) => Math.abs(level - 128) < 8));
    const edge = { pixels: Uint8Array.of(255, 0, 0, 255, 0, 255, 0, 0), layout: { pixelFormat: "rgba8888", width: 2 } };
    assert.deepEqual([...raw(edge, { width: 1 })], [255, 0, 0, 128]);
  });

  it("scales a grid's values, not its colours", () => {
    const source = (...values) => ({
      grid: { width: values.length, height: 1, values: Float64Array.from(values) },
      scale: { min: 0, max: 4, colourMap: "viridis" },
    });
    assert.deepEqual(raw(source(0, 2), { pixelFormat: "rgb888", width: 1 }), raw(source(1), { pixelFormat: "rgb888" }));
  });
});

describe("a JPEG", () => {
  /** White on the left and black on the right, a block of each. */
  const data = Buffer.alloc(4 * 16 * 8).map((_, at) => ((at >> 2) % 16 < 8 ? 255 : 0));
  const file = jpeg.encode({ width: 16, height: 8, data }, 90).data;
  const halves = (bytes) => rowsOf({ file: bytes }, { width: 2, height: 2, fit: "fill" });
  const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

  it("is turned as its Exif orientation says", () => {
    const exif = hex("ffd8 ffe1 001e 457869660000 4d4d002a00000008 0001 0112 0003 00000001 0006 0000");
    assert.deepEqual(halves(file), ["#.", "#."]);
    assert.deepEqual(halves(Buffer.concat([exif, file.subarray(2)])), ["##", ".."]);
  });

  it("may be a webcam's frame, with no Huffman tables and with padding before each restart", () => {
    const block = (level) => jpeg.encode({ width: 8, height: 8, data: Buffer.alloc(256, level) }, 90).data;
    const [tablesAt, scanAt] = ["ffc4", "ffda"].map((marker) => file.indexOf(hex(marker)));
    const [white, black] = [255, 0].map((level) => block(level).subarray(scanAt + 14, -2));
    const head = [file.subarray(0, tablesAt), hex("ffdd 0004 0001"), file.subarray(scanAt, scanAt + 14)];
    assert.deepEqual(halves(Buffer.concat([...head, white, hex("ff00 ffd0"), black, hex("ffd9")])), ["#.", "#."]);
  });

  it("is refused where it is cut off or too large, and is not taken for raw pixels that start like one", () => {
    assert.throws(() => halves(file.subarray(0, -5)), { code: "LAB_BAD_INPUT", message: /cut off/ });
    const huge = Buffer.from(file);
    huge.fill(0xff, huge.indexOf(hex("ffc0")) + 5, huge.indexOf(hex("ffc0")) + 9);
    assert.throws(() => halves(huge), { code: "LAB_LIMIT" });
    assert.ok(!isImageFile(hex("ffd8 ffff 0000 1234")));
  });
});
