const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const fc = require("fast-check");
const { checkLinks } = require("../../../dist/src/web/links/check");
const { readDocument } = require("../../../dist/src/web/links/extract");
const { srcsetLinks } = require("../../../dist/src/web/links/html");
const { writeTree } = require("../../support/tree");
const { pageLinking } = require("../../support/web-server");
const LOADED = require("./loaded");

function check(files, site = {}, options = {}) {
  return checkLinks({ site: { localDir: writeTree(files), ...site }, ...options });
}

async function reasons(...args) {
  return Object.fromEntries((await check(...args)).broken.map(({ url, reason }) => [url, reason]));
}

async function linksOf(content, kind = "html", contentType = undefined) {
  const file = { href: "https://site.test/", kind, bytes: Buffer.from(content), contentType };
  return (await readDocument(file, async () => {})).links.map((link) => link.replace(file.href, ""));
}

describe("finding links", () => {
  const cases = [
    ["links, images and scripts", '<a href=a></a><IMG SRC="b"><script src=c></script><link href=d>', "a b c d"],
    ["media", "<video src=a poster=b><source src=c><track src=d></video><object data=e></object>", "a b c d e"],
    ["srcset", '<img srcset="a 1x,b,c.png 2x, d"><link imagesrcset="e 100w">', "a b,c.png d e"],
    ["styles", `<p style="background:url(a)"></p><style>@import "b"; i{x:URL( 'c' )}</style>`, "a b c"],
    ["a refresh", `<meta http-equiv=Refresh content="0; URL='a'"><meta property=og:image content=b>`, "a b"],
    ["entities and white space", '<a href=" a?x=1&amp;y=2&copy=3\n">', "a?x=1&y=2&copy=3"],
    ["the first base, wherever it stands", "<a href=a></a><base target=x><base href=/sub/><base href=/no/>", "sub/a"],
    ["nothing in comments or scripts", '<!-- <a href=x> --><script>"<a href=y>"</script><a href=a>', "a"],
    ["nothing in a template", '<template><a href="{{x}}"></a></template><a href=a>', "a"],
    ["no hint or inline data", '<link rel=preconnect href=//x><img src="data:,x"><a href=""><a href=a>', "a"],
    ["a link without its password", '<a href="https://me:secret@site.test/a">', "a"],
  ];
  for (const [name, html, expected] of cases) {
    it(`finds ${name}`, async () => assert.deepEqual(await linksOf(html), expected.split(" ")));
  }

  for (const { name, content, kind = "html", loads } of LOADED) {
    it(`finds what a browser loads: ${name}`, async () => {
      const links = (await linksOf(content, kind)).filter((link) => !link.startsWith("#"));
      assert.deepEqual(links.sort(), loads);
    });
  }

  it("finds every image of an image-set, and no other string", () => {
    const option = fc.tuple(
      fc.stringMatching(/^[a-z]{1,6}$/),
      fc.constantFrom('"@"', "'@'", "url(@)", 'url( "@" )', '/* "x" */"@"'),
      fc.constantFrom("", " 2x", ' type("image/avif")', " calc(1x * (2))"),
    );
    return fc.assert(
      fc.asyncProperty(fc.uniqueArray(option, { selector: ([name]) => name }), async (options) => {
        const set = options.map(([name, form, rest]) => form.replace("@", name) + rest).join(",");
        const found = await linksOf(`a{background:image-set(${set}),"no";content:"no"}`, "css");
        assert.deepEqual(
          found,
          options.map(([name]) => name),
        );
      }),
    );
  });

  it("reads CSS as tokens, with escapes", async () => {
    const css = String.raw`/* url(x) */ a{content:"url(y)";b:url(a\ b\29 .png);c:url(#id);d:url("c(1).png")}`;
    assert.deepEqual(await linksOf(css, "css"), ["a%20b).png", "c(1).png"]);
  });

  it("sends a path as UTF-8 and a query in the page's character set", async () => {
    const latin = Buffer.from('<a href="\xe9\x80?\xe9&#x3b1;">', "latin1");
    assert.deepEqual(await linksOf(latin), ["%C3%A9%E2%82%AC?%E9%26%23945%3B"]);
    const japanese = Buffer.from('<meta charset=Shift_JIS><a href="\x93\xfa?\x93\xfa">', "latin1");
    assert.deepEqual(await linksOf(japanese), ["%E6%97%A5?%93%FA"]);
  });

  it("believes a byte-order mark before the header, and the header before the page", async () => {
    const header = "text/html; charset=windows-1251";
    const page = Buffer.from('<meta charset=utf-8><a href="\xe6">', "latin1");
    assert.deepEqual(await linksOf(page, "html", header), ["%D0%B6"]);
    assert.deepEqual(await linksOf(Buffer.from('\uFEFF<a href="ж">', "utf16le"), "html", header), ["%D0%B6"]);
  });

  it("splits any srcset into its URLs", () => {
    const candidate = fc.tuple(fc.stringMatching(/^[a-z][a-z,./]{0,8}[a-z]$/), fc.constantFrom("", " 2x", "\n640w"));
    fc.assert(
      fc.property(fc.array(candidate), (candidates) => {
        const urls = candidates.map(([url]) => url);
        assert.deepEqual(srcsetLinks(candidates.map((parts) => parts.join("")).join(", ")), urls);
      }),
    );
  });

  it("finds a link before any jumble of markup", () => {
    const pieces = ["<a href=", "<style>", "url(", '"', "\\", "\\d800 ", "%", "//[", "<base href=", ">", "é?é", "/*"];
    const jumble = fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((parts) => parts.join(""));
    return fc.assert(
      fc.asyncProperty(jumble, async (text) => {
        const [first] = await linksOf(Buffer.from(`<a href="https://site.test/a">${text}`, "latin1"));
        assert.equal(first, "a");
      }),
    );
  });
});

describe("checking a folder", () => {
  it("lists a broken URL once, with every page that holds it, linked to or not", async () => {
    const result = await check({
      "index.html": pageLinking("gone.html", "gone.html#a", "mailto:a@site.test", "https://other.test/"),
      "deep/orphan.html": pageLinking("../gone.html", "/"),
    });
    assert.deepEqual(result.broken, [
      { url: "/gone.html", pages: ["/deep/orphan.html", "/index.html"], reason: "not found" },
    ]);
    assert.deepEqual([result.clean, result.pages, result.skipped], [false, 2, 2]);
  });

  it("sees names as a Linux host does", async () => {
    const good = ["docs", "docs/?q=1", "docs//a b.png", "docs\\a%20b.png", "caf%C3%A9.html", "100%25.txt", "app/"];
    const bad = ["Docs/", "docs/A b.png", "cafe\u0301.html", "100%.txt", "docs%2Findex.htm", "empty/", "café.html/"];
    const files = ["docs/index.htm", "docs/a b.png", "café.html", "100%.txt", "empty/x", "app/index.php"];
    const site = { ...Object.fromEntries(files.map((file) => [file, ""])), "index.html": pageLinking(...good, ...bad) };
    assert.deepEqual(await reasons(site), {
      "/Docs/": "letter case differs: the file is docs/index.htm",
      "/docs/A b.png": "letter case differs: the file is docs/a b.png",
      "/cafe\u0301.html": "accents are encoded differently: the file is café.html",
      "/100%.txt": "invalid percent-encoding: write % as %25, and other characters in UTF-8",
      "/docs%2Findex.htm": "not found: %2F does not separate folders",
      "/empty/": "the folder has no index page",
      "/café.html/": "not found",
    });
  });

  it("checks fragments against ids and names", async () => {
    const good = ["#here", "#", "#top", "#/route", "b/#old", "b#gr%C3%B6%C3%9Fe", "b/#größe:~:text=x", "c.pdf#page=2"];
    const files = {
      "index.html": `<h1 id=here></h1>${pageLinking(...good, "#Here", "b/#here")}`,
      "b/index.html": "<a name=old></a><p id=größe>",
      "c.pdf": "",
    };
    assert.deepEqual(await reasons(files), {
      "/b/#here": 'the page has no anchor "here"',
      "/index.html#Here": 'the page has no anchor "Here"',
    });
  });

  it("follows style sheets, each from its own folder", async () => {
    const { broken } = await check({
      "index.html": "<link rel=stylesheet href=css/a.css?v=2>",
      "css/a.css": '@import "b.css";',
      "css/b.css": '@import "a.css"; p { background: url(../gone.png) }',
    });
    assert.deepEqual(broken, [{ url: "/gone.png", pages: ["/css/b.css"], reason: "not found" }]);
  });

  it("condemns links that only work for their author, or for nobody", async () => {
    const found = await reasons({ "index.html": pageLinking("file:///home/me/a.png", "C:\\a.png", "http://[") });
    assert.deepEqual(Object.values(found).sort(), [
      "not a valid URL",
      ...Array(2).fill("points to a file on the author's computer"),
    ]);
  });

  it("looks up the address that the folder is published at", async () => {
    const links = ["https://me.test/lab", "http://me.test/lab/gone", "/lab/index.html", "/laboratory", "../"];
    const result = await check({ "index.html": pageLinking(...links) }, { publishedAt: "https://me.test/lab" });
    assert.deepEqual(
      result.broken.map(({ url }) => url),
      ["http://me.test/lab/gone"],
    );
    assert.deepEqual(
      result.unverified.map(({ url }) => url),
      ["/", "/laboratory"],
    );
    assert.match(result.unverified[0].reason, /^leaves the published folder \/lab\/: turn on "External links"/);
  });

  it("condemns a site that was built for the root and is published in a folder", async () => {
    const files = { "index.html": '<link rel=stylesheet href="/style.css">', "style.css": "" };
    assert.deepEqual(await reasons(files, { publishedAt: "https://me.test/lab/" }), {
      "/style.css": "leaves the published folder /lab/: the file is at /lab/style.css",
    });
  });

  it("does not close the gate for a link that no visitor follows", async () => {
    const canonical = (href) => `<link rel=canonical href="${href}">`;
    const result = await check({
      "a.html": canonical("file:///srv/a.html"),
      "b.html": canonical("gone.html"),
      "c.html": pageLinking("gone.html"),
      "d.html": canonical("gone.html") + "<link rel=alternate href=feed.xml><link rel=schema.DC href=terms>",
    });
    assert.deepEqual(
      result.broken.map(({ url }) => url),
      ["/feed.xml", "/gone.html"],
    );
    assert.deepEqual(
      result.unverified.map(({ url }) => url),
      ["file:///srv/a.html"],
    );
    assert.match(result.unverified[0].reason, /no visitor follows/);
  });

  it("reads XHTML as XML, and the same text as HTML otherwise", async () => {
    const page = '<html><head><script src="a.js"/></head><body><a href="gone.html"/><p id="p"/></body></html>';
    const site = (name) => ({ [name]: page, "a.js": "", "b.html": pageLinking(`${name}#p`) });
    assert.deepEqual(Object.keys(await reasons(site("index.xhtml"))), ["/gone.html"]);
    assert.deepEqual(Object.keys(await reasons(site("index.html"))), ["/index.html#p"]);
  });

  it("finds no anchor inside a shadow root", async () => {
    const shadow = '<template shadowrootmode=open><p id=in></p><svg><use href="#icon"/></svg></template>';
    const found = await reasons({ "index.html": `<div>${shadow}<p id=out></div>${pageLinking("#in", "#out")}` });
    assert.deepEqual(Object.keys(found), ["/index.html#in"]);
  });

  it("leaves an anchor open where the page forwards by script", async () => {
    const { clean, unverified } = await check({
      "index.html": pageLinking("old.html#a"),
      "old.html": '<meta http-equiv=refresh content="0;url=./"><script>location = "./" + location.hash</script>',
    });
    assert.deepEqual([clean, unverified.map(({ url }) => url)], [true, ["/old.html#a"]]);
  });

  it("names mistyped and missing schemes, and leaves those of other programs alone", async () => {
    const mistyped = [
      "htp://a.test",
      "hhttps://a.test",
      "htpt://a.test",
      "ttps://a.test",
      "mialto:a@a.test",
      "email:a@a.test",
      "http://https://a.test",
    ];
    const missing = [
      "www.a.test/b",
      "https//a.test",
      "http;//a.test",
      "localhost:1880/ui",
      "example.org:8080",
      "me@a.test",
    ];
    const fine = ["tel:+1555", "sftp://a.test", "ftps://a.test", "web+lab:x", "about:blank"];
    for (const [links, pattern] of [
      [mistyped, /^mistyped scheme/],
      [missing, /needs (https|mailto)|lacks http/],
    ]) {
      const found = Object.values(await reasons({ "index.html": pageLinking(...links) }));
      assert.deepEqual(
        found.map((reason) => pattern.test(reason)),
        links.map(() => true),
      );
    }
    const result = await check({ "index.html": pageLinking(...fine, "kicad:open") });
    assert.deepEqual([result.clean, result.skipped, result.unverified[0].reason], [true, 5, "unknown scheme kicad:"]);
  });

  it("reports links to localhost, and condemns a page that loads from there", async () => {
    const links = ["http://localhost:1880/", "http://127.0.0.1/", "http://[::1]/", "http://192.168.1.9/"];
    const files = { "index.html": `${pageLinking(...links)}<img src="http://localhost:4000/a.png">` };
    const { broken, unverified } = await check(files);
    assert.deepEqual(
      unverified.map(({ url }) => url),
      links.toSorted(),
    );
    assert.deepEqual(
      broken.map(({ url }) => url),
      ["http://localhost:4000/a.png"],
    );
    assert.match(broken[0].reason, /localhost/);
    assert.equal((await check(files, {}, { allowPrivate: true })).skipped, 5);
  });

  it("excludes any kind of link on request", async () => {
    const files = { "index.html": pageLinking("file:///a", "htp://b", "#L12") };
    assert.deepEqual(await reasons(files, {}, { exclude: ["file:", "htp:", "#L"] }), {});
  });

  it("takes clean URLs and exclusions on request", async () => {
    const files = { "index.html": pageLinking("about", "cgi-bin/a b.pl"), "about.html": "" };
    assert.deepEqual(Object.keys(await reasons(files)), ["/about", "/cgi-bin/a b.pl"]);
    assert.deepEqual(await reasons(files, { cleanUrls: true }, { exclude: ["/cgi-bin/* b"] }), {});
  });

  it("follows symbolic links only inside the folder", async () => {
    const outer = writeTree({ "site/index.html": pageLinking("now/a.png", "out.txt"), "site/v2/a.png": "", out: "" });
    const localDir = path.join(outer, "site");
    const links = { now: "v2", "out.txt": "../out", "v2/up": "..", "v2/self": ".", dangling: "nowhere" };
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(localDir, name));
    const { broken } = await checkLinks({ site: { localDir } });
    assert.deepEqual(broken, [
      {
        url: "/out.txt",
        pages: ["/index.html"],
        reason: "not published: out.txt is a symbolic link that leaves the folder",
      },
    ]);
  });

  it("never calls a site clean that it did not read", async () => {
    await assert.rejects(check({ "notes.txt": "" }), { code: "LAB_BAD_SETTING", message: /no HTML page/ });
    await assert.rejects(check({ "a.html": "" }, {}, { exclude: ["*"] }), { code: "LAB_BAD_SETTING" });
    await assert.rejects(check({}, { localDir: path.join(writeTree({}), "gone") }), { code: "LAB_FILE" });
    await assert.rejects(check({ "a.html": "", "b.html": "" }, {}, { maxPages: 1 }), { code: "LAB_LIMIT" });
  });
});
