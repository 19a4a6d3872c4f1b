// How long hamlib's dummy rig stays keyed after Node-RED is killed outright.
const { onAir } = require("../peers/support/rigctld");
const { benchmark, report, timeMs } = require("./measure");

const KILLS = 5;

benchmark(async () => {
  let longestMs = 0;
  for (let kill = 0; kill < KILLS; kill++) {
    const { nodeRed, ended } = await onAir();
    nodeRed.child.kill("SIGKILL");
    longestMs = Math.max(longestMs, await timeMs(ended, 1));
  }
  report(`longest of ${KILLS} releases after a kill`, longestMs, { unit: "ms", atMost: 2000 });
});
