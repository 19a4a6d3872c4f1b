// The signal nodes against scipy, on seeded random cases. Everything goes through the nodes.
const assert = require("node:assert/strict");
const { gaussian, seededRandom } = require("../../dist/src/base/random");
const { startNode } = require("../support/flow");
const { assertClose } = require("../support/signals");
const { scipy } = require("./support/scipy");

const WINDOWS = {
  hann: "hann",
  hamming: "hamming",
  blackman: "blackman",
  "blackman-harris": "blackmanharris",
  "flat-top": "flattop",
  bartlett: "bartlett",
  rectangular: "boxcar",
};

/** Makes `count` cases, each from the same seeded source of chance. */
function cases(count, make) {
  const random = seededRandom(Number(process.env.LABKIT_SEED ?? 31));
  const between = (low, high) => low + (high - low) * random();
  const whole = (low, high) => Math.floor(between(low, high + 1));
  const chance = {
    between,
    whole,
    pick: (list) => list[whole(0, list.length - 1)],
    noise: (length, size = 1) => Array.from({ length }, () => size * gaussian(random)),
    rising: (length, start, next) => Array.from({ length }, () => (start += next())),
  };
  return Array.from({ length: count }, (_, index) => make(chance, index));
}

/** Asserts that each list agrees with scipy's, and shows the largest difference in the test's title. */
function compare(test, ours, theirs, tolerance) {
  let worst = 0;
  ours.forEach((values, index) => {
    assertClose(values, theirs[index], tolerance, `case ${index}: value`);
    values.forEach((value, i) => (worst = Math.max(worst, Math.abs(value - theirs[index][i]))));
  });
  test.title += ` (worst ${worst.toExponential(1)})`;
}

async function through(type, messages, settings) {
  const node = await startNode(type, settings);
  const results = [];
  for (const msg of messages) results.push(await node.one(msg));
  return results;
}

describe("lab-resample beside scipy", () => {
  const REFERENCES = {
    natural: 'interpolate.CubicSpline(x, y, bc_type="natural")',
    "not-a-knot": "interpolate.CubicSpline(x, y)",
    pchip: "interpolate.PchipInterpolator(x, y)",
    akima: "interpolate.Akima1DInterpolator(x, y)",
    linear: "interpolate.interp1d(x, y)",
    previous: 'interpolate.interp1d(x, y, "previous")',
  };
  for (const [method, reference] of Object.entries(REFERENCES)) {
    it(`matches ${method} to 1e-9, near zero and at timestamps`, async function () {
      const inputs = cases(60, ({ between, whole, noise, rising }, index) => {
        const length = index < 6 ? 3 + index : whole(5, 300);
        const x = index % 2 ? rising(length, 1.7e12, () => whole(20, 900)) : rising(length, -9, () => between(0.05, 2));
        // Whole numbers bring level stretches, which PCHIP and Akima treat apart.
        return { payload: { x, y: noise(length).map(index % 3 ? Number : Math.round) }, count: whole(2, 700) };
      });
      const results = (await through("lab-resample", inputs, { method, antiAlias: false })).map((msg) => msg.payload);
      const asked = inputs.map(({ payload }, index) => ({ ...payload, at: results[index].x }));
      const theirs = await scipy(`def answer(x, y, at): return ${reference}(at)`, asked);
      compare(
        this.test,
        results.map(({ y }) => y),
        theirs,
        1e-9,
      );
    });
  }

  it("matches chord-length cubics and Bézier curves in 2D and 3D, open and closed, to 1e-9", async function () {
    const inputs = cases(40, ({ whole, noise }, index) => ({
      payload: Array.from({ length: whole(3, index < 30 ? 20 : 200) }, () => noise(2 + (index % 2))),
      method: index % 5 ? "path-cubic" : "path-bezier",
      closed: index % 5 > 2,
      count: whole(2, 200),
    }));
    const program = `
def answer(payload, method, closed, count):
    p = np.array(payload + payload[:1] if closed else payload)
    t = np.linspace(0, 1, count)
    if method == "path-bezier": return (stats.binom.pmf(np.arange(len(p)), len(p) - 1, t[:, None]) @ p).ravel()
    s = np.r_[0, np.cumsum(np.linalg.norm(np.diff(p, axis=0), axis=1))]
    return interpolate.CubicSpline(s, p, bc_type="periodic" if closed else "natural")(t * s[-1]).ravel()`;
    const ours = (await through("lab-resample", inputs)).map((msg) => msg.payload.flat());
    compare(this.test, ours, await scipy(program, inputs), 1e-9);
  });
});

describe("lab-resample beside pandas", () => {
  const STEPS = { "7 min": "7min", "10 min": "10min", "1 h": "1H", "6 h": "6H", "1 d": "1D", "3 d": "3D" };
  /** Each with a change of clocks. In Sydney they go back; in Kathmandu they are only a quarter of an hour off. */
  const PLACES = [
    ["Europe/Berlin", "2024-03-31"],
    ["Europe/Berlin", "2024-10-27"],
    ["America/New_York", "2024-11-03"],
    ["Australia/Sydney", "2024-04-07"],
    ["Australia/Lord_Howe", "2024-10-06"],
    ["Asia/Kathmandu", "2024-01-01"],
  ];
  const PROGRAM = `
import pandas as pd
def answer(payload, method, rule, timeZone, **rest):
    times = pd.to_datetime(np.array(payload["x"], "int64"), unit="ms", utc=True).tz_convert(timeZone)
    result = pd.Series(payload["y"], times, float).resample(rule).agg(method)
    return {"x": result.index.asi8 // 10**6, "y": [None if np.isnan(value) else float(value) for value in result]}`;

  for (const method of ["mean", "min", "max", "median", "sum", "count", "last"]) {
    it(`matches ${method} across changes of clocks, whole and live`, async () => {
      const inputs = cases(36, ({ between, noise, rising, whole }, index) => {
        const [step, rule] = Object.entries(STEPS)[index % 6];
        const [timeZone, day] = PLACES[Math.floor(index / 6)];
        // On whole minutes, so that readings share times and meet the ends of intervals.
        const next = () => 60_000 * (between(0, 1) < 0.02 ? whole(300, 1500) : whole(0, 60));
        const x = rising(200, Date.parse(day) - 60_000 * whole(1500, 4000), next);
        const y = noise(200).map((value, i) => (i % 17 === 5 ? null : 40 + value));
        return { payload: { x, y }, method, step, rule, timeZone };
      });
      const expected = await scipy(PROGRAM, inputs);
      const node = await startNode("lab-resample");
      for (const [index, { payload, ...settings }] of inputs.entries()) {
        const { x, y } = expected[index];
        const { payload: result } = await node.one({ payload, ...settings });
        assert.deepEqual(result.x, x, `case ${index}`);
        assertClose(result.y, y, 1e-12);

        const sent = [];
        for (const [i, value] of payload.y.entries())
          if (value !== null) sent.push(...(await node.send({ payload: value, timestamp: payload.x[i], ...settings })));
        sent.push(...(await node.send({ command: "flush" })));
        assert.deepEqual(
          sent.map((msg) => msg.timestamp),
          x.filter((_, i) => y[i] !== null),
          `live case ${index}`,
        );
        assertClose(
          sent.map((msg) => msg.payload),
          y.filter((value) => value !== null),
          1e-12,
        );
      }
    });
  }
});

describe("lab-filter beside scipy", () => {
  const DESIGN = `
def design(kind, order, frequency, upperFrequency, sampleRate, quality):
    if kind == "notch": return signal.tf2sos(*signal.iirnotch(frequency, quality, sampleRate))
    band = [frequency, upperFrequency] if kind.startswith("band") else frequency
    sos = signal.butter(order, band, kind, fs=sampleRate, output="sos")
    # In scipy's own order, the sections of a wide band-stop lose up to 1e-4 to rounding. Low and high in turn do not.
    by_frequency = sos[np.argsort(sos[:, 4])]
    return np.array([by_frequency[-(i + 1) // 2 if i % 2 else i // 2] for i in range(len(sos))])
`;
  const designs = (maxOrder, lowest) =>
    cases(100, ({ between, whole, pick, noise }) => {
      const sampleRate = pick([10, 1000, 44100]);
      const frequency = sampleRate * lowest * (0.3 / lowest) ** between(0, 1);
      const offset = between(-5, 5);
      return {
        payload: noise(whole(100, 3000)).map((value) => value + offset),
        kind: pick(["lowpass", "highpass", "bandpass", "bandstop", "notch"]),
        order: whole(1, maxOrder),
        frequency,
        upperFrequency: between(1.3 * frequency, 0.45 * sampleRate),
        sampleRate,
        quality: between(2, 40),
      };
    });
  async function check(test, inputs, settings, program, tolerance) {
    const ours = (await through("lab-filter", inputs, settings)).map((msg) => msg.payload);
    compare(test, ours, await scipy(DESIGN + program, inputs), tolerance);
  }

  it("matches sosfiltfilt to 1e-9", function () {
    const program = "def answer(payload, **rest): return signal.sosfiltfilt(design(**rest), payload)";
    return check(this.test, designs(10, 0.003), {}, program, 1e-9);
  });

  it("matches savgol_filter and its derivatives to 1e-8, and savgol_coeffs for readings", async function () {
    const inputs = cases(80, ({ whole, pick, noise }) => {
      const size = 2 * whole(1, 60) + 1;
      const polynomialDegree = whole(0, Math.min(5, size - 1));
      const derivative = whole(0, Math.min(3, polynomialDegree));
      const [sampleRate, extent] = [pick([0.5, 1, 3]), pick(["same", "same", "same-zeros"])];
      return { payload: noise(whole(size, 900)), size, polynomialDegree, derivative, sampleRate, extent };
    });
    const program = `
def answer(payload, size, polynomialDegree, derivative, sampleRate, extent):
    mode = "interp" if extent == "same" else "constant"
    return signal.savgol_filter(payload, size, polynomialDegree, derivative, 1 / sampleRate, mode=mode)`;
    await check(this.test, inputs, { kind: "savitzky-golay" }, program, 1e-8);

    const [values] = cases(1, ({ noise }) => noise(60));
    const node = await startNode("lab-filter", { kind: "savitzky-golay", size: 9, polynomialDegree: 3, derivative: 1 });
    for (const [i, payload] of values.entries()) await node.send({ payload, timestamp: 1.7e12 + 250 * i });
    const [expected] = await scipy(
      'def answer(y): return np.convolve(y, signal.savgol_coeffs(9, 3, 1, 0.25, pos=8, use="dot")[::-1], "valid")',
      [{ y: values }],
    );
    const forwards = await node.one({ payload: values, sampleRate: 4, zeroPhase: false });
    assertClose(
      node.outputs[0].slice(0, -1).map((msg) => msg.payload),
      expected,
      1e-9,
    );
    assertClose(forwards.payload.slice(8), expected, 1e-9);
  });

  it("matches numpy's polyfit in each window of uneven points, to 1e-8", async function () {
    const inputs = cases(20, ({ between, noise, rising }, index) => ({
      payload: { x: rising(80, 1.7e12, () => Math.round(between(100, 2000))), y: noise(80) },
      derivative: index % 3,
    }));
    const program = `
def answer(payload, derivative):
    x, y = np.array(payload["x"]), np.array(payload["y"])
    windows = [slice(start, start + 11) for start in np.clip(np.arange(80) - 5, 0, 69)]
    return [np.polyder(np.polyfit((x[w] - at) / 1000, y[w], 2), derivative)[-1] for at, w in zip(x, windows)]`;
    const ours = await through("lab-filter", inputs, { kind: "savitzky-golay" });
    compare(
      this.test,
      ours.map((msg) => msg.payload.y),
      await scipy(program, inputs),
      1e-8,
    );
  });

  it("matches sosfilt from a steady state to 1e-9", function () {
    const program = `
def answer(payload, **rest):
    sos = design(**rest)
    return signal.sosfilt(sos, payload, zi=signal.sosfilt_zi(sos) * payload[0])[0]`;
    return check(this.test, designs(10, 0.003), { zeroPhase: false }, program, 1e-9);
  });

  // scipy has this method for the polynomial form alone, which itself loses digits at higher orders and lower cutoffs.
  it("matches filtfilt with Gustafsson's edges to 1e-6", function () {
    const program = `def answer(payload, **rest):
    b, a = (np.trim_zeros(each, "b") for each in signal.sos2tf(design(**rest)))
    return signal.filtfilt(b, a, payload, method="gust")`;
    return check(this.test, [...designs(4, 0.03), ...designs(2, 0.005)], { edges: "gustafsson" }, program, 1e-6);
  });

  it("matches convolution with each window, and the median filter, to 1e-9", async function () {
    const inputs = cases(100, ({ whole, pick, noise }, index) => ({
      payload: noise(whole(600, index % 10 ? 1000 : 20_000)),
      kind: index % 4 ? "window" : "median",
      window: pick(Object.keys(WINDOWS)),
      size: whole(4, pick([20, 500])) | (index % 4 ? 0 : 1),
      extent: pick(["same", "same-zeros", "valid"]),
    }));
    const program = `
def answer(payload, kind, window, size, extent):
    if kind == "median":
        y = ndimage.median_filter(payload, size, mode="reflect" if extent == "same" else "constant")
        return y[size // 2 : -(size // 2)] if extent == "valid" else y
    w = signal.get_window(${JSON.stringify(WINDOWS)}[window], size, fftbins=False)
    if extent == "same": return ndimage.correlate1d(payload, w / w.sum(), mode="reflect")
    return signal.convolve(payload, w / w.sum(), "valid" if extent == "valid" else "same")`;
    await check(this.test, inputs, {}, program, 1e-9);
  });
});

describe("lab-spectrum beside scipy", () => {
  const inputs = cases(60, ({ whole, pick, noise }) => ({
    payload: noise(whole(1100, 5000)).map((value) => value + 2),
    sampleRate: pick([1, 80, 8000]),
    window: pick(Object.keys(WINDOWS)),
    size: pick([64, 256, 1024, whole(5, 1000)]),
    overlap: pick([0, 50, 75]),
  }));
  const PRELUDE = `
def amplitude(power, size):
    power[1 : (size + 1) // 2] *= 2
    return np.sqrt(power)
def answer(payload, sampleRate, window, size, overlap):
    x, w, shared = np.array(payload), ${JSON.stringify(WINDOWS)}[window], size * overlap // 100
`;
  const columns = ({ payload }) => [...payload.map(({ x }) => x), ...payload.map(({ y }) => y)];

  it("matches Welch's density to 1e-9", async function () {
    const theirs = await scipy(
      `${PRELUDE}    return np.concatenate(signal.welch(x, sampleRate, w, size, shared))`,
      inputs,
    );
    compare(this.test, (await through("lab-spectrum", inputs, { analysis: "density" })).map(columns), theirs, 1e-9);
  });

  it("matches the periodogram of a whole signal of any length to 1e-9", async function () {
    const program = `${PRELUDE}    f, power = signal.periodogram(x, sampleRate, w, detrend=False, scaling="spectrum")
    return np.r_[f, amplitude(power, len(x))]`;
    const ours = await through(
      "lab-spectrum",
      inputs.map((msg) => ({ ...msg, size: undefined })),
    );
    compare(this.test, ours.map(columns), await scipy(program, inputs), 1e-9);
  });

  it("matches the spectrogram, and its times, to 1e-9", async function () {
    const program = `${PRELUDE}    _, t, power = signal.spectrogram(x, sampleRate, w, size, shared, detrend=False, scaling="spectrum")
    return np.r_[t[0], amplitude(power, size).T.ravel()]`;
    const ours = await through("lab-spectrum", inputs, { analysis: "spectrogram", scale: "linear", maxFrames: 5000 });
    compare(
      this.test,
      ours.map((msg) => [msg.frameTime, ...msg.payload.flat()]),
      await scipy(program, inputs),
      1e-9,
    );
  });
});

describe("lab-fit beside scipy", () => {
  // curve_fit is started from the truth, which the node is never told.
  const PROGRAM = `
def answer(payload, truth, offset=None, model=None):
    x, terms = np.array(payload["x"]), len(truth) // 2
    curve = lambda x, *p: sum(p[2 * k] * np.exp(-p[2 * k + 1] * x) for k in range(terms)) + (p[-1] if offset is None else offset)
    def jacobian(x, *p):
        parts = [each * np.exp(-p[2 * k + 1] * x) for k in range(terms) for each in (1, -p[2 * k] * x)]
        return np.array(parts + [x * 0 + 1] * (offset is None)).T
    start = truth if offset is None else truth[:-1]
    p, covariance = optimize.curve_fit(curve, x, payload["y"], start, jac=jacobian, xtol=1e-15, ftol=1e-15)
    return np.r_[p, np.sqrt(np.diag(covariance))]`;

  async function check(test, makeTerms) {
    const inputs = cases(100, (chance, index) => {
      const { between, whole, noise, rising } = chance;
      const [length, unit] = [whole(60, index % 10 ? 300 : 5000), 10 ** between(-3, 3)];
      const x = rising(length, 0, () => (unit * between(0.2, 1.8)) / length);
      const [terms, b] = [makeTerms(chance).map(([m, t]) => [m, t / unit]), between(5, 50)];
      const y = noise(length, 0.02).map((error, i) =>
        terms.reduce((sum, [m, t]) => sum + m * Math.exp(-t * x[i]), b + error),
      );
      const model = terms.length > 1 ? "double-exponential" : "exponential";
      return { payload: { x, y }, truth: [...terms.flat(), b], model, offset: index % 3 ? undefined : b };
    });
    const theirs = await scipy(PROGRAM, inputs);
    const ratios = (await through("lab-fit", inputs)).map(({ payload, offset }, index) => {
      const names = ["m", "t", "m2", "t2", "b"].filter(
        (name) => name in payload && (name !== "b" || offset === undefined),
      );
      const ours = [...names.map((name) => payload[name]), ...names.map((name) => payload.errors[name])];
      assert.equal(ours.length, theirs[index].length);
      return ours.map((value, i) => value / theirs[index][i]);
    });
    compare(
      test,
      ratios,
      ratios.map((list) => list.map(() => 1)),
      1e-6,
    );
  }

  it("matches curve_fit's parameters and errors to 1e-6, for falling, rising and growing curves", function () {
    return check(this.test, ({ between, pick }) => [
      [pick([-1, 1]) * between(1, 100), pick([-0.3, 1, 1]) * between(1, 15)],
    ]);
  });

  it("matches them for two exponentials", function () {
    return check(this.test, ({ between, pick }) => [
      [pick([-1, 1]) * between(5, 50), between(12, 40)],
      [pick([-1, 1]) * between(5, 50), between(1, 4)],
    ]);
  });
});
