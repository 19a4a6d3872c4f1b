import { formatNumber } from "../../../src/base/format";
import { MS_PER_UNIT } from "../../../src/base/duration";
import { button, element, setText } from "../../../src/runtime/dashboard/widget/dom";
import type { ScopeSession } from "./session";

const { min: MINUTE, h: HOUR, d: DAY } = MS_PER_UNIT;
const LENGTHS_MS = { Minute: MINUTE, Hour: HOUR, Day: DAY, Week: 7 * DAY, Month: 30 * DAY, Year: 365 * DAY };

function roughly(lengthMs: number): string {
  const unit = (["d", "h", "min", "s"] as const).find((each) => lengthMs >= 2 * MS_PER_UNIT[each]) ?? "ms";
  return `${formatNumber(lengthMs / MS_PER_UNIT[unit], 2)} ${unit}`;
}

/** Moves through a log: back and forth, and to a day, a week or a year of it. */
export class Navigator {
  readonly root: HTMLElement;
  private readonly present = element("option", { value: "", hidden: "" });
  private readonly lengths = element("select", { class: "labkit-length", "aria-label": "Time shown" }, this.present);
  private readonly earlier: HTMLButtonElement;
  private readonly later: HTMLButtonElement;

  /** @param pan moves the view by a fraction of its length. */
  constructor(
    private readonly session: ScopeSession,
    pan: (fraction: number) => void,
  ) {
    this.earlier = button("chevron-left", "Earlier", () => pan(-0.5));
    this.later = button("chevron-right", "Later", () => pan(0.5));
    for (const [name, ms] of Object.entries(LENGTHS_MS))
      this.lengths.append(element("option", { value: `${ms}` }, name));
    this.lengths.addEventListener("change", () => {
      const { to } = session.view;
      session.setView({ from: to - Number(this.lengths.value), to });
    });
    this.root = element("span", { class: "labkit-navigator", hidden: "" }, this.earlier, this.lengths, this.later);
  }

  show(): void {
    const { picture, view, isLogged } = this.session;
    this.root.hidden = !isLogged || !picture?.traces.length;
    if (!picture || this.root.hidden) return;
    const lengthMs = view.to - view.from;
    const named = Object.values(LENGTHS_MS).find((ms) => Math.abs(ms / lengthMs - 1) < 0.001);
    setText(this.present, roughly(lengthMs));
    const value = String(named ?? "");
    if (this.lengths.value !== value) this.lengths.value = value;
    this.earlier.disabled = view.from <= picture.extent.from;
    this.later.disabled = view.to >= picture.extent.to;
  }
}
