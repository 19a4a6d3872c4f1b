// Pages, and the files that a browser asks for on loading each. test/peers/links.spec.js holds them against Chromium.
const refresh = (content) => `<meta http-equiv=refresh content="${content}">`;
const styled = (css) => `<style>${css}</style><p>text</p>`;
const xhtml = (body) =>
  `<?xml version="1.0"?><!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "xhtml1-strict.dtd">` +
  `<html xmlns="http://www.w3.org/1999/xhtml"><head><title/></head><body>${body}</body></html>`;

module.exports = [
  ["a refresh parted by a space", refresh("0 url=a"), "a"],
  ["a refresh without url=", refresh(".0, a"), "a"],
  ["a refresh in quotes", refresh("0 ; URL = 'a'b"), "a"],
  ["a refresh to a name that starts with url", refresh("0;urls"), "urls"],
  ["no refresh without a time", refresh("url=a"), ""],
  ["no refresh without a separator", refresh("0url=a"), ""],
  ["a later image of a set", styled('p{background:image-set("data:," 9x, "a" 1x)}'), "a"],
  ["a typed image of a set", styled('p{background:-webkit-image-set(url(a) type("image/png"))}'), "a"],
  ["an import after a comment", styled('@import/**/"a"; p::before{content:"b"}'), "a"],
  ["no URL of a condition", styled("@supports (background:url(a)){p{background:url(b)}}"), "b"],
  ["no URL after an escaped quote", styled(String.raw`.x\'y{color:red}p{background:url(a)}`), "a"],
  ["an open shadow root", "<div><template shadowrootmode=open><img src=a></template></div>", "a"],
  [
    "a closed shadow root's style",
    `<div><template shadowrootmode=CLOSED>${styled("p{background:url(a)}")}</template></div>`,
    "a",
  ],
  [
    "no shadow root in a template",
    "<template><p><template shadowrootmode=open><img src=a></template></template><img src=b>",
    "b",
  ],
  [
    "no template in a shadow root",
    "<p><template shadowrootmode=open><template><img src=a></template><img src=b></template>",
    "b",
  ],
  ["no shadow root of an unknown mode", "<p><template shadowrootmode=yes><img src=a></template>", ""],
  ["no base in a shadow root", "<p><template shadowrootmode=open><base href=/x/></template><img src=a>", "a"],
  ["a frame's own text before its src", '<iframe src=a srcdoc="<img src=b>"></iframe>', "b"],
  ["SVG", '<svg><image xlink:href="a"/><script href="b"></script></svg>', "a b"],
  ["nothing after <script/> in HTML", '<script src="a"/><img src="b"></script>', "a"],
  ["nothing in a text area", "<textarea><img src=a></textarea><xmp><img src=b></xmp>", ""],
  [
    "what follows empty elements in XHTML",
    xhtml('<script src="a"/><textarea/><style/><iframe/><img src="b"/>'),
    "a b",
    "xhtml",
  ],
  ["entities and CDATA in XHTML", xhtml('<![CDATA[ > <img src="a"/>]]><img src="&eacute;"/>'), "%C3%A9", "xhtml"],
  ["a prefixed element in XHTML", xhtml('<h:img xmlns:h="http://www.w3.org/1999/xhtml" src="a"/>'), "a", "xhtml"],
].map(([name, content, loads, kind]) => ({ name, content, kind, loads: loads.split(" ").filter(Boolean) }));
