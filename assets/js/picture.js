// Unpack a field's frame into the image that Bokeh draws. dashboards/plots/rasters.py packs it.
const { b64encode, base64_to_buffer } = Bokeh.require("core/util/buffer")

function colours(palette) {
  const bytes = palette.flatMap((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255])
  return new Uint32Array(Uint8Array.from([0, 0, 0, 0, ...bytes]).buffer)
}

function coloured(steps, width, table) {
  const [pixels, codes] = [new Uint32Array(steps.length), new Uint8Array(width)]
  for (let row = 0; row < steps.length; row += width) {
    for (let at = 0; at < width; at++) pixels[row + at] = table[(codes[at] += steps[row + at]) & 255]
  }
  return pixels.buffer
}

export default function ({ feed, source, mapper }) {
  const frame = feed.frame
  if (!frame.packed || feed.unpacked === frame) return
  feed.unpacked = frame
  // Bokeh's own gunzip. The browser's is asynchronous, and the figure would be painted twice.
  const steps = new Uint8Array(base64_to_buffer(b64encode(new Uint8Array(frame.packed))))
  const { shape, window: [left, right, bottom, top] } = frame
  const image = Bokeh.require("core/util/ndarray").ndarray(coloured(steps, shape[1], colours(mapper.palette)), { dtype: "uint32", shape })
  const data = { image: [image], x: [left], y: [bottom], dw: [right - left], dh: [top - bottom] }
  source.setv({ data }, { sync: false, check_eq: false })
}
