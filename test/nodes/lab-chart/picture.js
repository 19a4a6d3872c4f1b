// Reads a chart's SVG back: its labels, and the pixels of its traces.
const assert = require("node:assert/strict");
const { DomUtils, parseDocument } = require("htmlparser2");

/** The runs of a path that has only absolute moves and lines, each a list of [x, y]. */
function runsOf({ attribs }) {
  const runs = attribs.d.split("M").slice(1);
  return runs.map((run) => [...run.matchAll(/(-?[\d.]+),(-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]));
}

function readPicture(svg) {
  assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
  const document = parseDocument(svg, { xmlMode: true });
  const texts = DomUtils.getElementsByTagName("text", document).map((element) => ({
    text: DomUtils.textContent(element),
    x: Number(element.attribs.x),
    y: Number(element.attribs.y),
  }));
  const plotted = DomUtils.getElementsByTagName("path", document).filter(({ parent }) => parent.parent.name === "svg");
  const paths = (index, test) =>
    plotted.filter(({ attribs }) => attribs.class === `trace${index}` && test(attribs)).flatMap(runsOf);
  const label = (text) => texts.find((each) => each.text === text) ?? assert.fail(`no label "${text}"`);
  return {
    texts: texts.map(({ text }) => text),
    label,
    /** Where a label says that its value lies: its baseline is 4 pixels lower. */
    heightOf: (text) => label(text).y - 4,
    line: (index = 0) => paths(index, (attribs) => attribs["stroke-width"] === "1.5"),
    dots: (index = 0) => paths(index, (attribs) => Number(attribs["stroke-width"]) > 2).flat(),
    band: (index = 0) => paths(index, (attribs) => attribs.opacity),
  };
}

module.exports = { readPicture };
