// The report nodes in a running Node-RED, from the message going in to the result coming out.
const { seededRandom } = require("../../dist/src/base/random");
const { PYTHON, run } = require("../peers/support/programs");
const { startNode } = require("../support/flow");
const { benchmark, loopDelayMs, race, report, reportRatio, timeMs } = require("./measure");

const random = seededRandom(1);

function items(count) {
  return Array.from({ length: count }, (_, at) => ({
    label: `file-${at}.ts`,
    value: Math.exp(8 * random()),
    colourValue: random(),
  }));
}

function metricsReport(count) {
  const metrics = () =>
    ["MaintainabilityIndex", "CyclomaticComplexity", "SourceLines"].map(
      (name) => `<Metric Name="${name}" Value="${Math.floor(100 * random())}" />`,
    );
  const types = Array.from(
    { length: count },
    (_, at) => `<NamedType Name="T${at}"><Metrics>${metrics().join("\n")}</Metrics></NamedType>`,
  );
  return Buffer.from(`<CodeMetricsReport><Types>${types.join("\n")}</Types></CodeMetricsReport>`);
}

function spectrogram(frames) {
  return Array.from({ length: frames }, () => Array.from({ length: 513 }, () => -100 * random()));
}

/** Times a job of the usual size and one of ten times that. */
async function measure(name, type, settings, make, size, atMost) {
  const node = await startNode(type, settings);
  node.keep = false;
  const [usual, large] = [make(size), make(10 * size)];
  report(`${name}, first message`, await timeMs(() => node.send({ payload: usual }), 1), { unit: "ms" });
  const usualMs = await timeMs(() => node.send({ payload: usual }), 7);
  report(name, usualMs, { unit: "ms", atMost });
  report("  ten times that", (await timeMs(() => node.send({ payload: large }), 3)) / usualMs, {
    unit: "times as long",
    atMost: 15,
  });
  report("  event loop held", await loopDelayMs(() => node.send({ payload: large })), { unit: "ms", atMost: 50 });
}

benchmark(async () => {
  await measure("treemap of 10,000 items, SVG", "lab-treemap", {}, items, 10_000, 200);
  await measure("treemap of 10,000 items, rectangles", "lab-treemap", { output: "rectangles" }, items, 10_000, 200);
  await measure("code metrics of 10,000 types", "lab-code-metrics", {}, metricsReport, 10_000);
  await measure("spectrogram of 1,440 × 513 to PNG", "lab-bitmap", {}, spectrogram, 1440);

  const frame = "-v error -f lavfi -i testsrc2=s=1920x1080 -frames:v 1 -f image2pipe -c:v png -pix_fmt rgb24 -";
  const png = await run("ffmpeg", frame.split(" "), { encoding: "buffer" });
  const toDisplay = "-v error -f png_pipe -i - -f rawvideo -pix_fmt rgb565le -".split(" ");
  const node = await startNode("lab-bitmap", { output: "raw", outputFormat: "rgb565" });
  const oursMs = await timeMs(() => node.send({ payload: png }));
  const theirsMs = await timeMs(() => run("ffmpeg", toDisplay, { input: png, encoding: "buffer" }));
  reportRatio("1920 × 1080 PNG to RGB565", oursMs, "the ffmpeg command", theirsMs);

  const photo = "-v error -f lavfi -i testsrc2=s=4032x3024 -frames:v 1 -f mjpeg -q:v 3 -pix_fmt yuvj420p -";
  const jpeg = await run("ffmpeg", photo.split(" "), { encoding: "buffer" });
  const oled = { outputFormat: "mono-msb", outputWidth: 128, outputHeight: 64, outputDither: "floyd-steinberg" };
  const converter = await startNode("lab-bitmap", { output: "c-header", ...oled });
  const convert = () => converter.send({ payload: jpeg });
  const script = `import io, sys; from PIL import Image, ImageOps
ImageOps.pad(Image.open(io.BytesIO(sys.stdin.buffer.read())), (128, 64)).convert("1").tobytes()`;
  const [convertMs, pillowMs] = await race(convert, () => run(PYTHON, ["-c", script], { input: jpeg }), 3);
  reportRatio("12-megapixel JPEG to a 128 × 64 header", convertMs, "a Pillow script", pillowMs);
  report("  event loop held", await loopDelayMs(convert), { unit: "ms", atMost: 50 });
});
