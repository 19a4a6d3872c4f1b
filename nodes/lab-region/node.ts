import { badInput, badSetting, describe } from "../../src/base/errors";
import { inSlices } from "../../src/base/pace";
import { locatePoint, type Point, type Position, readPoint, rectangleCorners } from "../../src/report/region";
import { defineNode } from "../../src/runtime/node/define";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import spec from "./spec";

const SIDES_PER_STEP = 20_000;
const POINT = "a point such as {x, y}, [x, y] or {lat, lon}";

function outline({ shape, centreX, centreY, width, height, angle, corners }: SettingsOf<typeof spec>): Point[] {
  if (shape === "polygon") {
    if (!corners) throw badSetting('The polygon has no corners. Set "Corners".');
    return corners;
  }
  if (!width || !height) throw badSetting("The rectangle needs a width and a height. Set them, or choose a polygon.");
  return rectangleCorners({ x: centreX, y: centreY }, width, height, angle);
}

export default defineNode(spec, ({ payload }, settings, job) => {
  const corners = outline(settings);
  const outputOf = (region: Position): number => ((region === "edge" ? settings.edge : region) === "inside" ? 0 : 1);
  const locate = (value: unknown, name: string): Position => {
    const point = readPoint(value);
    if (!point) throw badInput(`${name} must be ${POINT}, but is ${describe(value)}.`);
    return locatePoint(point, corners, settings.tolerance);
  };

  if (!Array.isArray(payload) || /number|string/.test(typeof payload[0])) {
    const region = locate(payload, "The payload");
    job.status(region);
    return job.send({ payload, region }, outputOf(region));
  }
  const sorted: unknown[][] = [[], []];
  const sort = (start: number, end: number): void => {
    for (let at = start; at < end; at++) sorted[outputOf(locate(payload[at], `payload[${at}]`))].push(payload[at]);
  };
  return inSlices(payload.length, Math.ceil(SIDES_PER_STEP / corners.length), sort, job.signal).then(() => {
    job.status(`${sorted[0].length} of ${payload.length} inside`);
    sorted.forEach((points, output) => {
      if (points.length > 0) job.send({ payload: points, region: spec.outputs[output] }, output);
    });
  });
});
