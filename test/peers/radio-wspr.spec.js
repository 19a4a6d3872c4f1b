const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { parseStation, wsprMessages } = require("../../dist/src/radio/wspr/message");
const { wsprSymbols } = require("../../dist/src/radio/wspr/signal");
const { tempDir } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { run } = require("./support/programs");
const { wsprdDecode } = require("./support/wsprd");

describe("WSPR beside WSJT-X", () => {
  it("wsprd decodes all three types, and resolves the hashed call", async () => {
    const node = await startNode("lab-wspr-encode");
    const folder = tempDir();
    const heard = [];
    for (const payload of ["DL3PB JO30 10", "PJ4/K1ABC FK52UD 37", "PJ4/K1ABC FK52UD 37"]) {
      heard.push(await wsprdDecode((await node.one({ payload })).payload, folder));
    }
    const expected = ["DL3PB JO30 10", "PJ4/K1ABC 37", "<PJ4/K1ABC> FK52UD 37"];
    assert.deepEqual(
      heard,
      expected.map((message) => ({ message, frequencyHz: 1500 })),
    );
  });

  it("gives wsprsim's symbols at the edges of each field", async () => {
    const texts = [
      "K12AB AR09 7",
      "Z9Z RA90 57",
      "3DA/K1ABC 0",
      "ZZZ/9H1ZZ 60",
      "W1AW/Z 3",
      "W1AW/99 47",
      "<ZZZ/KA1BCD> RR99XX 0",
    ];
    for (const text of texts) {
      // wsprsim exits with 1 when all went well.
      const printed = await run("wsprsim", ["-c", text], { cwd: tempDir() }).catch(({ stdout }) => stdout);
      const [message] = wsprMessages(parseStation(text));
      assert.equal(wsprSymbols(message).join(" "), /(?:\d ){161}\d/.exec(printed)[0], text);
    }
  });

  it("gives a header that gcc compiles to the same symbols", async () => {
    const node = await startNode("lab-wspr-encode", { output: "c-header" });
    const { payload, symbols } = await node.one({ payload: "K1ABC/P FN42AX 37" });
    const cwd = tempDir();
    fs.writeFileSync(path.join(cwd, "wspr.h"), payload);
    const input = `#include <stdio.h>\n#include "wspr.h"
      int main(void) { for (int i = 0; i < WSPR_SYMBOL_COUNT; i++) printf("%d", wspr_symbols[i]); }`;
    await run("gcc", ["-Wall", "-Werror", "-I.", "-xc", "-", "-o", "beacon"], { cwd, input });
    assert.equal(await run(path.join(cwd, "beacon")), symbols.join(""));
  });
});
