const assert = require("node:assert/strict");
const zlib = require("node:zlib");
const fc = require("fast-check");
const { convertBitmap, isImageFile } = require("../../../dist/src/report/bitmap/convert");
const { BYTES_PER_PIXEL } = require("../../../dist/src/report/bitmap/picture");

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const RGBA = { container: "raw", pixelFormat: "rgba8888" };
const convert = (source, target) => convertBitmap(source, target).bytes;
const rgbaSource = (pixels, width) => ({ pixels, layout: { pixelFormat: "rgba8888", width } });

/** A BMP with a 40-byte header. */
function bmp({ width, height, bits, compression = 0, table = "", pixels }) {
  const header = Buffer.alloc(54);
  header.write("BM");
  [54 + hex(table).length, 40, width, height, 1 | (bits << 16), compression].forEach((field, at) =>
    header.writeInt32LE(field, 10 + 4 * at),
  );
  return Buffer.concat([header, hex(table), hex(pixels)]);
}

/** A PNG of one gray pixel whose header claims another size. */
function pngClaiming(width, height, actualHeight = 1) {
  const file = convert(
    { pixels: Buffer.alloc(actualHeight), layout: { pixelFormat: "gray8", width: 1 } },
    { container: "png" },
  );
  file.writeUInt32BE(width, 16);
  file.writeUInt32BE(height, 20);
  file.writeUInt32BE(zlib.crc32(file.subarray(12, 29)), 29);
  return file;
}

describe("raw pixels", () => {
  const cases = [
    [{ pixelFormat: "gray8" }, "80", "808080ff"],
    [{ pixelFormat: "gray16", byteOrder: "big" }, "1212", "121212ff"],
    [{ pixelFormat: "rgb555" }, "1f 40", "8400ffff"],
    [{ pixelFormat: "argb1555" }, "e003 00fc", "00ff0000 ff0000ff"],
    [{ pixelFormat: "rgb565" }, "00f8 0004", "ff0000ff 008200ff"],
    [{ pixelFormat: "rgb565", channelOrder: "bgr", byteOrder: "big" }, "f800", "0000ffff"],
    [{ pixelFormat: "rgb888", channelOrder: "bgr", stride: 4 }, "010203 00 040506 00", "030201ff 060504ff"],
    [{ pixelFormat: "rgbx8888", channelOrder: "argb" }, "ff010203", "010203ff"],
    [{ pixelFormat: "rgba8888", channelOrder: "abgr" }, "01020304", "04030201"],
    [
      { pixelFormat: "rgba8888", channelOrder: "bgra", alpha: "premultiplied" },
      "00408080 00000000",
      "ff800080 00000000",
    ],
  ];
  for (const [layout, raw, rgba] of cases) {
    it(`are read and written as ${Object.values(layout).join(", ")}`, () => {
      assert.deepEqual(convert({ pixels: hex(raw), layout: { ...layout, width: 1 } }, RGBA), hex(rgba));
      assert.deepEqual(convert(rgbaSource(hex(rgba), 1), { ...layout, container: "raw" }), hex(raw));
    });
  }

  it("keep up to 256 colours exactly when indexed, and come close for more", () => {
    const wash = (count) =>
      Buffer.from(Array.from({ length: count }, (_, at) => [4 * (at % 64), 4 * (at >> 6), 99, 255]).flat());
    const indexed = (pixels) =>
      convert({ file: convert(rgbaSource(pixels, 64), { container: "png", pixelFormat: "indexed8" }) }, RGBA);
    assert.deepEqual(indexed(wash(256)), wash(256));
    const many = wash(4096);
    assert.ok(indexed(many).every((byte, at) => Math.abs(byte - many[at]) <= 8));
  });
});

describe("image files", () => {
  const image = fc
    .record({
      pixelFormat: fc.constantFrom(...Object.keys(BYTES_PER_PIXEL)),
      width: fc.integer({ min: 1, max: 7 }),
      height: fc.integer({ min: 1, max: 3 }),
      noise: fc.uint8Array({ minLength: 84, maxLength: 84 }),
      container: fc.constantFrom("png", "bmp"),
    })
    .map(({ noise, container, ...layout }) => {
      const pixels = noise.subarray(0, layout.width * layout.height * BYTES_PER_PIXEL[layout.pixelFormat]);
      const source = { pixels, layout: { ...layout, palette: new Uint8Array(1024).map((_, at) => noise[at % 83]) } };
      return { source, file: convert(source, { container }) };
    });

  it("give back the pixels of every format", () => {
    fc.assert(
      fc.property(image, ({ source, file }) => assert.deepEqual(convert({ file }, RGBA), convert(source, RGBA))),
    );
  });

  it("give pixels or a coded error, however they are damaged", () => {
    const damage = fc.property(image, fc.nat(80), fc.nat(255), fc.nat(40), ({ file }, at, byte, cut) => {
      const damaged = Buffer.from(file).subarray(0, file.length - (cut % 2) * cut);
      damaged[at] = byte;
      fc.pre(isImageFile(damaged));
      try {
        const { bytes, description } = convertBitmap({ file: damaged }, RGBA);
        assert.equal(bytes.length, 4 * description.width * description.height);
      } catch (error) {
        assert.match(String(error.code), /^LAB_(BAD_INPUT|LIMIT)$/, error.stack);
      }
    });
    fc.assert(damage, { numRuns: 300 });
  });

  it("are measured against the limit, and against their own data, before they are unpacked", () => {
    const refused = (file, code, message) => assert.throws(() => convert({ file }, RGBA), { code, message });
    refused(pngClaiming(2 ** 31 - 1, 2 ** 31 - 1), "LAB_LIMIT", /limit/);
    refused(pngClaiming(1, 1, 100_000), "LAB_BAD_INPUT", /more pixels than it declares/);
    refused(pngClaiming(5000, 5000), "LAB_BAD_INPUT", /rows are missing/);
    refused(bmp({ width: 60_000, height: -60_000, bits: 24, pixels: "00" }), "LAB_LIMIT", /limit/);
    refused(bmp({ width: 5000, height: 5000, bits: 24, pixels: "00" }), "LAB_BAD_INPUT", /cut off/);
  });

  it("may be a top-down BMP whose fourth bytes are unused", () => {
    const file = bmp({ width: 1, height: -2, bits: 32, pixels: "01020300 04050600" });
    assert.deepEqual(convert({ file }, RGBA), hex("030201ff 060504ff"));
  });

  it("may be a BMP whose offset leaves out its colour table", () => {
    const file = bmp({ width: 2, height: 1, bits: 1, table: "0000ff00 ff000000", pixels: "40000000" });
    file.writeUInt32LE(54, 10);
    assert.deepEqual(convert({ file }, RGBA), hex("ff0000ff 0000ffff"));
  });

  it("may be a PNG with bytes left over after its compressed rows", () => {
    const plain = pngClaiming(1, 1);
    const extra = Buffer.from("\0\0\0\x04IDATrest....", "latin1");
    extra.writeUInt32BE(zlib.crc32("IDATrest"), 12);
    const file = Buffer.concat([plain.subarray(0, -12), extra, plain.subarray(-12)]);
    assert.deepEqual(convert({ file }, RGBA), hex("000000ff"));
  });

  it("may be a BMP with runs, literals and jumps", () => {
    const indices = (fields) => [
      ...convert({ file: bmp({ width: 4, height: 2, table: "00".repeat(16), ...fields }) }, { container: "raw" }),
    ];
    assert.deepEqual(
      indices({ bits: 8, compression: 1, pixels: "0003 01020300 0000 0002 0100 0203 0001" }),
      [0, 3, 3, 0, 1, 2, 3, 0],
    );
    assert.deepEqual(
      indices({ bits: 4, compression: 2, pixels: "0412 0000 0003 3210 0001" }),
      [3, 2, 1, 0, 1, 2, 1, 2],
    );
  });
});
