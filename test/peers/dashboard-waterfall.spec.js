const assert = require("node:assert/strict");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { noise, sine } = require("../support/signals");
const { screenshot } = require("./support/browser");
const { eventually, pixelsOf, widgetBench, widgetOn } = require("./support/widgets");

/** Raw PCM of a tone in noise. */
function tone(frequencyHz, seconds) {
  const hiss = noise(8000 * seconds, frequencyHz);
  const samples = sine(frequencyHz, 8000, hiss.length, 0.3).map((sample, at) => sample + 0.02 * hiss[at]);
  return { payload: writeWav(samples, 8000).subarray(44), sampleRate: 8000 };
}

describe("ui-lab-waterfall in Chromium", () => {
  const settings = { minFrequency: 500, maxFrequency: 2500, history: 10, rawFormat: "s16le", wires: [["print"]] };
  const bench = widgetBench([{ id: "fall", type: "ui-lab-waterfall", ...settings }]);

  async function open(...messages) {
    await bench.feed("fall", { reset: true }, { frequency: null }, ...messages);
    const page = await bench.open();
    const fall = widgetOn(page, "fall");
    await fall.getByText("1000", { exact: true }).waitFor();
    const { x, width } = await fall.locator("canvas").boundingBox();
    return { page, fall, width, hzAt: (pageX) => 500 + (2000 * (pageX - x)) / width };
  }

  /** Asserts the frequency of the lightest pixel in the row of so many seconds ago. */
  function tonesShow(fall, hzBySecondsAgo) {
    return eventually(async () => {
      const { width, height, at } = await pixelsOf(fall.locator("canvas"));
      for (const [seconds, hz] of Object.entries(hzBySecondsAgo)) {
        const greens = Array.from({ length: width }, (_, x) => at(x, Math.round((seconds / 10) * height))[1]);
        const lightest = Math.max(...greens);
        assert.ok(lightest > 200 && greens.filter((green) => green > 100).length < 15, "a light line on dark noise");
        assert.ok(Math.abs(500 + (2000 * (greens.indexOf(lightest) + 0.5)) / width - hz) < 4, `${hz} Hz`);
      }
    });
  }

  /** Does something, and gives the message that the node then sends. */
  async function sentAfter(action) {
    bench.nodeRed.output = "";
    await action();
    return JSON.parse((await bench.nodeRed.printed(/sent (.*)\n/))[1]);
  }

  it("draws tones under their marks on the axis, scrolls down, pauses, and is there after a reload", async () => {
    const { page, fall, hzAt } = await open(tone(1000, 3));
    await tonesShow(fall, { 1: 1000 });
    const mark = await fall.getByText("1000", { exact: true }).boundingBox();
    assert.ok(Math.abs(hzAt(mark.x + mark.width / 2) - 1000) < 2);

    await bench.feed("fall", tone(2000, 3));
    await tonesShow(fall, { 1: 2000, 4: 1000 });
    await fall.getByRole("button", { name: "Pause" }).click();
    await bench.feed("fall", tone(700, 3));
    await tonesShow(widgetOn(await bench.open(), "fall"), { 1: 700 });
    await tonesShow(fall, { 1: 2000, 4: 1000 });
    await fall.getByRole("button", { name: "Resume" }).click();
    await tonesShow(fall, { 1: 700, 4: 2000, 7: 1000 });
    await page.reload();
    await tonesShow(fall, { 1: 700, 4: 2000, 7: 1000 });
  });

  it("labels stations at their frequencies, clear of each other, with their markup as text", async () => {
    const markup = "<img src=x onerror=f>";
    const { page, fall, hzAt } = await open(
      tone(1000, 2),
      { payload: "CQ de K1ABC k", frequency: 1000, snr: 12.2 },
      ...[...markup].map((payload) => ({ payload, frequency: 1050 })),
      { payload: "near the edge", frequency: 2480 },
    );
    const labels = fall.locator(".labkit-stations button");
    await eventually(async () =>
      assert.deepEqual(await labels.locator("span").allTextContents(), ["CQ de K1ABC k", markup, "near the edge"]),
    );
    assert.equal(await fall.locator("img").count(), 0);
    const [first, second, third] = await Promise.all((await labels.all()).map((label) => label.boundingBox()));
    assert.deepEqual(
      [first.x, second.x, third.x + third.width].map((x) => Math.round(hzAt(x))),
      [1000, 1050, 2480],
    );
    assert.ok(second.y >= first.y + first.height);
    await screenshot(page, "waterfall-stations");
    const station = fall.getByRole("button", { name: "K1ABC, 1000 Hz, SNR 12 dB" });
    assert.equal((await sentAfter(() => station.click())).frequency, 1000);

    await bench.feed("fall", tone(1000, 11));
    await eventually(async () => assert.equal(await labels.count(), 0));
  });

  it("sends the frequency of a click or of the keyboard's cursor, and marks it for every viewer", async () => {
    const { page, fall, width, hzAt } = await open(tone(1000, 1));
    const other = widgetOn(await bench.open(), "fall");
    const { frequency } = await sentAfter(() =>
      fall.locator("canvas").click({ position: { x: 0.75 * width, y: 100 } }),
    );
    assert.ok(Math.abs(frequency - 2000) <= 2, frequency);
    await other.getByText(`Tuned to ${frequency} Hz`).waitFor();
    const marker = await other.locator(".labkit-tuned").boundingBox();
    assert.ok(Math.abs(hzAt(marker.x + marker.width / 2) - 2000) <= 3);

    assert.equal((await sentAfter(() => page.keyboard.press("Delete"))).frequency, null);
    await other.locator(".labkit-tuned").waitFor({ state: "hidden" });
    await page.mouse.move(0, 0);
    for (const key of ["Escape", "Shift+ArrowLeft", "ArrowRight"]) await page.keyboard.press(key);
    assert.equal((await sentAfter(() => page.keyboard.press("Enter"))).frequency, 1500 - 20 + 2);
  });
});
