// Unpack a field's frame into the image that Bokeh draws. dashboards/plots/rasters.py packs it.
const unpacked = new WeakSet()

function colours(palette) {
  const bytes = palette.flatMap((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255])
  return new Uint32Array(Uint8Array.from([0, 0, 0, 0, ...bytes]).buffer)
}

export default async function ({ feed, source, mapper }) {
  const frame = feed.frame
  if (!frame.packed || unpacked.has(frame)) return
  unpacked.add(frame)
  const stream = new Response(frame.packed).body.pipeThrough(new DecompressionStream("deflate"))
  const codes = new Uint8Array(await new Response(stream).arrayBuffer())
  if (feed.frame !== frame) return
  const { shape, window: [left, right, bottom, top] } = frame
  for (let at = shape[1]; at < codes.length; at++) codes[at] += codes[at - shape[1]]
  const table = colours(mapper.palette)
  const image = Bokeh.require("core/util/ndarray").ndarray(new ArrayBuffer(4 * codes.length), { dtype: "uint32", shape })
  for (let at = 0; at < codes.length; at++) image[at] = table[codes[at]]
  const data = { image: [image], x: [left], y: [bottom], dw: [right - left], dh: [top - bottom] }
  source.setv({ data }, { sync: false, check_eq: false })
}
