/** Hoare's quickselect: rearranges `values` so that none before `rank` is above it, and none after it is below. */
export function quickselect(values: Float64Array, rank: number): number {
  for (let [low, high] = [0, values.length - 1]; low < high;) {
    // A random pivot keeps the time linear whatever the order, and does not change the result.
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}
