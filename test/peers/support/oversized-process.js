// Sends a node type its oversized messages, and prints how each ended. The caller limits this process's memory.
const { cleanUp } = require("../../support/cleanup");
const { startNode } = require("../../support/flow");

async function main(type) {
  const outcomes = [];
  for (const { name, settings, others, msg } of await require(`../../nodes/${type}/oversized.js`)) {
    const node = await startNode(type, settings, others);
    node.keep = false;
    const error = await node.send(await msg()).then(
      () => undefined,
      (thrown) => thrown,
    );
    outcomes.push({ name, code: error?.code, message: error?.message });
    await cleanUp();
  }
  console.log(JSON.stringify(outcomes));
  process.exit();
}

void main(process.argv[2]);
