// Draws the filter's frequency response in its form, with the code that designs it at run time.
import { messageOf } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import type { EditorHooks } from "../../src/runtime/editor/form";
import { type FilterDesign, isMoving, sectionsOf, weightsOf } from "../../src/signal/filter/design";
import { gainAt } from "../../src/signal/filter/sections";
import { derivativeOf, designOf, type FilterSettings } from "./design";
import type spec from "./spec";

const PLOT = { left: 44, right: 410, top: 8, bottom: 150 };
const [TOP_DB, BOTTOM_DB] = [5, -80];
const POINTS = 360;
const GRID = 'stroke="var(--red-ui-form-input-border-color)" stroke-width="0.6"';
const LABEL = 'fill="var(--red-ui-secondary-text-color)" font-size="10"';

/** Gives the gain in dB at a frequency. At zero phase a recursive filter acts twice. */
function responseOf(design: FilterDesign, rateHz: number, zeroPhase: boolean): (hz: number) => number {
  if (!isMoving(design)) {
    const sections = sectionsOf(design, rateHz);
    return (hz) => (zeroPhase ? 40 : 20) * Math.log10(gainAt(sections, hz, rateHz));
  }
  const weights = weightsOf(design);
  const middle = (weights.length - 1) / 2;
  const gain = (angle: number): number =>
    weights.reduce((sum, weight, i) => sum + weight * Math.cos(angle * (i - middle)), 0);
  return (hz) => 20 * Math.log10(Math.abs(gain((2 * Math.PI * hz) / rateHz)));
}

function plot(design: FilterDesign, rateHz: number, zeroPhase: boolean): string {
  const { left, right, top, bottom } = PLOT;
  const dbAt = responseOf(design, rateHz, zeroPhase);
  const cornerHz = isMoving(design) ? rateHz / design.size : design.frequencyHz;
  const [low, high] = [Math.floor(Math.log10(cornerHz / 10)), Math.log10(rateHz / 2)];
  const x = (hz: number): number => left + ((right - left) * (Math.log10(hz) - low)) / (high - low);
  const y = (db: number): number => top + ((bottom - top) * (TOP_DB - Math.max(BOTTOM_DB, db))) / (TOP_DB - BOTTOM_DB);

  const frequencies = Array.from({ length: POINTS + 1 }, (_, i) => 10 ** (low + ((high - low) * i) / POINTS));
  // A narrow notch could fall between two of those.
  if (design.kind === "notch")
    for (let n = 1; n <= (design.harmonics ?? 1) && n * cornerHz < rateHz / 2; n++) frequencies.push(n * cornerHz);
  const curve = frequencies.sort((a, b) => a - b).map((hz) => `${x(hz).toFixed(1)},${y(dbAt(hz)).toFixed(1)}`);
  const levels = [0, -20, -40, -60, -80].map(
    (db) =>
      `<path d="M${left} ${y(db)}H${right}" ${GRID}/><text x="${left - 4}" y="${y(db) + 3}" text-anchor="end" ${LABEL}>${db} dB</text>`,
  );
  const decades = Array.from({ length: Math.ceil(high - low) }, (_, i) => 10 ** (low + i)).map(
    (hz) =>
      `<path d="M${x(hz)} ${top}V${bottom}" ${GRID}/><text x="${Math.min(x(hz), right - 8)}" y="${bottom + 14}" text-anchor="middle" ${LABEL}>` +
      `${hz < 1000 ? `${formatNumber(hz)} ` : `${hz / 1000} k`}Hz</text>`,
  );
  return `${levels.join("")}${decades.join("")}<polyline points="${curve.join(" ")}" fill="none" stroke="var(--red-ui-text-color-link)" stroke-width="1.8" stroke-linejoin="round"/>`;
}

/** A round rate well above the filter's frequencies, for when the real one is not known until a message comes. */
function guessRateHz({ kind, frequency = 50, upperFrequency = 0 }: FilterSettings): number {
  return 10 ** Math.ceil(Math.log10(10 * Math.max(frequency, kind.startsWith("band") ? upperFrequency : 0)));
}

export default {
  open(form) {
    const svg = form.find("[data-response] svg");
    const problem = form.find("[data-problem]");
    const preview = form.find<HTMLInputElement>("[data-preview] input");
    form.watch((settings) => {
      const statedHz = (settings.rawFormat === "none" ? undefined : settings.rawSampleRate) ?? settings.sampleRate;
      const typedHz = Number(preview.value);
      const rateHz = statedHz ?? (typedHz > 0 && Number.isFinite(typedHz) ? typedHz : guessRateHz(settings));
      preview.placeholder = String(rateHz);
      preview.disabled = statedHz !== undefined;
      if (preview.disabled) preview.value = "";
      form.find("[data-response]").hidden = settings.kind === "median" || derivativeOf(settings) > 0;
      try {
        svg.innerHTML = plot(designOf(settings), rateHz, settings.zeroPhase);
        problem.textContent = "";
      } catch (error) {
        problem.textContent = messageOf(error);
        problem.className = settings.frequency === undefined ? "labkit-hint" : "labkit-error";
      }
      svg.toggleAttribute("hidden", problem.textContent !== "");
    });
  },
} satisfies EditorHooks<typeof spec.settings>;
