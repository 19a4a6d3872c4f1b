module.exports = [{ name: "192 kHz", settings: { sampleRate: 192_000 }, msg: () => ({ payload: "K1ABC FN42 37" }) }];
