// The spline and the zero-phase filter beside scipy, alone and through their nodes, and how long they hold the event loop.
const { WavWriter, writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { seededRandom } = require("../../dist/src/base/random");
const { filterWhole } = require("../../dist/src/signal/filter/apply");
const { resample } = require("../../dist/src/signal/resample/grid");
const { scipy } = require("../peers/support/scipy");
const { startNode } = require("../support/flow");
const { benchmark, loopDelayMs, median, report, reportRatio, timeMs } = require("./measure");

const RATE_HZ = 48_000;
const LOW_PASS = { kind: "lowpass", order: 6, frequencyHz: 1000 };
const RUNS = 7;

const SCIPY = `
import io, time
from scipy.io import wavfile
def answer(task):
    random = np.random.default_rng(1)
    if task == "spline":
        x, y = np.cumsum(random.random(10**6) + 0.5), random.random(10**6) - 0.5
        work = lambda: interpolate.CubicSpline(x, y, bc_type="natural")(np.linspace(x[0], x[-1], 10**6))
    elif task == "wav":
        file = io.BytesIO()
        wavfile.write(file, ${RATE_HZ}, (32768 * (random.random(10**7) - 0.5)).astype(np.int16))
        given = file.getvalue()
        def work():
            rate, y = wavfile.read(io.BytesIO(given))
            result = signal.sosfiltfilt(signal.butter(6, 1000, fs=rate, output="sos"), y)
            wavfile.write(io.BytesIO(), rate, result.astype(np.int16))
    else:
        y = random.random(10**7) - 0.5
        work = lambda: signal.sosfiltfilt(signal.butter(6, 1000, fs=${RATE_HZ}, output="sos"), y)
    def timed():
        start = time.perf_counter()
        work()
        return 1000 * (time.perf_counter() - start)
    return [timed() for _ in range(${RUNS})]`;

const random = seededRandom(1);
const values = (length) => new Float64Array(length).map(() => random() - 0.5);

function unevenPoints(length) {
  let position = 0;
  return { x: new Float64Array(length).map(() => (position += random() + 0.5)), y: values(length) };
}

async function throughNode(name, type, settings, msg, runs = 3) {
  const node = await startNode(type, settings);
  node.keep = false;
  global.gc();
  let ms;
  const delay = await loopDelayMs(async () => (ms = await timeMs(() => node.send(msg), runs)));
  report(`${name}, through the node`, ms, { unit: "ms" });
  report(`${name}, event loop held`, delay, { unit: "ms", atMost: 50 });
  return ms;
}

async function liveRate(name, type, settings, jitterMs) {
  const node = await startNode(type, settings);
  node.keep = false;
  const count = 50_000;
  const ms = await timeMs(async () => {
    for (let i = 0; i < count; i++)
      await node.send({ payload: random(), timestamp: 1.7e12 + 100 * i + jitterMs * random() });
  }, 1);
  report(name, (1000 * count) / ms, { unit: "readings a second" });
}

benchmark(async () => {
  const tasks = ["spline", "filter", "wav"].map((task) => ({ task }));
  const [splineMs, filterMs, wavMs] = (await scipy(SCIPY, tasks)).map(median);

  const points = unevenPoints(1e6);
  const ownSplineMs = await timeMs(() => resample(points, { count: 1e6 }), RUNS);
  reportRatio("natural spline, 10⁶ → 10⁶ points", ownSplineMs, "scipy", splineMs, 0.7);
  const more = unevenPoints(1e7);
  report("the same at ten times the size", (await timeMs(() => resample(more, { count: 1e7 }), 3)) / ownSplineMs, {
    unit: "times as long",
  });

  const samples = values(1e7);
  // Ours works in place, as the node does. Each run gets the same input again, and that copy is timed with it.
  const work = new Float64Array(samples.length);
  const ownFilterMs = await timeMs(() => (work.set(samples), filterWhole(work, LOW_PASS, RATE_HZ)), RUNS);
  reportRatio("zero-phase order 6, 10⁷ samples", ownFilterMs, "scipy", filterMs, 0.9);

  const spline = { method: "natural", count: 1e6 };
  const lowPass = { order: 6, frequency: 1000 };
  const wav = writeWav(samples, RATE_HZ);
  await throughNode(
    "spline, WAV of 10⁶",
    "lab-resample",
    { ...spline, antiAlias: false },
    { payload: writeWav(points.y, RATE_HZ) },
  );
  const ownWavMs = await throughNode("filter, WAV of 10⁷", "lab-filter", lowPass, { payload: wav }, RUNS);
  reportRatio("zero-phase order 6, 16-bit WAV of 10⁷ samples to WAV", ownWavMs, "scipy", wavMs, 0.7);
  const longWav = new WavWriter(1, 1e8, RATE_HZ, "s16");
  longWav.data.fill(wav.subarray(-2e7));
  const longMs = await throughNode("filter, WAV of 10⁸", "lab-filter", lowPass, { payload: longWav.file });
  report("the same at ten times the size", longMs / ownWavMs, { unit: "times as long" });
  await throughNode(
    "mean of each second, WAV of 10⁷",
    "lab-resample",
    { method: "mean", step: "1 s" },
    { payload: wav },
  );
  await throughNode("chart, 10⁶ points as columns", "lab-chart", {}, { payload: points });
  await throughNode("density, WAV of 10⁷", "lab-spectrum", { analysis: "density" }, { payload: wav });
  await throughNode("filter, array of 10⁶", "lab-filter", lowPass, {
    payload: Array.from(points.y),
    sampleRate: RATE_HZ,
  });
  await throughNode("spline, 10⁶ points as {x, y}", "lab-resample", spline, {
    payload: Array.from(points.x, (x, i) => ({ x, y: points.y[i] })),
  });
  await liveRate("live spline", "lab-resample", { rate: 10 }, 60);
  await liveRate("live mean", "lab-resample", { method: "mean", step: "10 s" }, 60);
  await liveRate("live filter", "lab-filter", { frequency: 1 }, 0);
});
