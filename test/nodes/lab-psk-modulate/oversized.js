module.exports = [
  { name: "an hour at 48 kHz", settings: { sampleRate: 48_000 }, msg: () => ({ payload: "e".repeat(28_000) }) },
  { name: "half an hour at 48 kHz", settings: { sampleRate: 48_000 }, msg: () => ({ payload: "e".repeat(14_000) }) },
];
