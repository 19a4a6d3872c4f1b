import { MAX_CORNERS, readPolygon } from "../../src/report/region";
import { choice, type FieldOptions, number } from "../../src/runtime/settings/fields";
import { parsedLines } from "../../src/runtime/settings/parsed-field";
import { describeNode } from "../../src/runtime/settings/spec";

const isRectangle: FieldOptions["when"] = ({ shape }) => shape === "rectangle";
const isPolygon: FieldOptions["when"] = ({ shape }) => shape === "polygon";

export default describeNode({
  type: "lab-region",
  title: "region",
  group: "report",
  outputs: ["inside", "outside"],
  settings: {
    shape: choice({
      label: "Shape",
      icon: "square-o",
      options: { rectangle: "Rectangle", polygon: "Polygon" },
      default: "rectangle",
    }),
    centreX: number({ label: "Centre x", icon: "crosshairs", default: 0, when: isRectangle }),
    centreY: number({ label: "Centre y", icon: "crosshairs", default: 0, when: isRectangle }),
    width: number({ label: "Width", icon: "arrows-h", above: 0, required: isRectangle, when: isRectangle }),
    height: number({ label: "Height", icon: "arrows-v", above: 0, required: isRectangle, when: isRectangle }),
    angle: number({
      label: "Angle",
      icon: "repeat",
      unit: "°",
      default: 0,
      hint: "From the x axis towards the y axis.",
      when: isRectangle,
    }),
    corners: parsedLines(readPolygon, {
      label: "Corners",
      icon: "map-marker",
      placeholder: "0, 0\n4, 0\n2, 3",
      hint: "One x, y a line, in order round the polygon.",
      expects: `from 3 to ${MAX_CORNERS} points, such as "2.5, 4" on each line`,
      required: isPolygon,
      when: isPolygon,
    }),
    edge: choice({
      label: "On the edge",
      icon: "minus",
      options: { inside: "Counts as inside", outside: "Counts as outside" },
      default: "inside",
    }),
    tolerance: number({
      label: "Tolerance",
      icon: "bullseye",
      default: 0,
      min: 0,
      advanced: true,
      hint: "A point this near to a side is on the edge.",
    }),
  },
  label: ({ shape, width, height }) =>
    shape === "rectangle" && width && height ? `in ${width} × ${height}?` : `in ${shape}?`,
});
