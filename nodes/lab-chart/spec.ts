import { span } from "../../src/runtime/settings/duration-fields";
import { choice, type Condition, flag, number, text } from "../../src/runtime/settings/fields";
import { channelField } from "../../src/runtime/settings/pcm-fields";
import { sampleRateField, tableFields } from "../../src/runtime/settings/signal-fields";
import { describeNode } from "../../src/runtime/settings/spec";

const isPage: Condition = ({ output }) => output === "page";

const { yColumn, timeZone, ...otherTableFields } = tableFields;

export default describeNode({
  type: "lab-chart",
  title: "chart, plot, page",
  group: "report",
  outputs: ["chart"],
  settings: {
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { svg: "SVG picture", page: "Web page, for the deploy node" },
      default: "svg",
    }),
    title: text({ label: "Title", icon: "header" }),
    note: text({ label: "Note", icon: "sticky-note-o", multiline: true, hint: "Plain text.", when: isPage }),
    fileName: text({
      label: "File name",
      icon: "file-o",
      default: "index.html",
      valid: {
        test: (name) => /^([^/\\]+\/)*[^/\\]+\.html?$/i.test(name) && !name.split("/").includes(".."),
        expects: 'a path within the site that ends in ".html", such as "hive/index.html"',
      },
      when: isPage,
    }),
    withCsv: flag({ label: "CSV download", icon: "download", default: true, when: isPage }),
    linkFiles: flag({
      label: "Link other files",
      icon: "link",
      default: true,
      hint: "Those already in msg.files. A sound gets a player.",
      when: isPage,
    }),
    yColumn: { ...yColumn, label: "Columns", placeholder: "all", advanced: false },
    yUnit: text({
      label: "Units",
      icon: "balance-scale",
      placeholder: "from the input",
      hint: 'One for all, or by column: "hive: kg, air: °C".',
    }),
    layout: choice({
      label: "Layout",
      icon: "th-list",
      options: {
        together: "Together, on two axes",
        "by-unit": "A panel for each unit",
        separate: "A panel for each column",
      },
      default: "together",
    }),
    timeZone: { ...timeZone, advanced: false, hint: "local, utc, or a name such as Europe/Berlin." },
    theme: choice({
      label: "Colours",
      icon: "adjust",
      options: { auto: "As the viewer prefers", light: "Light", dark: "Dark" },
      default: "auto",
      advanced: true,
    }),
    style: choice({
      label: "Draw as",
      icon: "line-chart",
      options: { line: "Lines", steps: "Steps", dots: "Dots" },
      placeholder: "To suit the data",
      advanced: true,
    }),
    width: number({ label: "Width", icon: "arrows-h", unit: "px", default: 800, min: 240, max: 4000, advanced: true }),
    height: number({
      label: "Height",
      icon: "arrows-v",
      unit: "px",
      default: 400,
      min: 160,
      max: 4000,
      advanced: true,
    }),
    rightAxis: text({
      label: "Right axis",
      icon: "align-right",
      placeholder: "the second unit",
      hint: "Names of columns, with commas between them.",
      advanced: true,
      when: ({ layout }) => layout === "together",
    }),
    yMin: number({ label: "Left axis from", icon: "long-arrow-down", placeholder: "automatic", advanced: true }),
    yMax: number({ label: "Left axis to", icon: "long-arrow-up", placeholder: "automatic", advanced: true }),
    logY: flag({ label: "Logarithmic y", icon: "superscript", default: false, advanced: true }),
    logX: flag({ label: "Logarithmic x", icon: "superscript", default: false, advanced: true }),
    maxGap: span({
      label: "Longest gap",
      icon: "chain-broken",
      unit: "unit of x",
      placeholder: "automatic",
      hint: "Points further apart are not joined.",
      advanced: true,
    }),
    ...otherTableFields,
    sampleRate: { ...sampleRateField, hint: "For arrays that come without msg.sampleRate." },
    channel: { ...channelField, placeholder: "all" },
  },
  label: ({ output, title }) => title ?? (output === "page" ? "chart page" : "chart"),
});
