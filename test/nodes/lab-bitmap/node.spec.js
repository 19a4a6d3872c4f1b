const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { PNG } = require("pngjs");
const { headerArrays } = require("../../support/audio");
const { tempDir } = require("../../support/cleanup");
const { deploy, nodeOf, startNode } = require("../../support/flow");
const { example } = require("../../support/project");

const pixelsOf = (png) => PNG.sync.read(png).data.toString("hex").match(/.{8}/g);
const [DARK, LIGHT] = ["440154ff", "fde725ff"];

describe("lab-bitmap", () => {
  it("draws values through a colour map, with gaps transparent", async () => {
    const node = await startNode("lab-bitmap");
    const { payload, bitmap } = await node.one({ payload: [[-3, 5, null], Float32Array.of(Infinity, -Infinity, NaN)] });
    assert.deepEqual(pixelsOf(payload), [DARK, LIGHT, "00000000", LIGHT, DARK, "00000000"]);
    assert.deepEqual(bitmap, { width: 3, height: 2, min: -3, max: 5 });
  });

  it("stands a spectrogram's frames upright, and writes gray as the values' own levels", async () => {
    const node = await startNode("lab-bitmap", { output: "raw", outputFormat: "gray16", min: 0, max: 65_535 });
    const { payload } = await node.one({
      payload: [
        [1, 2, 3],
        [4, 5, 60_000],
      ],
      frameStep: 0.1,
    });
    assert.deepEqual([...new Uint16Array(new Uint8Array(payload).buffer)], [3, 60_000, 2, 5, 1, 4]);
  });

  it("turns a PNG into RGB565 for a display, which the next node reads without being told", async () => {
    const toDisplay = { output: "raw", outputFormat: "rgb565", outputByteOrder: "big", background: "#00f" };
    const flow = await deploy([
      nodeOf("lab-bitmap", { ...toDisplay, wires: [["back"]] }),
      nodeOf("lab-bitmap", { id: "back" }),
    ]);
    const png = PNG.sync.write({ width: 3, height: 1, data: Buffer.from("ff0000ff00ff00ff12345600", "hex") });
    assert.equal((await flow.probe("node").one({ payload: png })).payload.toString("hex"), "f80007e0001f");
    assert.deepEqual(pixelsOf((await flow.probe("back").messages())[0].payload), ["ff0000ff", "00ff00ff", "0000ffff"]);
  });

  it("takes a raw layout from the message, and leaves the Buffer as it was", async () => {
    const node = await startNode("lab-bitmap");
    const payload = Buffer.of(1, 9, 0);
    const sent = await node.one({
      payload,
      pixelFormat: "indexed8",
      width: 1,
      stride: 2,
      palette: ["#f00", [1, 2, 3, 4]],
    });
    assert.deepEqual(
      [pixelsOf(sent.payload), [...payload]],
      [
        ["01020304", "ff0000ff"],
        [1, 9, 0],
      ],
    );
  });

  it('runs the example "Picture for a small display"', async () => {
    const [header, preview] = ["picture.h", "preview.png"].map((name) => path.join(tempDir(), name));
    const changes = { "oled.saveHeader": { filename: header }, "oled.savePreview": { filename: preview } };
    const flow = await deploy(example("Picture for a small display", changes));
    flow.probe("oled.try").node.receive({});
    await Promise.all(Object.keys(changes).map((id) => flow.probe(id).messages()));
    const bytes = headerArrays(fs.readFileSync(header, "utf8")).picture_bitmap;
    const { width, height, data } = PNG.sync.read(fs.readFileSync(preview));
    assert.deepEqual([bytes.length, width, height, new Set(bytes).size > 50], [1024, 512, 256, true]);
    const isLit = (x, y) => ((bytes[16 * y + (x >> 3)] >> (7 - (x & 7))) & 1) === 1;
    for (let x = 0; x < 128; x++) assert.equal(data[4 * (4 * 30 * width + 4 * x)] === 255, isLit(x, 30));
  });

  it("names what is wrong", async () => {
    const node = await startNode("lab-bitmap");
    const raw = { payload: Buffer.alloc(12, 1), pixelFormat: "rgb565", width: 3 };
    await node.refuses({ payload: raw.payload }, "LAB_BAD_INPUT", /neither a PNG nor a BMP/);
    await node.refuses({ payload: Buffer.from("GIF89a") }, "LAB_BAD_INPUT", /picture in GIF/);
    await node.refuses({ ...raw, width: undefined }, "LAB_BAD_SETTING", /width/);
    await node.refuses({ ...raw, height: 3 }, "LAB_BAD_INPUT", /take 18 bytes, but the buffer has 12/);
    await node.refuses({ ...raw, stride: 5 }, "LAB_BAD_SETTING", /too short/);
    await node.refuses({ ...raw, width: 100_000, height: 100_000 }, "LAB_LIMIT");
    await node.refuses({ ...raw, output: "raw", outputStride: 1e12 }, "LAB_LIMIT");
    await node.refuses({ ...raw, pixelFormat: "indexed8", palette: "#000" }, "LAB_BAD_INPUT", /index 1/);
    await node.refuses({ ...raw, output: "bmp", outputFormat: "gray16" }, "LAB_BAD_SETTING", /PNG/);
    await node.refuses({ payload: [[1, 2], [3]] }, "LAB_BAD_INPUT", /payload\[1\]/);
    await node.refuses({ payload: [[1, "x"]] }, "LAB_BAD_INPUT", /payload\[0\]\[1\]/);
    await node.refuses({ payload: Array(10_000).fill(Array(10_000)) }, "LAB_LIMIT");
  });
});
