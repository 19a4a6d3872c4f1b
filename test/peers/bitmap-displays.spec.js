// Pictures for small displays, against Pillow and two C compilers.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { convertBitmap } = require("../../dist/src/report/bitmap/convert");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { writeTree } = require("../support/tree");
const { PYTHON, run } = require("./support/programs");

/** Runs Python in a new folder, with `photo`, a picture of smooth shades and fine detail. Gives a reader of its files. */
async function pillow(script, files = {}) {
  const folder = writeTree(files);
  const start = `from PIL import Image, ImageOps
size = (203, 117)
shades = [Image.linear_gradient("L").resize(size), Image.radial_gradient("L").resize(size)]
photo = Image.merge("RGB", [shades[0], Image.effect_mandelbrot(size, (-2, -1, 1, 1), 30), shades[1]])
photo.save("photo.png")
def dump(name, image): open(name, "wb").write(image.tobytes())
`;
  await run(PYTHON, ["-c", start + script], { cwd: folder });
  return (name) => fs.readFileSync(path.join(folder, name));
}

const raw = (file, target) => convertBitmap({ file }, { container: "raw", pixelFormat: "rgb888", ...target }).bytes;

function assertNear(ours, theirs, tolerance, what) {
  assert.equal(ours.length, theirs.length, what);
  const error = ours.reduce((sum, level, at) => sum + Math.abs(level - theirs[at]), 0) / ours.length;
  assert.ok(error <= tolerance, `${what}: ${error} levels apart`);
}

describe("bitmaps against Pillow", () => {
  it("reads JPEG of each kind, in each Exif orientation", async () => {
    const kinds = ["plain", "progressive", "subsampled", "gray", "cmyk", ..."12345678"];
    const file = await pillow(`
photo.save("plain", "JPEG", subsampling=0)
photo.save("progressive", "JPEG", subsampling=0, progressive=True)
photo.save("subsampled", "JPEG", subsampling=2)
photo.convert("L").save("gray", "JPEG")
photo.convert("CMYK").save("cmyk", "JPEG")
for turn in range(1, 9):
    exif = Image.Exif()
    exif[0x112] = turn
    photo.save(str(turn), "JPEG", subsampling=0, exif=exif)
for name in ${JSON.stringify(kinds)}: dump(name + ".rgb", ImageOps.exif_transpose(Image.open(name)).convert("RGB"))`);
    // Pillow interpolates subsampled colour, and jpeg-js repeats it.
    for (const kind of kinds) assertNear(raw(file(kind)), file(`${kind}.rgb`), kind === "subsampled" ? 2 : 1, kind);
  });

  it("resizes as its bicubic filter does", async () => {
    const file = await pillow(`
dump("fill", photo.resize((31, 300), Image.BICUBIC))
dump("cover", ImageOps.fit(photo, (64, 64), Image.BICUBIC))
dump("contain", ImageOps.pad(photo, (128, 128), Image.BICUBIC))`);
    for (const [fit, [width, height]] of Object.entries({ fill: [31, 300], cover: [64, 64], contain: [128, 128] })) {
      assertNear(raw(file("photo.png"), { fit, width, height }), file(fit), 0.3, fit);
    }
  });

  it("packs bits as it does, in rows, XBM and pages, and dithers to the same shades", async () => {
    const file = await pillow(`
mono = photo.convert("1")
mono.save("mono.png")
dump("mono-msb", mono)
open("mono-lsb", "wb").write(mono.tobytes("raw", "1;R"))
pages = [mono.crop((0, y, size[0], y + 8)).transpose(Image.TRANSPOSE) for y in range(0, size[1], 8)]
open("mono-pages", "wb").write(b"".join(page.tobytes("raw", "1;R") for page in pages))`);
    for (const pixelFormat of ["mono-msb", "mono-lsb", "mono-pages"]) {
      assert.deepEqual(raw(file("mono.png"), { pixelFormat }), file(pixelFormat), pixelFormat);
    }
    const dithered = (container) =>
      raw(file("photo.png"), { container, pixelFormat: "mono-msb", dither: "floyd-steinberg" });
    assertNear(raw(dithered("png"), { width: 25 }), raw(file("mono.png"), { width: 25 }), 3, "Floyd-Steinberg");
    const read = await pillow(`for name in ["png", "bmp"]: dump(name + ".bits", Image.open(name))`, {
      png: dithered("png"),
      bmp: dithered("bmp"),
    });
    for (const container of ["png", "bmp"]) assert.deepEqual(read(`${container}.bits`), dithered("raw"), container);
  });
});

describe("a bitmap's C header", () => {
  it("compiles without a warning for a PC and an AVR, as C and C++, and holds the raw pixels", async () => {
    const payload = (await pillow(""))("photo.png");
    const node = await startNode("lab-bitmap", { outputWidth: 37, outputHeight: 21 });
    const formats = {
      int: "mono-msb",
      "2 * ü\n.png": "mono-lsb",
      SCREEN: "mono-pages",
      "": "rgb565",
      "a/b\\c.JPG": "indexed8",
    };
    const names = ["int", "image_2_u", "screen", "image", "c"].map((name) => `${name}_bitmap`);
    const [headers, pixels] = [{}, []];
    for (const [filename, outputFormat] of Object.entries(formats)) {
      headers[`${outputFormat}.h`] = (await node.one({ payload, filename, outputFormat, output: "c-header" })).payload;
      pixels.push((await node.one({ payload, outputFormat, output: "raw" })).payload);
    }
    const program = `#include <stdio.h>
#define SCREEN_WIDTH 128
${Object.keys(headers)
  .map((file) => `#include "${file}"\n#include "${file}"`)
  .join("\n")}
int main(void) {
${names.map((name) => `  fwrite(${name}, 1, sizeof ${name}, stdout);`).join("\n")}
  return SCREEN_BITMAP_WIDTH != 37 || C_BITMAP_HEIGHT != 21 || INT_BITMAP_STRIDE != 5 || sizeof c_bitmap_palette % 4;
}`;
    const large = await (
      await startNode("lab-bitmap", { output: "c-header", outputFormat: "rgb565" })
    ).one({ payload });
    const cwd = writeTree({ ...headers, "main.c": program, "large.c": large.payload });
    const strict = ["-Wall", "-Wextra", "-Werror", "main.c", "-o"];
    const binary = path.join(tempDir(), "main");
    await run("gcc", ["-std=c99", "-pedantic", ...strict, binary], { cwd });
    assert.deepEqual(await run(binary, [], { encoding: "buffer" }), Buffer.concat(pixels));
    for (const compiler of ["avr-gcc", "avr-g++"])
      await run(compiler, ["-mmcu=atmega328p", "-Os", ...strict, "main.elf"], { cwd });
    assert.match(await run("avr-nm", ["main.elf"], { cwd }), /^0000\w{4} t \w*image_bitmap/m);
    await assert.rejects(run("avr-gcc", ["-mmcu=atmega2560", "-c", "large.c"], { cwd }), /Make the picture smaller/);
  });
});
