const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { parse } = require("csv-parse/sync");
const fc = require("fast-check");
const { readCodeMetrics } = require("../../../dist/src/report/metrics/read");
const { tempDir } = require("../../support/cleanup");
const { deploy, startNode } = require("../../support/flow");
const { elementsOf, tagsOf, textsOf } = require("../../support/markup");
const { example } = require("../../support/project");
const { startWebServer } = require("../../support/web-server");

const fixture = (name) => path.join(__dirname, "fixtures", `${name}.xml`);
const [report, trend, documentation] = ["report", "trend", "documentation"].map((name) =>
  fs.readFileSync(fixture(name), "utf8"),
);
const pairs = (file, query) => readCodeMetrics(file, query).rows.map(({ label, value }) => `${label} ${value}`);

describe("a CodeMetricsReport", () => {
  it("is ranked by any metric at any level", () => {
    assert.deepEqual(pairs(report), ["Scale 12", "Beacon 7", "Ring<T> 3"]);
    assert.deepEqual(pairs(report, { metric: "maintainability index", order: "ascending", top: 2 }), [
      "Scale 56",
      "Beacon 77",
    ]);
    assert.deepEqual(pairs(report, { metric: "SourceLines", level: "namespace" }), [
      "Bench.Radio 300",
      "Bench.Devices 160",
    ]);
    assert.deepEqual(pairs(report, { level: "assembly" }), ["Bench 22"]);
    assert.throws(() => pairs(report, { metric: "lines" }), { code: "LAB_BAD_SETTING", message: /of: SourceLines\.$/ });
  });

  it("gives a member its place and all its metrics, and does not count accessors again", () => {
    const { rows } = readCodeMetrics(report, { level: "member" });
    assert.equal(rows.length, 2);
    assert.deepEqual(rows[0], {
      ...{ label: "double Scale.Read(int samples)", value: 11, kind: "method", file: "C:\\bench\\Scale.cs", line: 12 },
      ...{ assembly: "Bench", namespace: "Bench.Devices", type: "Scale" },
      ...{ MaintainabilityIndex: 48, CyclomaticComplexity: 11, SourceLines: 90 },
    });
  });

  it("names the namespace that the older tool leaves blank", () => {
    const metrics = '<Metrics><Metric Name="CyclomaticComplexity" Value="3" /></Metrics>';
    const file = `<CodeMetricsReport><Namespace Name="">${metrics}</Namespace></CodeMetricsReport>`;
    assert.deepEqual(pairs(file, { level: "namespace" }), ["<global namespace> 3"]);
  });

  it("may be the older tool's, with its thousands separators", () => {
    for (const value of ["1,669", "1.669", "1\u00a0669"]) {
      const module = `<Module Name="a.dll"><Metrics><Metric Name="LinesOfCode" Value="${value}"/></Metrics></Module>`;
      const file = `<CodeMetricsReport><Targets><Target><Modules>${module}</Modules></Target></Targets></CodeMetricsReport>`;
      assert.deepEqual(pairs(file, { level: "assembly" }), ["a.dll 1669"]);
    }
  });
});

describe("an NDepend trend file", () => {
  const times = (file, query) =>
    readCodeMetrics(file, { metric: "lines of code", runs: "history", ...query }).rows.map(
      ({ timestamp }) => timestamp,
    );
  const dated = (...dates) => trend.replace(/D="[^"]*"/g, () => `D="${dates.shift()}"`);

  it("gives its latest run by date, with the change since the one before", () => {
    assert.deepEqual(pairs(trend, { order: "descending" }), [
      "# Lines of Code 460",
      "Percentage Debt (Metric) 6.1",
      "# Types 3",
    ]);
    const timestamp = new Date(2024, 9, 16, 13, 30).getTime();
    assert.deepEqual(readCodeMetrics(trend.replace("6.1", "6,1"), { metric: "Percentage Debt (Metric)" }).rows, [
      { label: "Percentage Debt (Metric)", value: 6.1, unit: "%", change: -0.3, timestamp, run: "v1.1" },
    ]);
  });

  it("gives its history oldest first, across blocks with other columns", () => {
    const expected = [new Date(2024, 8, 30, 0, 5), new Date(2024, 9, 3, 12, 15, 24), new Date(2024, 9, 16, 13, 30)].map(
      Number,
    );
    assert.deepEqual(times(trend), expected);
    assert.deepEqual(times(trend, { top: 2 }), expected.slice(1));
    assert.deepEqual(pairs(trend, { metric: "types", runs: "history" }), ["# Types 3"]);
  });

  it("does not guess between day and month", () => {
    const first = new Date(2024, 1, 1).getTime();
    assert.equal(times(dated("01/02/2024", "13/02/2024", "03/02/2024"))[0], first);
    assert.equal(times(dated("01.02.2024 00:00", "02.02.2024", "2024-02-03 10:00:00"))[0], first);
    const doubtful = dated("01/02/2024", "02/02/2024", "03/02/2024");
    assert.throws(() => times(doubtful), { code: "LAB_BAD_INPUT", message: /"01\/02\/2024".*Set "Dates"/ });
    assert.equal(times(doubtful, { dateOrder: "day-first" })[0], first);
    assert.throws(() => times(dated("2/30/2024", "soon", "")), { code: "LAB_BAD_INPUT", message: /no valid date/ });
  });
});

describe(".NET documentation", () => {
  it("becomes members with plain text and typed parameters", () => {
    const [type, { id, ...method }] = readCodeMetrics(documentation).rows;
    assert.deepEqual([type.label, type.kind, id[0]], ["Bench.Scale", "type", "M"]);
    assert.deepEqual(method, {
      label: "Bench.Scale.Read<T>",
      kind: "method",
      assembly: "Bench",
      summary: "Reads a Bench.Scale samples times, or gives null.\nNeeds samples < 80.",
      parameters: [
        { name: "samples", description: "How many.", type: "System.Int32", typeIsGuess: true },
        {
          name: "tags",
          description: "Such as <b>this</b>.",
          type: "System.Collections.Generic.Dictionary<System.String, T>",
          typeIsGuess: true,
        },
      ],
      typeParameters: [{ name: "T", description: "A tag." }],
      returns: "Grams.",
      exceptions: [{ name: "System.TimeoutException", description: "No answer." }],
      remarks: "",
      example: "if (ready)\n    Read(8);",
    });
  });

  const rowsOf = (members) => {
    const elements = Object.entries(members).map(([id, content]) => `<member name="${id}">${content}</member>`);
    return readCodeMetrics(`<doc><members>${elements.join("")}</members></doc>`).rows;
  };
  const labelsOf = (...ids) => rowsOf(Object.fromEntries(ids.map((id) => [id, ""]))).map(({ label }) => label);

  it("writes generic types as C# does, with the names that their comments give", () => {
    const rows = rowsOf({
      "T:A.Map`2":
        '<typeparam name="TKey"/><typeparam name="TValue"/><summary>Holds a <see cref="T:A.Box`1"/>.</summary>',
      "M:A.Map`2.Cursor`1.Find``1(System.Func{`1,`2,``0[0:,0:]}@)": '<param name="test"/>',
      "M:A.Map`2.System#IDictionary{TKey@TValue}#Clear": "",
    });
    assert.deepEqual(
      rows.map(({ label }) => label),
      [
        "A.Map<TKey, TValue>",
        "A.Map<TKey, TValue>.Cursor<V>.Find<U>",
        "A.Map<TKey, TValue>.System.IDictionary<TKey, TValue>.Clear",
      ],
    );
    assert.equal(rows[0].summary, "Holds a A.Box<T>.");
    assert.deepEqual(rows[1].parameters, [{ name: "test", description: "", type: "System.Func<TValue, V, U[,]>&" }]);
  });

  it("tells overloads apart by their types, as briefly as it can", () => {
    assert.deepEqual(labelsOf("M:B.#ctor", "M:B.#ctor(System.Int32)", "M:B.Stop(System.Int32)"), [
      "B.#ctor()",
      "B.#ctor(Int32)",
      "B.Stop",
    ]);
    assert.deepEqual(labelsOf("M:B.Set(X.Timer)", "M:B.Set(Y.Timer)"), ["B.Set(X.Timer)", "B.Set(Y.Timer)"]);
    assert.deepEqual(labelsOf("M:B.op_Implicit(B)~System.Int32", "M:B.op_Implicit(B)~System.Double"), [
      "B.op_Implicit(B): Int32",
      "B.op_Implicit(B): Double",
    ]);
  });

  it("marks a parameter's type as a guess where only its place gives it", () => {
    const two = '<param name="label">l</param><param name="count">c</param>';
    const rows = rowsOf({ "M:B.A(System.Int32,System.String)": two, "M:B.B(X,X,X)": two, "M:B.C(X,Y,Z)": two });
    const firsts = rows.map(({ parameters: [{ type, typeIsGuess }] }) => [type, typeIsGuess]);
    assert.deepEqual(firsts, [
      ["System.Int32", true],
      ["X", undefined],
      [undefined, undefined],
    ]);
  });
});

describe("lab-code-metrics", () => {
  it("reads the usual encodings alike", () => {
    const declaring = (encoding) => report.replace("utf-8", encoding);
    const utf16 = Buffer.from(`\uFEFF${declaring("utf-16")}`, "utf16le");
    const files = [
      utf16,
      utf16.subarray(2),
      Buffer.from(utf16).swap16(),
      Buffer.from(declaring("windows-1252"), "latin1"),
    ];
    files.push(Buffer.from(`\uFEFF${report.replaceAll("\n", "\r\n")}`), Buffer.from(declaring("utf-16")));
    files.push(Buffer.from(report, "latin1"), Buffer.concat([Buffer.from(report), Buffer.of(0xe9)]));
    for (const file of files) assert.equal(pairs(file, { level: "member" })[1], "double Scale.Größe 1");
    assert.throws(() => pairs(utf16.toString()), { code: "LAB_BAD_INPUT", message: /as a Buffer/ });
  });

  it("refuses a file that is cut off anywhere", () => {
    const cut = fc
      .constantFrom(report, trend, documentation)
      .chain((file) => fc.nat(file.lastIndexOf("</")).map((end) => file.slice(0, end)));
    fc.assert(fc.property(cut, (file) => assert.throws(() => readCodeMetrics(file), { code: "LAB_BAD_INPUT" })));
  });

  it("names a merge conflict, and a file that a crash filled with zeros", () => {
    assert.throws(() => readCodeMetrics(`<<<<<<< HEAD\n${trend}\n=======\n${trend}\n>>>>>>> main\n`), /merge conflict/);
    assert.throws(() => readCodeMetrics(Buffer.from(report).fill(0, 0, 600)), /zero bytes, so it is damaged/);
  });

  it("neither fetches nor expands entities", async () => {
    const { url, requests } = await startWebServer({ "*": "fetched" });
    const entities = `<!ENTITY a SYSTEM "${url}/a"><!ENTITY b SYSTEM "file://${fixture("trend")}"><!ENTITY c "expanded">`;
    const payload = documentation
      .replace("<doc>", `<!DOCTYPE doc SYSTEM "${url}/dtd" [${entities}]><doc>`)
      .replace("A load", "&a;&b;&c;&#65;");
    const sent = await (await startNode("lab-code-metrics")).one({ payload });
    assert.deepEqual([sent.payload[0].summary, requests], ["&a;&b;&c;A cell, to ±1 µg.", []]);
  });

  it("keeps markup and formulas as text in its tables", async () => {
    const node = await startNode("lab-code-metrics");
    const payload = report.replace('"Beacon"', '"=cmd|&lt;script&gt;"');
    const { payload: html, metrics } = await node.one({ payload, output: "html" });
    assert.deepEqual(tagsOf(html), ["table", "thead", "tr", "th", "tbody", "td"]);
    assert.deepEqual(textsOf(html, "th"), ["name", "namespace", ...metrics]);
    assert.ok(textsOf(html, "td").includes("=cmd|<script>"));
    assert.deepEqual(parse((await node.one({ payload, output: "csv" })).payload)[2], [
      "'=cmd|<script>",
      "Bench.Radio",
      "77",
      "7",
      "300",
    ]);
    assert.match(
      (await node.one({ payload: trend, output: "csv" })).payload,
      /Code,460,LoC,30,2024-10-16 13:30:00,v1.1/,
    );
  });

  it("runs the example on its own sample", async () => {
    const flow = await deploy(
      example("Code health page", { "health.save": { filename: path.join(tempDir(), "page.html") } }),
    );
    flow.probe("health.try").node.receive({});
    const [{ payload }] = await flow.probe("health.save").messages();
    assert.deepEqual([elementsOf(payload, "svg").length, textsOf(payload, "td")[0]], [3, "double Scale.Read()"]);
  });

  it("runs the example: a page of a treemap, badges and a table", async () => {
    const [page, badge] = ["page.html", "debt.svg"].map((name) => path.join(tempDir(), name));
    const flow = await deploy(
      example("Code health page", {
        "health.report": { filename: fixture("report") },
        "health.trend": { filename: fixture("trend") },
        "health.save": { filename: page },
        "health.saveDebt": { filename: badge },
      }),
    );
    for (const id of ["health.start", "health.startDebt"]) flow.probe(id).node.receive();
    for (const id of ["health.save", "health.saveDebt"]) await flow.probe(id).messages();
    const html = fs.readFileSync(page, "utf8");
    assert.deepEqual(
      elementsOf(html, "svg").map(({ attribs }) => attribs["aria-label"]),
      ["maintainability: 74", "lines: 460", undefined],
    );
    assert.ok(
      textsOf(html, "title").some((tip) => /^Bench.Devices › Ring<T>\n40 lines.*\nMaintainabilityIndex: 88/.test(tip)),
    );
    assert.equal(textsOf(html, "td")[0], "double Scale.Read(int samples)");
    assert.deepEqual(textsOf(fs.readFileSync(badge, "utf8"), "title"), ["debt: 6.1%"]);
  });
});
