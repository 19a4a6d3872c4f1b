// The flow library lists a package's nodes from the text of its editor file, without running it.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const acorn = require("acorn");
const walk = require("acorn-walk");
const { ROOT, allSpecs } = require("./support/project");

/** The members of an object literal. The library fails on one that has no plain name, such as a spread. */
function membersOf(literal) {
  assert.equal(literal.type, "ObjectExpression");
  return Object.fromEntries(literal.properties.map(({ key, value }) => [key.name ?? assert.fail("quoted"), value]));
}

describe("the editor file, by the flow library's rule", () => {
  it("names every node with its looks, settings and credentials", () => {
    const html = fs.readFileSync(path.join(ROOT, "dist/nodes/index.html"), "utf8");
    const found = new Map();
    for (const [, script] of html.matchAll(/<script type="text\/javascript">([^]*?)<\/script>/g)) {
      walk.simple(acorn.parse(script, { ecmaVersion: "latest" }), {
        CallExpression({ callee, arguments: [type, definition] }) {
          if (callee.property?.name === "registerType") found.set(type.value, membersOf(definition));
        },
      });
    }
    assert.equal(found.size, allSpecs().length);
    for (const { type, group, outputs, settings, credentials } of allSpecs()) {
      const definition = found.get(type);
      for (const name of Object.keys(settings)) assert.ok(name in membersOf(definition.defaults), `${type}: ${name}`);
      if (credentials) assert.deepEqual(Object.keys(membersOf(definition.credentials)), Object.keys(credentials));
      if (group === "config") continue;
      const literals = ["icon", "inputs", "outputs"].map((key) => definition[key].value);
      assert.deepEqual(literals, [`${type}.svg`, 1, outputs.length]);
      assert.match(definition.color.value, /^#/);
    }
  });
});
