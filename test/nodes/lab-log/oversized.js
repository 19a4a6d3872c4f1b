const START = Date.UTC(2025, 0, 1);

module.exports = [
  {
    name: "an object of 100,000 numbers",
    settings: {},
    msg: () => ({ payload: Object.fromEntries(Array.from({ length: 1e5 }, (_, at) => [`n${at}`, at])) }),
  },
  {
    name: "200,000 samples",
    settings: {},
    msg: () => ({ topic: "oversized", payload: new Float32Array(200_000), sampleRate: 1, timestamp: START }),
  },
];
