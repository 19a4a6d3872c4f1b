const assert = require("node:assert/strict");
const fc = require("fast-check");
const { readXmlRpc } = require("../../../dist/src/web/xmlrpc/read");
const { writeCall } = require("../../../dist/src/web/xmlrpc/write");
const { deploy, nodeOf, startNode } = require("../../support/flow");
const { example } = require("../../support/project");
const { startWebServer } = require("../../support/web-server");

const answer = (value) => `<methodResponse><params><param><value>${value}</value></param></params></methodResponse>`;
const read = async (value) => (await readXmlRpc(answer(value))).params[0];
const write = (params, types) => writeCall("m", params, { types, maxBytes: 1e7 });
const written = async (value, type) =>
  /<param><value>(.*)<\/value><\/param>/s.exec(await write([value], type && [type]))[1];

describe("XML-RPC values", () => {
  it("are read as servers write them", async () => {
    const cases = [
      [" no type\r\n", " no type\n"],
      ["\n <i4> +7 </i4>\n", 7],
      ["<string/>", ""],
      ["<string><![CDATA[<&>]]>&amp;&#13;</string>", "<&>&\r"],
      ["<ex:i8>9007199254740993</ex:i8>", 9_007_199_254_740_993n],
      ["<ex:nil/>", null],
      ["<double>-inf</double>", -Infinity],
      ["<boolean>0</boolean>", false],
      ["<array><data/></array>", []],
      ["<base64>\nAAEC\r\n/w==\n</base64>", Buffer.of(0, 1, 2, 255)],
      ["<dateTime.iso8601>19980717T14:08:55</dateTime.iso8601>", new Date("1998-07-17T14:08:55Z")],
      ["<dateTime.iso8601>1998-07-17T14:08:55.5+0230</dateTime.iso8601>", new Date("1998-07-17T11:38:55.5Z")],
      ["<dateTime.iso8601>00000000T00:00:00Z</dateTime.iso8601>", null],
      ["<struct><member><value>1</value><name>__proto__</name></member></struct>", JSON.parse('{"__proto__": "1"}')],
    ];
    for (const [xml, value] of cases) assert.deepEqual(await read(xml), value, xml);
  });

  it("are refused where they are not what they claim", async () => {
    const wrong = [
      "<int>1.5</int>",
      "<int/>",
      "<double>1,5</double>",
      "<base64>%</base64>",
      "<b>1</b>",
      "<i4>1</i4><i4>2</i4>",
    ];
    wrong.push("<dateTime.iso8601>20230230T00:00:00</dateTime.iso8601>", "<dateTime.iso8601>soon</dateTime.iso8601>");
    for (const xml of wrong) await assert.rejects(read(xml), /no valid|holds/, xml);
    const whole = answer("<struct><member><name>a</name><value><nil/></value></member></struct>");
    for (let end = 0; end < whole.length - 1; end++)
      await assert.rejects(readXmlRpc(whole.slice(0, end)), undefined, whole.slice(0, end));
  });

  it("are written as the specification has them", async () => {
    assert.equal(await written(2 ** 31), "<double>2147483648.0</double>");
    assert.equal(await written(1.5e-7), "<double>0.00000015</double>");
    assert.equal(await written(" 14070000", "double"), "<double>14070000.0</double>");
    assert.equal(await written(0, "dateTime"), "<dateTime.iso8601>19700101T00:00:00</dateTime.iso8601>");
    assert.equal(await written(Float32Array.of(1)), "<array><data><value><double>1.0</double></value></data></array>");
    assert.equal(await written({ gone: undefined }), "<struct></struct>");
    await assert.rejects(write([1, { a: [NaN] }]), /Parameter 2.a\[0\] is NaN/);
    await assert.rejects(write(["\x1b"]), /in a Buffer/);
    await assert.rejects(write([1.5], ["int"]), /whole number/);
    await assert.rejects(write([new Map()]), /is a Map/);
    const loop = [];
    loop.push(loop);
    await assert.rejects(write(loop), { code: "LAB_LIMIT" });
  });

  it("come back as they were written", async () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    const scalar = fc.oneof(
      number,
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
      fc.string({ unit: "grapheme" }),
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        scalar,
        fc.array(tie("value"), { maxLength: 4 }),
        fc.dictionary(fc.string(), tie("value"), { maxKeys: 4, noNullPrototype: true }),
      ),
    }));
    const property = async (params) => assert.deepEqual((await readXmlRpc(await write(params))).params, params);
    await fc.assert(fc.asyncProperty(fc.array(value, { maxLength: 3 }), property), { seed: 1 });
    await property([`a${"😀&".repeat(70_000)}`, Buffer.alloc(200_000, "long")]);
  });
});

describe("lab-xmlrpc", () => {
  it("names each way in which a server can fail, and follows no redirect", async () => {
    const fault =
      "<member><name>faultCode</name><value><int>4</int></value></member><member><name>faultString</name><value>Too many.</value></member>";
    const server = await startWebServer({
      "/fault": `<methodResponse><fault><value><struct>${fault}</struct></value></fault></methodResponse>`,
      "/page": "<!doctype html><html><p>Welcome",
      "/moved": [302, { location: "/elsewhere" }],
      "/locked": [401, { "www-authenticate": 'Digest realm="x"' }],
      "/large": (_request, response) => void response.write("x".repeat(3000)),
      "/blank": (_request, response) =>
        void response.end("<methodResponse><params><param><value><int/></value></param></params></methodResponse>"),
      "/stalled": (_request, response) => void response.write("<methodResponse>"),
      "/broken": (_request, response) => void response.write("<methodResponse>", () => response.destroy()),
    });
    const cases = {
      fault: ["LAB_XMLRPC_FAULT", /^"m" gave fault 4: Too many\.$/],
      page: ["LAB_XMLRPC_SERVER", /not XML-RPC: it starts with "<html>".*URL's path/],
      blank: ["LAB_XMLRPC_SERVER", /no valid <int>.*server wrote a faulty answer/],
      moved: ["LAB_XMLRPC_SERVER", /302 Found, to \/elsewhere/],
      missing: ["LAB_XMLRPC_SERVER", /404.*RPC2/],
      locked: ["LAB_XMLRPC_AUTH", /wants a Digest login/],
      large: ["LAB_LIMIT", /larger than 2 kB/],
      stalled: ["LAB_LIMIT", /did not finish in 0.05 s/],
      broken: ["LAB_XMLRPC_CONNECTION", /connection/],
    };
    const nodeFor = (id) =>
      nodeOf("lab-xmlrpc", {
        id,
        url: `${server.url}/${id}`,
        method: "m",
        maxSize: 0.002,
        timeout: id === "stalled" ? "50 ms" : 60,
      });
    const flow = await deploy(Object.keys(cases).map(nodeFor));
    for (const [id, [code, message]] of Object.entries(cases)) await flow.probe(id).refuses({}, code, message);
    assert.ok(!server.requests.some((request) => request.includes("elsewhere")));
  });

  it("takes no server from a message", async () => {
    const server = await startWebServer({ "*": answer("1") });
    await (await startNode("lab-xmlrpc")).refuses({ url: server.url, method: "m" }, "LAB_BAD_SETTING", /No URL/);
  });

  it("writes a fault that a flow asks for, with its text kept as text", async () => {
    const node = await startNode("lab-xmlrpc", { action: "respond" });
    const faultOf = async (fault) => (await readXmlRpc((await node.one({ fault })).payload)).fault;
    assert.deepEqual(await faultOf({ faultCode: 4, faultString: "</string>" }), {
      faultCode: 4,
      faultString: "</string>",
    });
    assert.deepEqual(await faultOf("Busy"), { faultCode: -32_500, faultString: "Busy" });
    await node.refuses({ fault: 4 }, "LAB_BAD_INPUT", /msg.fault/);
  });

  it('runs the example "Serve XML-RPC", which answers a wrong call with a fault', async () => {
    const url = `${(await deploy([])).url}/labkit-rpc`;
    const flow = await deploy(example("Serve XML-RPC", { "serve.callSet": { url }, "serve.callGet": { url } }));
    flow.probe("serve.trySet").node.receive({});
    await flow.probe("serve.callSet").messages();
    flow.probe("serve.tryGet").node.receive({});
    assert.equal((await flow.probe("serve.callGet").messages())[0].payload, 21.5);
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "text/xml", connection: "close" },
      body: "<methodCall>",
    });
    assert.deepEqual([response.status, (await readXmlRpc(await response.text())).fault.faultCode], [200, -32_700]);
  });
});
