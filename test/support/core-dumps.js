const { spawnSync } = require("node:child_process");

const prlimit = (...args) => spawnSync("prlimit", ["--pid", String(process.pid), ...args], { encoding: "utf8" });

/**
 * Call it in a `describe`: a crash of Node in those tests then leaves a core file. Closing a TLS socket at the wrong
 * moment can cause one. It does nothing where there is no `prlimit`.
 */
function keepCoreDumps() {
  let soft, hard;
  before(() => {
    [soft, hard] = prlimit("--core", "--raw", "--noheadings", "--output=SOFT,HARD").stdout?.trim().split(" ") ?? [];
    if (hard) prlimit(`--core=${hard}:`);
  });
  after(() => hard && prlimit(`--core=${soft}:`));
}

module.exports = { keepCoreDumps };
