// lab-ask-docs on made-up documents whose words follow Zipf's law, at the usual size and at ten times that,
// and on two real manuals.
const assert = require("node:assert/strict");
const { seededRandom } = require("../../dist/src/base/random");
const { startNode } = require("../support/flow");
const { writeTree } = require("../support/tree");
const MANUALS = require("../text/search/fixtures/questions");
const { benchmark, loopDelayMs, report, timeMs } = require("./measure");

const VOCABULARY = 30_000;
const WORDS_A_DOCUMENT = 500;
const random = seededRandom(11);
const spell = (rank) => (rank + 700).toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit]) + "on";
const words = (count) => Array.from({ length: count }, () => spell(Math.floor(VOCABULARY ** random())));

async function measure(documents, targets) {
  const text = (at) =>
    `${words(WORDS_A_DOCUMENT)
      .join(" ")
      .replace(/(.{80,}?) /g, "$1.\n")} mark${at}z`;
  const files = Array.from({ length: documents }, (_, at) => [`${at % 20}/note-${at}.md`, text(at)]);
  const node = await startNode("lab-ask-docs", { localDir: writeTree(Object.fromEntries(files)) });
  const index = () => node.one({ command: "index" });
  const label = `${documents} documents`;

  let indexMs;
  const delayMs = await loopDelayMs(async () => (indexMs = await timeMs(index, 1)));
  report(`${label}, first index`, indexMs, { unit: "ms", atMost: targets.indexMs });
  report(`${label}, longest hold of the event loop`, delayMs, { unit: "ms", atMost: 50 });
  const times = [];
  for (let run = 0; run < 100; run++) times.push(await timeMs(() => node.one({ payload: words(6).join(" ") }), 1));
  report(`${label}, search, 95th percentile`, times.sort((a, b) => a - b)[94], {
    unit: "ms",
    atMost: targets.searchMs,
  });
  assert.equal((await node.one({ payload: `${words(1)} mark77z` })).passages[0].file, "17/note-77.md");
  report(`${label}, look for changes`, await timeMs(index), { unit: "ms" });
  await node.flow.redeploy();
  report(`${label}, open after a restart`, await timeMs(index, 1), { unit: "ms" });
}

async function askManuals() {
  const results = [];
  for (const { name, localDir, questions } of MANUALS) {
    const node = await startNode("lab-ask-docs", { localDir });
    report(`${name}'s manual, first index`, await timeMs(() => node.one({ command: "index" }), 1), { unit: "ms" });
    for (const [at, [payload, fact]] of questions.entries()) {
      const { passages, answered } = await node.one({ payload });
      const rank = passages.findIndex(({ text }) => fact?.test(text.replace(/\s+/g, " ")));
      results.push({ half: at % 2 ? "held-out" : "tuning", hasAnswer: Boolean(fact), rank, answered });
    }
  }
  for (const half of ["tuning", "held-out"]) {
    const count = (test) => results.filter((result) => result.half === half && test(result)).length;
    report(
      `${half} half, first passage holds the fact`,
      count(({ rank }) => rank === 0),
      { unit: "of 20", atLeast: 14 },
    );
    report(
      `${half} half, one of five holds it`,
      count(({ rank }) => rank >= 0),
      { unit: "of 20" },
    );
    report(
      `${half} half, has an answer and counts as answered`,
      count((result) => result.hasAnswer && result.answered),
      { unit: "of 20" },
    );
    report(
      `${half} half, has none and counts as answered`,
      count((result) => !result.hasAnswer && result.answered),
      { unit: "of 10" },
    );
  }
}

benchmark(async () => {
  await askManuals();
  await measure(1000, { indexMs: 5000, searchMs: 20 });
  await measure(10_000, { indexMs: 50_000, searchMs: 200 });
});
