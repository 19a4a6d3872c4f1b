const assert = require("node:assert/strict");
const fs = require("node:fs");
const https = require("node:https");
const path = require("node:path");
const { seededRandom } = require("../../dist/src/base/random");
const { checkLinks } = require("../../dist/src/web/links/check");
const { htmlReport } = require("../../dist/src/web/links/report");
const { drawBadge } = require("../../dist/src/report/badge/svg");
const { convertBitmap } = require("../../dist/src/report/bitmap/convert");
const { BYTES_PER_PIXEL } = require("../../dist/src/report/bitmap/picture");
const { readCodeMetrics } = require("../../dist/src/report/metrics/read");
const { drawTreemap } = require("../../dist/src/report/treemap/svg");
const { readTree } = require("../../dist/src/report/treemap/tree");
const { tempDir } = require("../support/cleanup");
const { writeTree } = require("../support/tree");
const { corpus, ROOT } = require("../support/project");
const { pageLinking, startWebServer } = require("../support/web-server");
const { launchBrowser, openPage, screenshot } = require("./support/browser");
const { PYTHON, run } = require("./support/programs");

const HEIGHT = 5;
const WIDTHS = [1, 6, 37];

function noiseBytes(length) {
  const random = seededRandom(length);
  return Buffer.from(new Uint8Array(length).map(() => 256 * random()));
}

/** Runs ffmpeg once for many conversions, each `{bytes, from, to}` with the options of its input and its output. */
async function ffmpeg(jobs) {
  const folder = writeTree(Object.fromEntries(jobs.map(({ bytes }, at) => [`in${at}`, bytes])));
  const inputs = jobs.flatMap(({ from }, at) => `${from} -i in${at}`.split(" "));
  const outputs = jobs.flatMap(({ to }, at) => `-map ${at} -frames:v 1 ${to} out${at}`.split(" "));
  await run("ffmpeg", ["-v", "error", ...inputs, ...outputs], { cwd: folder });
  return jobs.map((_, at) => fs.readFileSync(path.join(folder, `out${at}`)));
}

describe("bitmaps against ffmpeg", () => {
  const rawRgba = (source) => convertBitmap(source, { container: "raw", pixelFormat: "rgba8888" }).bytes;
  const noise = (layout) => ({
    pixels: noiseBytes(layout.width * HEIGHT * BYTES_PER_PIXEL[layout.pixelFormat]),
    layout: { ...layout, palette: noiseBytes(1024).map((byte, at) => (at % 4 === 3 ? 255 : byte)) },
  });

  for (const container of ["png", "bmp"]) {
    it(`ffmpeg decodes our ${container} of every format to the exact pixels`, async () => {
      const sources = Object.keys(BYTES_PER_PIXEL).flatMap((pixelFormat) =>
        WIDTHS.map((width) => noise({ pixelFormat, width })),
      );
      const isDeep = ({ layout }) => container === "png" && layout.pixelFormat === "gray16";
      const decoded = await ffmpeg(
        sources.map((source) => ({
          bytes: convertBitmap(source, { container }).bytes,
          from: `-f ${container}_pipe`,
          to: `-f rawvideo -pix_fmt ${isDeep(source) ? "gray16le" : "bgra"}`,
        })),
      );
      sources.forEach((source, at) => {
        const { pixelFormat, width } = source.layout;
        // ffmpeg leaves out the alpha bit of a 16-bit BMP. Chromium checks that below.
        const seen =
          container === "bmp" && pixelFormat === "argb1555" ? noise({ pixelFormat: "rgb555", width }) : source;
        const { bytes } = convertBitmap(seen, { container: "raw", pixelFormat: "rgba8888", channelOrder: "bgra" });
        assert.deepEqual(decoded[at], isDeep(source) ? source.pixels : bytes, `${pixelFormat}, ${width} wide`);
      });
    });
  }

  const written = {
    png: ["rgb24", "rgba", "gray", "ya8", "gray16be", "pal8", "monob", "rgba -flags +ildct", "pal8 -flags +ildct"],
    bmp: ["bgra", "bgr24", "rgb565le", "rgb555le", "rgb444le", "rgb8", "bgr4_byte", "gray", "pal8", "monob"],
  };
  for (const [codec, formats] of Object.entries(written)) {
    it(`we decode ffmpeg's ${codec} files to the pixels that it does`, async () => {
      const jobs = formats.flatMap((format) =>
        WIDTHS.map((width) => ({
          bytes: noiseBytes(4 * width * HEIGHT),
          from: `-f rawvideo -pix_fmt rgba -s ${width}x${HEIGHT}`,
          to: `-f image2pipe -c:v ${codec}${codec === "png" ? " -pred mixed" : ""} -pix_fmt ${format}`,
          isDeep: format === "gray16be",
        })),
      );
      const files = await ffmpeg(jobs);
      const to = (at) => `-f rawvideo -pix_fmt ${jobs[at].isDeep ? "gray16le" : "bgra"}`;
      const expected = await ffmpeg(files.map((bytes, at) => ({ bytes, from: `-f ${codec}_pipe`, to: to(at) })));
      files.forEach((file, at) => {
        const pixelFormat = jobs[at].isDeep ? "gray16" : "rgba8888";
        const { bytes } = convertBitmap({ file }, { container: "raw", pixelFormat, channelOrder: "bgra" });
        // ffmpeg widens four bits with zeros, so that its white is 240. Ours is 255.
        const stored = (pixels) => (jobs[at].to.endsWith("444le") ? pixels.map((byte) => byte >> 4) : pixels);
        assert.deepEqual(stored(bytes), stored(expected[at]), `${jobs[at].from} ${jobs[at].to}`);
      });
    });
  }

  it("we read raw buffers as ffmpeg does, in each channel and byte order", async () => {
    const layouts = Object.entries({
      rgb565le: { pixelFormat: "rgb565" },
      rgb565be: { pixelFormat: "rgb565", byteOrder: "big" },
      bgr565le: { pixelFormat: "rgb565", channelOrder: "bgr" },
      rgb555be: { pixelFormat: "rgb555", byteOrder: "big" },
      bgr24: { pixelFormat: "rgb888", channelOrder: "bgr" },
      bgr0: { pixelFormat: "rgbx8888", channelOrder: "bgr" },
      argb: { pixelFormat: "rgba8888", channelOrder: "argb" },
      abgr: { pixelFormat: "rgba8888", channelOrder: "abgr" },
    }).map(([name, layout]) => ({ name, source: noise({ ...layout, width: 37 }) }));
    const expected = await ffmpeg(
      layouts.map(({ name, source }) => ({
        bytes: source.pixels,
        from: `-f rawvideo -pix_fmt ${name} -s 37x${HEIGHT}`,
        to: "-f rawvideo -pix_fmt rgba",
      })),
    );
    layouts.forEach(({ name, source }, at) => assert.deepEqual(rawRgba(source), expected[at], name));
  });
});

describe("a real NDepend trend file", () => {
  it("gives the values that Python's XML parser finds", async () => {
    const file = corpus("ndepend-trend.xml");
    const script = `import json, sys, xml.etree.ElementTree as tree
root = tree.parse(sys.argv[1])
names = [metric.get("Name") for metric in root.iter("Metric")]
print(json.dumps([list(zip(names, map(float, run.get("V").split("|")))) for run in root.iter("R")]))`;
    const [newer, older] = JSON.parse(await run(PYTHON, ["-c", script, file]));
    const pairs = (runs) =>
      readCodeMetrics(fs.readFileSync(file), { runs }).rows.map(({ label, value }) => [label, value]);
    assert.equal(newer.length, 64);
    assert.deepEqual(pairs("latest"), newer);
    assert.deepEqual(pairs("history"), [...older, ...newer]);
  });
});

describe("link checks over TLS", () => {
  it("read a site whose certificate is trusted, and no other", async () => {
    const [key, cert] = ["key.pem", "cert.pem"].map((name) => path.join(tempDir(), name));
    const subject = "-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1";
    await run("openssl", [...`req -x509 -newkey rsa:2048 -nodes ${subject}`.split(" "), "-keyout", key, "-out", cert]);
    const secure = (handler) => https.createServer({ key: fs.readFileSync(key), cert: fs.readFileSync(cert) }, handler);
    const url = `https://127.0.0.1:${(await startWebServer({ "/": pageLinking("gone") }, secure)).port}/`;
    await assert.rejects(checkLinks({ site: { url } }), { code: "LAB_SITE_UNREACHABLE", message: /self-signed/ });
    const script = `require("./dist/src/web/links/check").checkLinks({ site: { url: "${url}" } })
      .then(({ broken }) => console.log(broken[0].url))`;
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: cert };
    assert.equal(await run(process.execPath, ["-e", script], { cwd: ROOT, env }), `${url}gone\n`);
  });
});

describe("reports in Chromium", () => {
  const MARKUP = '<script>throw 1</script>"\u0001&';
  let browser;
  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());

  async function show(type, body) {
    const { url } = await startWebServer({ "/": [200, { "content-type": type }, body], "/favicon.ico": 204 });
    return openPage(browser, url, { viewport: { width: 980, height: 620 } });
  }

  async function assertInert(page) {
    assert.equal(await page.locator("script, parsererror").count(), 0);
    assert.deepEqual(page.problems, []);
  }

  it("shows a treemap whose labels lie inside their tiles, apart from each other, over their tooltips", async () => {
    const random = seededRandom(7);
    const names = ["Scale", "WWWWWWWWWWWW", "illicit.ini", "Größenänderung der Fenster", "温度センサー", MARKUP];
    const rows = Array.from({ length: 120 }, (_, at) => ({
      label: `${["Devices", "Radio", "Audio", "A rather long group name"][at % 4]}|${names[at % 6]}`,
      value: Math.round(10 * Math.exp(5 * random())),
      colourValue: Math.round(100 * random()),
    }));
    const svg = drawTreemap(await readTree(rows, { separator: "|" }), {
      width: 960,
      height: 600,
      colourTitle: "health",
    });
    const page = await show("image/svg+xml", svg);
    await screenshot(page, "treemap");
    const { checked, strays, collisions } = await page.evaluate(() => {
      const texts = [...document.querySelectorAll("text")].map((text) => ({ text, box: text.getBoundingClientRect() }));
      const labels = texts.filter(({ text }) => text.getAttribute("fill") !== "#222");
      const isStray = ({ box }) => {
        const under = document.elementFromPoint(box.left + 0.5, box.top + 1);
        return under.tagName !== "rect" || under !== document.elementFromPoint(box.right - 0.5, box.bottom - 2);
      };
      const meet = (a, b) =>
        a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom - 2 && b.top < a.bottom - 2;
      const collisions = texts.filter(({ box }) => texts.some((other) => meet(box, other.box))).length;
      return { checked: labels.length, strays: labels.filter(isStray).map(({ text }) => text.textContent), collisions };
    });
    assert.ok(checked > 80, `${checked} labels`);
    assert.deepEqual([strays, collisions], [[], 0]);
    await assertInert(page);
  });

  it("shows markup in a badge and in a link report as text", async () => {
    const badge = await show("image/svg+xml", drawBadge(MARKUP, { label: MARKUP }));
    await assertInert(badge);
    const localDir = writeTree({
      "a.html": pageLinking("<script>throw 1</script>", "B.html", "b.html#x"),
      "b.html": pageLinking("B.html"),
    });
    const report = await show("text/html", htmlReport(await checkLinks({ site: { localDir } })));
    await screenshot(report, "link-report");
    assert.equal(await report.locator("td").first().textContent(), "/<script>throw 1</script>");
    await assertInert(report);
  });

  it("sees the alpha bit of a 16-bit BMP", async () => {
    const source = { pixels: Buffer.from("00fce003", "hex"), layout: { pixelFormat: "argb1555", width: 2 } };
    const page = await show("text/html", "<p>");
    const pixels = await page.evaluate(
      async (bytes) => {
        const context = new OffscreenCanvas(2, 1).getContext("2d");
        context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0);
        return [...context.getImageData(0, 0, 2, 1).data];
      },
      [...convertBitmap(source, { container: "bmp" }).bytes],
    );
    assert.deepEqual(pixels, [255, 0, 0, 255, 0, 0, 0, 0]);
  });
});
