// Logs numbered readings until it is killed, and prints the last number that a flush has confirmed.
// Arguments: the file, the first number, and the time of reading 0.
const fs = require("node:fs");
const { LogStore } = require("../../../dist/src/log/store");

const [file, first, startMs] = process.argv.slice(2);
const store = LogStore.of(file);
store.use({ policy: { intervalMs: 5, keepMs: undefined } });

async function main() {
  fs.writeSync(1, "started\n");
  for (let number = Number(first); ;) {
    const numbers = Array.from({ length: 1 + Math.floor(Math.random() * 300) }, () => number++);
    // Backwards half of the time, so that summaries are rewritten too.
    for (const each of Math.random() < 0.5 ? numbers : numbers.toReversed())
      await store.add(`topic ${each % 3}`, "", Number(startMs) + 7000 * each, each);
    await store.flush();
    fs.writeSync(1, `flushed ${number - 1}\n`);
  }
}

main();
