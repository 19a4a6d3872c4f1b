import { badSetting } from "../../src/base/errors";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import type { FilterDesign } from "../../src/signal/filter/design";
import type spec from "./spec";

export type FilterSettings = SettingsOf<typeof spec>;

/** The filter that the settings describe, for the runtime and for the form's plot. */
export function designOf(settings: FilterSettings): FilterDesign {
  const { kind, size, window, order, frequency, upperFrequency, quality, harmonics } = settings;
  if (kind === "window" || kind === "median") return { kind, size, window };
  if (frequency === undefined)
    throw badSetting("The filter has no frequency. Set it in the node, or as msg.frequency.");
  return { kind, order, frequencyHz: frequency, upperFrequencyHz: upperFrequency, quality, harmonics };
}
