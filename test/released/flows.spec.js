// The example flows of each release, run against this build. fixtures/<release>.json holds what that release gave:
// to record one, run this file on that release with LABKIT_RECORD set to its name.
const assert = require("node:assert/strict");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { pskWav, writeWav } = require("../..");
const { deploy } = require("../support/flow");
const { startFtpServer } = require("../support/ftp-server");
const { allSpecs } = require("../support/project");
const { sine } = require("../support/signals");
const { writeTree } = require("../support/tree");

const FIXTURES = path.join(__dirname, "fixtures");
const NOT_SETTINGS = ["id", "type", "name", "x", "y", "z", "d", "g", "l", "wires", "info"];
/** These would reach the network, the disk or the sound card of whoever runs the test. */
const OUTSIDE = /^(exec|file|file in|watch|http request|tcp request|mqtt.*)$/;

const tone = () => writeWav(sine(12, 1000, 2000, 0.5), 1000);
const line = (counts, at) => ({ payload: `HX711 reading: ${counts}\r\n`, timestamp: 1.8e12 + 100 * at });

/** For a flow: messages for nodes, each named by the end of its id, and how many results to await from which node. */
const RUNS = {
  "A sensor's time constant": { send: () => [["go", {}]], results: { fit: 1 } },
  "AVR timer code": { send: () => ["tone", "slow"].map((id) => [id, {}]), results: { timer: 2 } },
  "An uneven log onto a one-minute grid": { send: () => [["go", {}]], results: { grid: 1 } },
  "Is the tracker in the field": { send: () => ["home", "away"].map((id) => [id, {}]), results: { region: 1 } },
  "Kitchen scale": {
    send: () => Array.from({ length: 30 }, (_, at) => ["sensor", line(20_000, at)]),
    results: { changed: 1 },
  },
  "ECG clean-up": { send: () => [["notch", { payload: tone() }]], results: { band: 1 } },
  "PSK31 telemetry beacon": { send: () => [["psk", { payload: "de K1ABC" }]], results: { psk: 1 } },
  "PSK31 band monitor": {
    send: () => [["psk", { payload: pskWav("CQ CQ de K1ABC pse k", { frequencyHz: 1200 }).wav }]],
    results: { psk: 1 },
    only: ["payload"],
  },
  "Talking scale": { send: () => [["speak", { payload: 120.5 }]], results: { speak: 1 } },
  "WSPR beacon": {
    changes: { wspr: { hold: "false", output: "symbols" } },
    send: () => [["wspr", { payload: "K1ABC FN42 37" }]],
    results: { wspr: 1 },
  },
  "Nightly site deploy": {
    changes: { deploy: { server: "server", remoteDir: "www" } },
    others: async () => (await startFtpServer({ protocol: "ftp" })).nodes(),
    send: () => [["deploy", { localDir: writeTree({ "index.html": "Hello" }), dryRun: true }]],
    results: { deploy: 1 },
    only: ["payload.uploaded", "payload.deleted", "payload.dryRun"],
  },
};

const lastPart = (id) => id.split(".").at(-1);

function defused(nodes, changes = {}) {
  return nodes.map((node) => ({
    ...node,
    ...(node.type === "inject" && { once: false, repeat: "", crontab: "" }),
    ...(OUTSIDE.test(node.type) && { d: true }),
    ...changes[lastPart(node.id)],
  }));
}

/** Every value of a message under its path, with files as their hash and numbers to seven digits. */
function flatten(value, at = "") {
  if (Buffer.isBuffer(value)) return [[at, createHash("sha256").update(value).digest("hex")]];
  if (typeof value === "number") return [[at, Math.abs(value) < 1e-9 ? 0 : Number(value.toPrecision(7))]];
  if (typeof value !== "object" || value === null) return value === undefined ? [] : [[at, value]];
  if (Array.isArray(value) && typeof value[0] !== "object")
    return [[at, value.flatMap((item) => flatten(item)[0][1]).join()]];
  return Object.entries(value).flatMap(([key, item]) => flatten(item, at ? `${at}.${key}` : key));
}

async function resultsOf(nodes, { changes, others, send, results, only }) {
  const flow = await deploy([...defused(nodes, changes), ...((await others?.()) ?? [])]);
  const probe = (name) => flow.probe(nodes.find(({ id }) => lastPart(id) === name).id);
  for (const [name, msg] of send()) probe(name).node.receive(msg);
  const values = {};
  for (const [name, count] of Object.entries(results)) {
    (await probe(name).messages(count)).slice(0, count).forEach((msg, at) => {
      const kept = flatten(msg).filter(([key]) => only?.includes(key) ?? !/^(_msgid|timestamp)$/.test(key));
      for (const [key, value] of kept) values[`${name} ${at}: ${key}`] = value;
    });
  }
  return values;
}

for (const release of fs.readdirSync(FIXTURES).filter((name) => !name.endsWith(".json"))) {
  describe(`the examples of release ${release}`, () => {
    const file = path.join(FIXTURES, `${release}.json`);
    const isRecording = process.env.LABKIT_RECORD === release;
    const recorded = isRecording ? {} : JSON.parse(fs.readFileSync(file, "utf8"));
    if (isRecording) after(() => fs.writeFileSync(file, JSON.stringify(recorded)));

    for (const name of fs.readdirSync(path.join(FIXTURES, release)).map((flow) => path.basename(flow, ".json"))) {
      const nodes = JSON.parse(fs.readFileSync(path.join(FIXTURES, release, `${name}.json`), "utf8"));

      it(`"${name}" keeps its settings and outputs, starts as it did, and gives what it gave`, async () => {
        for (const node of nodes.filter(({ type }) => /^(ui-)?lab-/.test(type))) {
          const spec = allSpecs().find(({ type }) => type === node.type);
          for (const key of Object.keys(node)) assert.ok(NOT_SETTINGS.includes(key) || key in spec.settings, key);
          assert.ok((node.wires?.length ?? 0) <= spec.outputs.length, node.id);
        }
        const { log } = await deploy(defused(nodes));
        const complaints = log.map(({ id, msg }) => `${id}: ${msg.code}`).sort();
        const results = RUNS[name] && (await resultsOf(nodes, RUNS[name]));
        if (isRecording) recorded[name] = { complaints, results };
        for (const complaint of complaints) assert.ok(recorded[name].complaints.includes(complaint), complaint);
        for (const [key, value] of Object.entries(recorded[name].results ?? {})) assert.equal(results[key], value, key);
      });
    }
  });
}
