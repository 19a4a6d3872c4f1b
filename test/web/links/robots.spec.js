const assert = require("node:assert/strict");
const { readRobots } = require("../../../dist/src/web/links/robots");

const ORIGIN = "https://site.test";
const read = (text) => readRobots(ORIGIN, Buffer.from(text));
const allows = (text, path) => read(text).allows(new URL(ORIGIN + path));

describe("robots.txt, by RFC 9309", () => {
  for (const [rule, barred, open] of [
    ["/%7Ejoe", "/~joe", "/joe"],
    ["/~joe", "/%7ejoe", "/~Joe"],
    ["/ツ", "/%e3%83%84", "/%E3%83%85"],
    ["/a%2Fb", "/a%2fb", "/a/b"],
    ["/a?to=https://b", "/a?to=https%3A%2F%2Fb", "/a?to=b"],
    ["/a-%2A.html", "/a-*.html", "/a-b.html"],
    ["/a-%24", "/a-$", "/a-"],
    ["/*.gif$ # pictures", "/a/b.gif", "/a/b.gif?c"],
    ["/a?b[]='c'", "/a?b[]='c'", "/a?b"],
    ["/", "/a", "/robots.txt"],
  ]) {
    it(`bars ${barred} and not ${open} by ${rule}`, () => {
      const text = `\uFEFFUser-Agent: *\r\nDisallow: ${rule}`;
      assert.deepEqual([allows(text, barred), allows(text, open)], [false, true]);
    });
  }

  it("lets no other record end a group, and merges groups of one name", () => {
    const text =
      "user-agent: LABKIT-link-check\nsitemap: /s\nuser-agent: b\ndisallow: /a\nuser-agent: labkit-link-check\ndisallow: /b";
    assert.deepEqual(
      ["/a", "/b", "/c"].map((path) => allows(text, path)),
      [false, false, true],
    );
  });

  it("drops the rule that the size limit cuts", () => {
    const text = "User-agent: *\n#".padEnd(512_000 - "\nDisallow: /".length, ".") + "\nDisallow: /private";
    assert.equal(allows(text, "/a"), true);
  });

  it("obeys Crawl-delay up to 10 s", () => {
    assert.deepEqual(
      [2, 3600].map((seconds) => read(`User-agent: *\nCrawl-delay: ${seconds}`).crawlDelayMs),
      [2000, 10_000],
    );
  });
});
