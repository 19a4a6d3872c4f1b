// What the one BPSK31 station sends in each off-air recording, from its first whole character on. The texts are
// model-labelled: the station repeats one call, and fldigi prints the same.
const OFF_AIR = {
  "psk/off-air/cq-02.wav": "L S51PL S51PL\rpse K\r",
  "psk/off-air/cq-04.wav": "51PL S51PL S51PL\rpse K\r",
  "psk/off-air/cq-06.wav": "1PL S51PL S51PL\rpse K\r",
};
const OFF_AIR_HZ = 1179;

module.exports = { OFF_AIR, OFF_AIR_HZ };
