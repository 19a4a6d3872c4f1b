const assert = require("node:assert/strict");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { sine } = require("../support/signals");
const { run } = require("./support/programs");
const { downloadFrom, eventually, pixelsOf, widgetBench, widgetOn } = require("./support/widgets");

const TEAL = [0, 128, 128, 255];
/** One teal pixel, at 24 bits. */
const BMP = Buffer.from(
  `424d3a000000000000003600000028000000010000000100000001001800${"00".repeat(24)}80800000`,
  "hex",
);

describe("ui-lab-media in Chromium", () => {
  const bench = widgetBench([
    { id: "media", type: "ui-lab-media" },
    { id: "eager", type: "ui-lab-media", autoplay: true },
  ]);

  async function open(msg) {
    await bench.feed("media", { reset: true }, msg);
    const page = await bench.open();
    return { page, media: widgetOn(page, "media") };
  }

  const audioOf = (widget) =>
    widget.locator("audio").evaluate(({ paused, currentTime, duration }) => ({ paused, currentTime, duration }));

  it("draws a WAV's waveform, plays it, seeks by keyboard, and downloads it unchanged", async () => {
    const payload = writeWav(sine(200, 5000, 600_000, 0.8).fill(0, 0, 300_000), 5000, "u8");
    const { page, media } = await open({ payload, filename: "/clips/hum.wav" });
    await media.getByText("2:00.0").waitFor();
    const isFilled = await media.locator(".labkit-ahead polygon").evaluate((shape) => {
      const { width } = shape.getBBox();
      return [
        [0.25, 20],
        [0.75, 95],
        [0.75, -95],
        [0.75, 110],
      ].map(([across, y]) => shape.isPointInFill(new DOMPoint(across * width, y)));
    });
    assert.deepEqual(isFilled, [false, true, true, false]);

    await media.getByRole("button", { name: "Play" }).press("Enter");
    await eventually(async () => assert.ok((await audioOf(media)).currentTime > 0));
    for (const key of [" ", "Home", "ArrowRight", "ArrowRight"]) await media.getByRole("slider").press(key);
    assert.deepEqual(await audioOf(media), { paused: true, currentTime: 12, duration: 120 });
    assert.deepEqual(await downloadFrom(media), { name: "hum.wav", content: payload });
    await page.reload();
    await media.getByText("2:00.0").waitFor();
  });

  it("shows the phase reversals of PSK31, whose whole outline is a block", async () => {
    // Reversals without end are two tones, 31.25 Hz apart.
    const [carrier, keying] = [sine(1000, 8000, 320_000, 0.8), sine(15.625, 8000, 320_000, 1)];
    const { media } = await open({
      payload: writeWav(
        carrier.map((level, at) => level * keying[at]),
        8000,
      ),
    });
    const lobeCount = await media.locator(".labkit-close-up polygon").evaluate((shape) => {
      const { width } = shape.getBBox();
      const isLoud = Array.from({ length: width }, (_, x) => shape.isPointInFill(new DOMPoint(x + 0.5, 80)));
      return isLoud.filter((loud, x) => loud && !isLoud[x - 1]).length;
    });
    assert.equal(lobeCount, 0.64 * 31.25);
  });

  it("plays sox's ADPCM, which the browser cannot, as soon as it arrives", async () => {
    const adpcm = "-n -r 8000 -e ima-adpcm -t wav - synth 2 sine 440".split(" ");
    const { page } = await open({ payload: "Click here" });
    await page.getByText("Click here").click();
    await widgetOn(page, "eager").getByText("Nothing to show yet").waitFor();
    await bench.feed("eager", { payload: await run("sox", adpcm, { encoding: "buffer" }) });
    await eventually(async () => {
      const { currentTime, duration } = await audioOf(widgetOn(page, "eager"));
      assert.ok(currentTime > 0 && Math.abs(duration - 2) < 0.1);
    });
  });

  it("shows a BMP and a PNG, and says when a picture is damaged", async () => {
    const { page, media } = await open({ payload: BMP });
    assert.deepEqual((await pixelsOf(media.locator("img"))).at(0, 0), TEAL);
    const png = await media.locator("img").screenshot();
    await bench.feed("media", { payload: png });
    assert.deepEqual((await pixelsOf(media.getByAltText("download.png"))).at(100, 100), TEAL);
    assert.deepEqual((await downloadFrom(media)).content, png);
    await bench.feed("media", { payload: png.subarray(0, 20) });
    await page.getByText("The picture is damaged").waitFor();
  });

  it("shows an SVG without running its script or loading what it links to", async () => {
    const payload = `<svg width="40" height="40" onload="top.ran = true"><script>top.ran = true</script>
      <image href="${bench.nodeRed.url}/missing.png" width="1" height="1"/><rect width="40" height="40" fill="teal"/></svg>`;
    const { page, media } = await open({ payload });
    assert.deepEqual((await pixelsOf(media.locator("img"))).at(20, 20), TEAL);
    assert.match(await media.locator("img").getAttribute("src"), /^data:/);
    assert.equal(await page.evaluate(() => window.ran), undefined);
    assert.deepEqual(await downloadFrom(media), { name: "download.svg", content: Buffer.from(payload) });
  });

  it("shows the start of a long header as text, markup and all, and downloads the whole", async () => {
    const payload = `#include <avr/pgmspace.h>\n// <b>5 µs</b>\n${"128, ".repeat(250_000)}`;
    const { media } = await open({ payload, filename: "song.mp3" });
    assert.ok((await media.locator("pre").innerText()).startsWith(payload.slice(0, 100)));
    await media.getByText("This is only the start").waitFor();
    assert.deepEqual(await downloadFrom(media), { name: "song.h", content: Buffer.from(payload) });
  });
});
