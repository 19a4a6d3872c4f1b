// The typed library. Every name here is a promise to its users, so there are few: see docs/library.md.
export { readMono } from "./audio/formats/reader";
export { writeWav } from "./audio/formats/wav-writer";
export { type ErrorCode, LabError } from "./base/errors";
export { pskWav } from "./radio/psk/modulator";
export { decodePsk } from "./radio/psk/reception";
export { filterWhole } from "./signal/filter/apply";
export { fitExponential } from "./signal/fit/decay";
export { convertRate } from "./signal/resample/rate-converter";
export { resample } from "./signal/resample/grid";
export type { Series } from "./signal/series";
