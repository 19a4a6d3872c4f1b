module.exports = () => ({ message: { payload: [9, 5, 3, 2, 1.5, 1.25], sampleRate: 10 } });
