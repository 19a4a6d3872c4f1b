/** As Word writes it for a symbol font: each code stands for itself, in the private use area. */
const PRIVATE_CODES = "1 begincodespacerange <00> <ff> endcodespacerange 1 beginbfrange <20> <ff> <f020> endbfrange";

/**
 * A PDF from its pages. Each is a list of lines: text, `[text, size in points]`, or `{operators}`, which may use the fonts
 * /F, /Symbol and /Wingdings.
 */
function pdfOf(pages) {
  const codesId = 4 + 2 * pages.length;
  const symbolFonts = ["Symbol", "Wingdings"].map((name, at) => `/${name} ${codesId + 1 + at} 0 R`).join("");
  const objects = [
    "<</Type/Catalog/Pages 2 0 R>>",
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, at) => `${4 + 2 * at} 0 R`).join(" ")}]>>`,
    "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
    ...pages.flatMap((lines, at) => {
      const shown = lines
        .map((line) => [line].flat())
        .map(([text, size = 10]) => `/F ${size} Tf 0 -${1.2 * size} Td ${text.operators ?? `(${text}) Tj`}`);
      const stream = `BT 50 780 Td ${shown.join("\n")} ET`;
      return [
        `<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Resources<</Font<</F 3 0 R${symbolFonts}>>>>/Contents ${5 + 2 * at} 0 R>>`,
        `<</Length ${stream.length}>>\nstream\n${stream}\nendstream`,
      ];
    }),
    `<</Length ${PRIVATE_CODES.length}>>\nstream\n${PRIVATE_CODES}\nendstream`,
    ...["ABCDEF+SymbolMT", "Wingdings"].map(
      (name) => `<</Type/Font/Subtype/Type1/BaseFont/${name}/ToUnicode ${codesId} 0 R>>`,
    ),
  ];
  let pdf = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [at, object] of objects.entries()) {
    table += `${String(pdf.length).padStart(10, "0")} 00000 n \n`;
    pdf += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  return Buffer.from(
    `${pdf}${table}trailer\n<</Size ${objects.length + 1}/Root 1 0 R>>\nstartxref\n${pdf.length}\n%%EOF\n`,
  );
}

module.exports = { pdfOf };
