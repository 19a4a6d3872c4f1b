module.exports = [
  {
    name: "the longest number, with the longest pauses",
    settings: { wordGap: 2000, sampleRate: 48_000 },
    msg: () => ({ payload: "7".repeat(64) }),
  },
];
