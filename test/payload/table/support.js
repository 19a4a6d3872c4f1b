const assert = require("node:assert/strict");
const { decode, gather } = require("../../../dist/src/payload/read");

/** Reads a payload as a node does, in UTC unless told. */
async function read(payload, options, msg) {
  return decode(await gather({ payload, ...msg }, { timeZone: "utc", ...options }));
}

/** What a test can ask of a signal, as plain values. Dates are ISO text without the ending ".000Z". */
function viewOf(signal) {
  const { x, y, channels, others, axis, label, readAs } = signal;
  const iso = (ms) => new Date(ms).toISOString().replace(/(\.000)?Z/, "");
  return {
    ...readAs,
    x: x && Array.from(x, (value) => (axis.isDate ? iso(value) : value)),
    y: Array.from(y ?? channels[0]),
    others: others.map(({ values }) => Array.from(values)),
    unit: label.unit,
    warnings: readAs.warnings.join("\n"),
  };
}

/** Asserts the listed parts of `viewOf`, each by its value or a pattern. Unless listed, nothing is skipped or warned of. */
async function reads(payload, expected, options, msg) {
  const view = viewOf(await read(payload, options, msg));
  for (const [key, value] of Object.entries({ skippedLines: 0, warnings: "", ...expected })) {
    if (value instanceof RegExp) assert.match(view[key], value);
    else assert.deepEqual({ [key]: view[key] }, { [key]: value });
  }
}

function refuses(payload, message, options) {
  return assert.rejects(read(payload, options), { name: "LabError", message });
}

module.exports = { read, reads, refuses };
