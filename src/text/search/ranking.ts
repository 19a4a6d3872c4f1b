/** The usual constant of reciprocal rank fusion: it keeps one list's first place from outweighing agreement. */
const FUSION_OFFSET = 60;

/** Merges rankings whose scores cannot be compared, by reciprocal rank fusion. */
export function fuse(rankings: number[][]): number[] {
  const scores = new Map<number, number>();
  for (const ranking of rankings) {
    ranking.forEach((id, rank) => scores.set(id, (scores.get(id) ?? 0) + 1 / (FUSION_OFFSET + rank)));
  }
  return [...scores].sort((a, b) => b[1] - a[1]).map(([id]) => id);
}

export function embeddingDot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/** Scaled to length 1, so that a dot product is a cosine. */
export function unitVector(values: number[]): Float32Array {
  const vector = Float32Array.from(values);
  const length = Math.sqrt(embeddingDot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** The places of the highest scores above zero, highest first. */
export function topIds(scores: Float32Array, count: number): number[] {
  const top: number[] = [];
  let floor = 0;
  scores.forEach((score, id) => {
    if (score <= floor) return;
    top.splice(top.findLastIndex((other) => scores[other] >= score) + 1, 0, id);
    if (top.length > count) top.pop();
    if (top.length === count) floor = scores[top[count - 1]];
  });
  return top;
}
