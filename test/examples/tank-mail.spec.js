const assert = require("node:assert/strict");
const { once } = require("node:events");
const { text } = require("node:stream/consumers");
const { SMTPServer } = require("smtp-server");
const { afterTest } = require("../support/cleanup");
const { deploy } = require("../support/flow");
const { example } = require("../support/project");
const { until } = require("../support/wait");

describe('the example "Tank level with an alarm by mail"', () => {
  it("sends one mail for each change of the alarm, to a server that wants a login", async () => {
    const mails = [];
    const server = new SMTPServer({
      disabledCommands: ["STARTTLS"],
      disableReverseLookup: true,
      onAuth: ({ username, password }, _session, done) =>
        password === "secret" ? done(null, { user: username }) : done(new Error("No")),
      async onData(stream, { envelope }, done) {
        mails.push(`${envelope.rcptTo[0].address}: ${/^Subject: (.*)/m.exec(await text(stream))[1]}`);
        done();
      },
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    afterTest(() => new Promise((resolve) => server.close(resolve)));
    const login = { userid: "tank@example.org", password: "secret" };
    const mail = {
      d: false,
      server: "127.0.0.1",
      port: server.server.address().port,
      secure: false,
      name: "me@example.org",
      credentials: login,
    };
    const flow = await deploy(example("Tank level with an alarm by mail", { "tankmail.mail": mail }));
    const measure = (...depths) => depths.forEach((payload) => flow.probe("tankmail.sensor").node.send({ payload }));

    measure(19, 18, 22, 19);
    await until(() => mails.length > 0);
    measure(24, 26, 30);
    await until(() => mails.length > 1);
    assert.deepEqual(mails, ["me@example.org: The tank is low", "me@example.org: The level is fine"]);
    assert.equal(flow.probe("tankmail.subject").outputs[0].length, 2);
  });
});
