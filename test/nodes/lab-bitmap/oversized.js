const jpeg = require("jpeg-js");

function jpegClaiming(side) {
  const file = jpeg.encode({ width: 1, height: 1, data: Buffer.alloc(4) }).data;
  for (const at of [5, 7]) file.writeUInt16BE(side, file.indexOf("ffc0", 0, "hex") + at);
  return file;
}

module.exports = [
  { name: "one row, many times", settings: {}, msg: () => ({ payload: Array(7900).fill(Array(7900).fill(1)) }) },
  {
    name: "a few values at the largest size",
    settings: { outputWidth: 8000, outputHeight: 8000, outputFit: "fill", outputFormat: "rgba8888" },
    msg: () => ({ payload: [[1, 2]] }),
  },
  { name: "a JPEG of 62 million pixels", settings: {}, msg: () => ({ payload: jpegClaiming(7900) }) },
  {
    name: "bits that become 32-bit pixels",
    settings: { pixelFormat: "mono-msb", width: 8000, output: "bmp", outputFormat: "rgba8888" },
    msg: () => ({ payload: Buffer.alloc(8e6) }),
  },
];
