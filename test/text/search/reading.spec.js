const assert = require("node:assert/strict");
const fc = require("fast-check");
const { passagesOfFile } = require("../../../dist/src/text/search/read");
const { keywordsOf } = require("../../../dist/src/text/search/terms");
const { pdfOf } = require("./pdf");

const FILLER = "Nothing much happened today. ".repeat(8);
const read = (name, content) => passagesOfFile(Buffer.from(content), name);
const textOf = async (name, content) => (await read(name, content)).map(({ text }) => text).join("|");

describe("reading HTML", () => {
  it("names the line of the file on which each passage starts", () => {
    const markup = fc.constantFrom(
      "<p>",
      "</p>",
      "<a\nhref='x'>",
      "<!--\n-->",
      "<script>\nno</script>",
      "\r\n",
      "&#10;",
      "&amp;\n",
      "<br>",
      "<pre>\n",
      "<h2>",
      "</h2>",
    );
    return fc.assert(
      fc.asyncProperty(fc.array(markup, { minLength: 1, maxLength: 60, size: "max" }), async (parts) => {
        const html = parts.map((part, at) => `${part} w${at}${"x".repeat(50)} `).join("");
        const passages = await read("a.html", html);
        for (const { line, text } of passages) {
          assert.ok(html.split("\n")[line - 1].includes(text.split(/\s/)[0]));
          assert.doesNotMatch(text, /no|href|\n\s*\n/);
        }
        const words = (text) => new Set(text.match(/w\d+x/g));
        assert.deepEqual(words(passages.map(({ text }) => text).join(" ")), words(html));
      }),
    );
  });

  it("puts one line break between blocks, and keeps the indents of code", async () => {
    const html = `<h1>Supply<a href=#s>¶</a></h1>${"<div>\n</div>\n".repeat(15)}<p>The fuse\nis 1.6 A.<pre>a\n  <b>b</b> c</pre><table><tr><td>d<td>e`;
    assert.equal(await textOf("a.html", html), "Supply\nThe fuse is 1.6 A.\na\n  b c\nd e");
  });

  it("leaves menus out, and measures how much of a passage is links", async () => {
    const html = "<title>Log</title><nav>Home</nav><div role=navigation>Next</div><a href=a>four</a> more!";
    assert.deepEqual(await read("a.html", html), [{ line: 1, text: "four more!", section: "Log", linkShare: 0.4 }]);
  });

  it("follows the page's character set, and XHTML's empty elements", async () => {
    assert.equal(await textOf("a.html", Buffer.from('<meta charset="iso-8859-2">\xb3', "latin1")), "ł");
    assert.equal(await textOf("a.xhtml", '<script src="a"/><p>Fuse</p>'), "Fuse");
  });
});

describe("reading Markdown and text", () => {
  const sections = async (name, text) => (await read(name, text)).map(({ section }) => section);

  it("knows the headings above each passage, but not comments in code", async () => {
    const text = `---\ntitle: Log\n---\n${FILLER}\n# A\n${FILLER}\n\`\`\`\n# no\n\`\`\`\n${FILLER}\n## B\n${FILLER}\n# C\nEnd`;
    assert.deepEqual(await sections("a.md", text), ["Log", "Log\nA", "Log\nA\nB", "Log\nC"]);
    assert.deepEqual(await sections("a.rst", `A\n===\n${FILLER}\n\nB\n---\n${FILLER}\n\nC\n===\nEnd`), [
      "A",
      "A\nB",
      "C",
    ]);
  });

  it("reads a log in which a power cut left zero bytes", async () =>
    assert.equal(
      await textOf("a.txt", `${FILLER.repeat(3)}\n${"\0".repeat(900)}Restarted.`),
      `${FILLER.repeat(3)}\nRestarted.`,
    ));

  it("reads MDX without its code for the page", async () => {
    const mdx = [
      'import { Tab } from "x";\nexport const meta = {\n  a: 1,\n};\n',
      '<Tab title="Supply" onClick={() => a > b}\n  style={{ a: 1 }}>\nThe fuse {/* ask */}is `<b>` < 2 A.\n</Tab>\n',
      "import duties apply.\n```js\nimport a from 'b';\n```",
    ].join("\n");
    const text = "Supply\n\nThe fuse is `<b>` < 2 A.\n\nimport duties apply.\n```js\nimport a from 'b';\n```";
    assert.deepEqual(await read("a.mdx", mdx), [{ line: 6, text }]);
  });

  it("keeps the text that an MDX component shows from its properties, on its own line", async () => {
    const mdx =
      '<Run\n  className="wide dark"\n  lang="sh"\n  npm="npm run flash" code={`make -j2\nmake flash`}\n/>\nDone.';
    assert.deepEqual(await read("a.mdx", mdx), [{ line: 4, text: "npm run flash make -j2\nmake flash\n\nDone." }]);
  });
});

describe("reading a PDF", () => {
  it("gives pages and headings, mends hyphens, and knows a table of contents", async () => {
    const filler = Array(8).fill("Nothing much happened today.");
    const contents = Array(10).fill("Supply . . . . . . . . . 2");
    const [first, second] = await read(
      "a.pdf",
      pdfOf([contents, [["Supply", 16], "The trans-", "former hums.", ...filler]]),
    );
    assert.ok(first.linkShare > 0.9);
    assert.deepEqual([second.page, second.line, second.section], [2, 1, "Supply"]);
    assert.match(second.text, /^Supply\nThe transformer hums\.\n/);
  });

  const shownBy = (...lines) => textOf("a.pdf", pdfOf([lines.map((operators) => ({ operators }))]));
  const raised = (text) => `/F 7 Tf 4 Ts (${text}) Tj /F 10 Tf 0 Ts`;

  it("reads the Symbol font's units, and marks a sign that it cannot know", async () => {
    const inFont = (font, code) => `/${font} 10 Tf (${code}) Tj /F 10 Tf`;
    const lines = [
      `(Draws 20 ) Tj ${inFont("Symbol", "m")} (A from 10 k) Tj ${inFont("Symbol", "W")}`,
      `${inFont("Wingdings", "n")} ( Tested ) Tj ${inFont("Wingdings", "o")}`,
    ];
    assert.equal(await shownBy(...lines), "Draws 20 μA from 10 kΩ\n• Tested \ufffd");
  });

  it("keeps a power or a footnote's mark apart from the number before it", async () => {
    const lines = [
      `(It counts to 2) Tj ${raised("15")} ( or 2) Tj ${raised("n-1")} ( on the 3) Tj ${raised("rd")}`,
      `(Drift is 10) Tj ${raised("-6")} ( at 470) Tj ${raised("1")}`,
    ];
    assert.equal(await shownBy(...lines), "It counts to 2¹⁵ or 2^(n-1) on the 3rd\nDrift is 10⁻⁶ at 470¹");
    assert.deepEqual(keywordsOf("The LM358¹ has no I²C"), ["lm358", "1", "no", "i2c"]);
  });

  it("starts a line where the text jumps back, as into a drawing", async () => {
    assert.equal(await shownBy("200 0 Td (Gain 64) Tj -150 0 Td (3 V) Tj"), "Gain 64\n3 V");
  });

  it("puts TeX's loose accents on their letters", async () => {
    assert.equal(await shownBy("[(M\\310) 444 (ossbauer, and it\\302s)] TJ"), "Mössbauer, and it´s");
  });

  it("keeps a word's own hyphen at the end of a line", async () => {
    const lines = ["An on-chip clock, an on-", "chip digital-", "to-analog con-", "verter."];
    assert.equal(await textOf("a.pdf", pdfOf([lines])), "An on-chip clock, an on-chip digital-to-analog converter.");
  });

  it("says why it gives no text", async () => {
    await assert.rejects(read("a.pdf", pdfOf([[]])), { code: "LAB_BAD_INPUT", message: /as with a scan/ });
    await assert.rejects(read("a.pdf", "<html>Log in</html>"), { code: "LAB_BAD_INPUT", message: /cannot be read/ });
  });
});
