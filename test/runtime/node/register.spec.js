// The editor's routes, on a Node-RED that has logins.
const assert = require("node:assert/strict");
const { startNodeRed } = require("../../peers/support/node-red-process");
const { afterTest } = require("../../support/cleanup");

describe("a node's actions, with adminAuth", () => {
  it("need the permission labkit.write", async () => {
    const { hashSync } = require(require.resolve("bcryptjs", { paths: [require.resolve("node-red")] }));
    const permissions = { reader: "read", operator: ["read", "labkit.write"] };
    const users = Object.entries(permissions).map(([username, granted]) => ({
      username,
      password: hashSync("secret", 4),
      permissions: granted,
    }));
    const nodeRed = await startNodeRed({ settings: { adminAuth: { type: "credentials", users } } });
    afterTest(() => nodeRed.stop());
    const post = (route, body, headers) =>
      fetch(`${nodeRed.url}/${route}`, {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify(body),
      });
    const statusFor = async (username) => {
      const login = { client_id: "node-red-editor", grant_type: "password", scope: "", username, password: "secret" };
      const token = username && (await (await post("auth/token", login)).json()).access_token;
      return (await post("labkit/lab-hx710/read", { id: "none" }, token && { authorization: `Bearer ${token}` }))
        .status;
    };
    assert.deepEqual([await statusFor(), await statusFor("reader"), await statusFor("operator")], [401, 401, 200]);
  });
});
