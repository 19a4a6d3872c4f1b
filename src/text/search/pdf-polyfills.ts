// What unpdf's build of PDF.js takes from Node 22, for Node 20. PDFs are read in a worker, so Node-RED's own thread
// keeps its globals as they are.

type Test = (value: unknown) => unknown;

function addMissing(target: object, members: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(members)) {
    if (!(name in target)) Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

export function addPdfPolyfills(): void {
  const iteratorPrototype = Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object;
  addMissing(globalThis, { Iterator: Object.assign(function Iterator() {}, { prototype: iteratorPrototype }) });
  addMissing(iteratorPrototype, {
    toArray(this: Iterable<unknown>) {
      return [...this];
    },
    filter(this: Iterable<unknown>, test: Test) {
      return [...this].filter(test).values();
    },
    find(this: Iterable<unknown>, test: Test) {
      return [...this].find(test);
    },
    some(this: Iterable<unknown>, test: Test) {
      return [...this].some(test);
    },
  });
  addMissing(ArrayBuffer.prototype, {
    transferToFixedLength(this: ArrayBuffer, length = this.byteLength) {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this).subarray(0, length));
      return copy.buffer;
    },
  });
}
