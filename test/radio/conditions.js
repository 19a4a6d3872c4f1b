// Conditions on a real band. Each takes the wanted station, at 1000 Hz, and a seed, and gives the audio.
const { randomLetters } = require("../peers/support/psk-texts");
const { band, RATE, transmit } = require("./band");
const { carrier, intermittent, morse, rtty, throughAgc, withCrashes, withGainSteps } = require("./interference");

const PADDING_SECONDS = 2;

function psk(seconds, frequencyHz, seed) {
  return transmit(randomLetters(4 * seconds, 500 + seed), { frequencyHz });
}

/**
 * The wanted station is at 0 dB in 2500 Hz. The other signal is there before it, and lies above it for odd seeds and
 * below it for even ones. `overDb` compares their mean powers.
 */
function condition({ other, awayHz, overDb, receiver = (audio) => audio }) {
  return (samples, seed) => {
    const seconds = samples.length / RATE + PADDING_SECONDS;
    const stations = [{ samples, snrDb: 0, at: 1 + 0.0137 * seed }];
    if (other)
      stations.push({ samples: other(seconds, 1000 + (seed % 2 ? awayHz : -awayHz), seed), snrDb: overDb, at: 0 });
    return receiver(band(seconds, stations, seed), seed);
  };
}

const quieter = (audio) => audio.map((sample) => sample / 8);
const crashes = (seconds) => (audio, seed) => withCrashes(audio, seed, { seconds, everySeconds: 1.5, overDb: 26 });

const CONDITIONS = {
  "AGC pumped by a station 30 dB up": condition({
    other: (...given) => intermittent(psk(...given), 2.3),
    awayHz: 500,
    overDb: 30,
    receiver: (audio) => throughAgc(audio, { decaySeconds: 0.3 }),
  }),
  "fast AGC on CW 30 dB up": condition({
    other: morse,
    awayHz: 500,
    overDb: 30,
    receiver: (audio) => throughAgc(audio, { decaySeconds: 0.05 }),
  }),
  "gain steps of 25 dB": condition({ receiver: (audio) => withGainSteps(audio, { stepDb: 25, everySeconds: 2.7 }) }),
  "PSK31 50 Hz away, +30 dB": condition({ other: psk, awayHz: 50, overDb: 30 }),
  "PSK31 60 Hz away, +30 dB": condition({ other: psk, awayHz: 60, overDb: 30 }),
  "PSK31 75 Hz away, +40 dB": condition({ other: psk, awayHz: 75, overDb: 40 }),
  "carrier 30 Hz away, +10 dB": condition({ other: carrier, awayHz: 30, overDb: 10 }),
  "carrier 50 Hz away, +30 dB": condition({ other: carrier, awayHz: 50, overDb: 30 }),
  "carrier 400 Hz away, +60 dB": condition({ other: carrier, awayHz: 400, overDb: 60, receiver: quieter }),
  "hum, +60 dB": condition({
    other: (seconds, _, seed) => carrier(seconds, seed % 2 ? 50 : 60),
    overDb: 60,
    receiver: quieter,
  }),
  "RTTY 150 Hz away, +20 dB": condition({ other: rtty, awayHz: 150, overDb: 20 }),
  "CW 40 Hz away, +20 dB": condition({ other: morse, awayHz: 40, overDb: 20 }),
  "crashes of 30 ms": condition({ receiver: crashes(0.03) }),
  "crashes of 150 ms": condition({ receiver: crashes(0.15) }),
};

module.exports = { CONDITIONS };
