const assert = require("node:assert/strict");
const { DomUtils, parseDocument } = require("htmlparser2");
const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { deploy, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { assertClose, sine } = require("../../support/signals");
const { readPicture } = require("./picture");

const EPOCH = Date.UTC(2024, 5, 3);
const HOUR = 3_600_000;
const UNITS = { hive: "kg", air: "°C" };

const start = (settings) => startNode("lab-chart", { timeZone: "utc", ...settings });
const draw = async (node, msg) => readPicture((await node.one(msg)).payload);
const hourly = (count, cells) => Array.from({ length: count }, (_, i) => ({ time: EPOCH + i * HOUR, ...cells(i) }));
const lengths = (runs) => runs.map(({ length }) => length);

describe("lab-chart", () => {
  it("puts each value where its own axis says, with a second unit on the right", async () => {
    const payload = hourly(3, (i) => ({ hive: [40, 44, 41][i], air: [-4, 12, 4][i] }));
    const picture = await draw(await start(), { payload, units: UNITS });
    const [[hive], [air]] = [picture.line(0), picture.line(1)];
    assertClose(
      hive.map(([, y]) => y),
      ["40.0", "44.0", "41.0"].map(picture.heightOf),
      0.11,
    );
    assertClose(
      [air[1][1], air[2][1], air[1][0]],
      [picture.heightOf("12"), picture.heightOf("4"), picture.label("01:00").x],
      0.11,
    );
    assert.ok(picture.label("hive (kg)").x < 100 && picture.label("air (°C)").x > 700);
    assert.ok(picture.texts.includes("3 Jun 2024 (UTC)"));
  });

  it("draws a band from the minimum to the maximum, and no lines for them", async () => {
    const payload = hourly(3, () => ({ hive: 42, "hive min": 40, "hive max": 46 }));
    const picture = await draw(await start(), { payload });
    const heights = new Set(picture.band()[0].map(([, y]) => y));
    assert.deepEqual(heights, new Set(["40", "46"].map(picture.heightOf)));
    assert.deepEqual([picture.line(0).length, picture.line(1).length], [1, 0]);
  });

  it("draws a logic analyser's edges as steps that hold through each silence", async () => {
    const payload = Array.from({ length: 20 }, (_, i) => ({ time: EPOCH + i + (i < 10 ? 0 : 100), clock: i % 2 }));
    const runs = (await draw(await start(), { payload })).line(0);
    assert.equal(runs.length, 1);
    assert.ok(runs[0].slice(1).every(([x, y], i) => x === runs[0][i][0] || y === runs[0][i][1]));
  });

  it("leaves empty cells and outages as gaps, but joins sensors that take turns", async () => {
    const node = await start();
    const holed = hourly(12, (i) => ({ a: [3, 5].includes(i) ? null : i % 3, b: i % 4 }));
    const picture = await draw(node, { payload: holed });
    assert.deepEqual([lengths(picture.line(0)), picture.dots(0).length, lengths(picture.line(1))], [[3, 6], 1, [12]]);
    const outage = hourly(30, (i) => ({ a: i % 3 })).filter((_, i) => i < 10 || i >= 20);
    assert.deepEqual(lengths((await draw(node, { payload: outage })).line()), [10, 10]);
    assert.deepEqual(lengths((await draw(node, { payload: outage, maxGap: "1 d" })).line()), [20]);
    const turns = await draw(node, { payload: hourly(12, (i) => ({ a: null, b: null, [i % 2 ? "b" : "a"]: i % 5 })) });
    assert.deepEqual([lengths(turns.line(0)), lengths(turns.line(1))], [[6], [6]]);
  });

  it("keeps a million points small, with their spikes", async () => {
    const samples = sine(50, 48_000, 1e6, 0.1);
    [samples[123_457], samples[900_001]] = [0.8, -0.6];
    const { payload } = await (await start()).one({ payload: writeWav(samples, 48_000) });
    const picture = readPicture(payload);
    const heights = picture.line()[0].map(([, y]) => y);
    assertClose([Math.min(...heights), Math.max(...heights)], ["0.8", "−0.6"].map(picture.heightOf), 0.11);
    assert.ok(payload.length < 50_000 && picture.texts.includes("Time (s)"), `${payload.length} characters`);
  });

  it("draws no data and one reading without an error", async () => {
    const node = await start();
    for (const payload of [[], hourly(3, () => ({ hive: null })), [[], []]])
      assert.ok((await draw(node, { payload, units: UNITS })).texts.includes("No data"));
    await node.statusShows(/no data/);
    const one = await draw(node, { payload: 40, topic: "hive", unit: "kg", timestamp: EPOCH });
    assert.deepEqual(one.dots(), [[one.label("3 Jun").x, one.heightOf("40.0")]]);
  });

  it("draws every column of a young log, and a meter that only counts up", async () => {
    const payload = hourly(5000, (i) => ({ pulses: i, hive: i === 4321 ? 40 : null, air: null }));
    const picture = await draw(await start(), { payload, units: { pulses: "", ...UNITS } });
    assert.deepEqual([picture.line(0).length, picture.dots(1).length], [1, 1]);
  });

  it("draws each topic of a log query, whatever its name", async () => {
    const payload = hourly(4, (i) => ({ t: 20 + i, index: i, "a, b": 5 - (i % 2) }));
    const { readAs } = await (await start()).one({ payload, span: { from: EPOCH, to: EPOCH + 4 * HOUR } });
    assert.deepEqual([readAs.xColumn, readAs.yColumns], ["time", ["t", "index", "a, b"]]);
  });

  it("takes InfluxDB's rows, newest first, with Dates or text, and several statements", async () => {
    const node = await start({ yUnit: "hive: kg" });
    const rows = hourly(4, (i) => ({ hive: 40 + (i % 3) }));
    const { payload: expected } = await node.one({ payload: rows });
    const dated = rows.map((row) => ({ ...row, time: new Date(row.time), host: "pi" })).reverse();
    for (const payload of [dated, JSON.parse(JSON.stringify(dated)), [dated, []]])
      assert.equal((await node.one({ payload })).payload, expected);
    const two = await draw(node, { payload: [rows, hourly(3, (i) => ({ hive: 44 - i / 2 }))] });
    assert.deepEqual([lengths(two.line(0)), lengths(two.line(1)), two.texts.includes("hive 2")], [[4], [3], true]);
    const inSeconds = rows.map((row) => ({ ...row, time: row.time / 1000 }));
    assert.equal((await node.one({ payload: inSeconds })).payload, expected);
    assert.ok(readPicture(expected).texts.includes("hive (kg)"));
  });

  it("labels times of day as a clock does, and short times in a fitting unit", async () => {
    const node = await start();
    const { texts } = await draw(node, { payload: "Time,Level\n18:03:00,1.5\n18:20:00,3\n18:47:00,2" });
    assert.ok(
      ["18:05", "18:45", "Time (h:min)"].every((text) => texts.includes(text)),
      texts.join(),
    );
    assert.ok((await draw(node, { payload: "Time (s),Level\n0,1.5\n2e-5,3\n4e-5,2" })).texts.includes("Time (µs)"));
  });

  it("draws a spectrum over hertz", async () => {
    const spectrum = await startNode("lab-spectrum", { scale: "db" });
    const msg = await spectrum.one({ payload: sine(100, 1000, 1000), sampleRate: 1000 });
    const picture = await draw(await start({ logX: true }), msg);
    const [peak] = picture.line()[0].toSorted((a, b) => a[1] - b[1]);
    assertClose(peak, [picture.label("100").x, picture.heightOf("0")], 0.2);
    assert.ok(["Frequency (Hz)", "Amplitude (dB)"].every((text) => picture.texts.includes(text)));
  });

  it("says what is wrong", async () => {
    const node = await start();
    const payload = hourly(2, (i) => ({ hive: -1 - i / 4 }));
    await node.refuses({ payload: 1, timestamp: 8.64e15 }, "LAB_BAD_INPUT", /years away/);
    await node.refuses({ payload, yMin: 2, yMax: 1 }, "LAB_BAD_SETTING", /minimum/);
    await node.refuses({ payload, rightAxis: "hove" }, "LAB_BAD_SETTING", /"hive"/);
    await node.refuses({ payload, logY: true }, "LAB_BAD_INPUT", /above 0/);
    await node.refuses({ payload, output: "page", fileName: "../a.html" }, "LAB_BAD_SETTING", /within the site/);
    await node.refuses({ payload: [[1, 2, 3]], binWidth: 1, spectrumUnit: "dB" }, "LAB_BAD_INPUT", /bitmap node/);
  });
});

describe("lab-chart's page", () => {
  const elements = (html, name) => DomUtils.getElementsByTagName(name, parseDocument(html));
  const textsOf = (html, name) => elements(html, name).map((element) => DomUtils.textContent(element));
  const payload = hourly(3, (i) => ({ hive: 40.125 + i / 3, air: i === 2 ? null : 9.5 - i }));

  it("shows each latest value with its time, and offers the rows as CSV", async () => {
    const node = await start({ output: "page", timeZone: "Europe/Berlin" });
    const { files, payload: html } = await node.one({ payload, units: UNITS });
    assert.deepEqual([Object.keys(files), files["index.html"]], [["index.html", "index.csv"], html]);
    assert.deepEqual(textsOf(html, "dd"), ["40.79 kg3 Jun 2024, 04:00", "8.5 °C3 Jun 2024, 03:00"]);
    assert.match(
      String(files["index.csv"]),
      /time,hive \(kg\),air \(°C\)\r\n2024-06-03T02:00:00\+02:00,40.125,9.5\r\n/,
    );
  });

  it("prefers a log's newest reading to its last mean, even where the span has no rows", async () => {
    const node = await start({ output: "page" });
    const about = { units: { hive: "kg" }, latest: { hive: { time: EPOCH + 2.5 * HOUR, value: 41.25 } } };
    for (const rows of [payload, []]) {
      const { payload: html } = await node.one({
        payload: rows,
        ...about,
        span: { from: EPOCH, to: EPOCH + 48 * HOUR },
      });
      assert.equal(textsOf(html, "dd")[0], "41.25 kg3 Jun 2024, 02:30");
      assert.ok(textsOf(html, "text").includes("3–5 Jun 2024 (UTC)"));
    }
  });

  it("keeps the files that came, and links to them from its own folder", async () => {
    const node = await start({ output: "page", fileName: "hive/now.html" });
    const given = { "hum #1.wav": Buffer.from("RIFF"), "hive/notes.txt": "x", ".htaccess": "y" };
    const { files, payload: html } = await node.one({ payload, files: given });
    assert.deepEqual(Object.keys(files), [...Object.keys(given), "hive/now.html", "hive/now.csv"]);
    assert.equal(files["hum #1.wav"], given["hum #1.wav"]);
    assert.equal(elements(html, "audio")[0].attribs.src, "../hum%20%231.wav");
    const links = elements(html, "a").map(({ attribs }) => attribs.href);
    assert.deepEqual(links, ["../hum%20%231.wav", "now.csv", "notes.txt"]);
  });

  it("keeps users' text as text", async () => {
    const text = '=<b a="1">&amp;</b>';
    const node = await start({ output: "page", title: text, note: `${text}\n\nSecond` });
    const rows = hourly(2, (i) => ({ [text]: i / 4 }));
    const { files, payload: html } = await node.one({ payload: rows, units: { [text]: "<i>" }, files: { "a:b": "" } });
    assert.deepEqual(
      [textsOf(html, "h1"), textsOf(html, "dt"), textsOf(html, "p").slice(0, 2)],
      [[text], [text], [text, "Second"]],
    );
    assert.deepEqual(
      [textsOf(html, "b"), elements(html, "i"), elements(html, "a")[1].attribs.href],
      [["0.25"], [], "a%3Ab"],
    );
    assert.match(String(files["index.csv"]), /^time,"'=<b/);
  });

  it("is served by the example", async () => {
    const flow = await deploy(example("An uneven log onto a one-minute grid"));
    const html = await (await fetch(`${flow.url}/greenhouse`, { headers: { connection: "close" } })).text();
    assert.deepEqual([textsOf(html, "h1"), textsOf(html, "dt")], [["Greenhouse"], ["Temperature (°C)"]]);
  });
});
