const START = Date.UTC(2025, 0, 1);

module.exports = [
  {
    name: "an object of a million numbers",
    settings: {},
    msg: () => ({ payload: Object.fromEntries(Array.from({ length: 1e6 }, (_, at) => [`n${at}`, at])) }),
  },
  {
    name: "half a million samples",
    settings: {},
    msg: () => ({ topic: "oversized", payload: new Float32Array(500_000), sampleRate: 1, timestamp: START }),
  },
];
