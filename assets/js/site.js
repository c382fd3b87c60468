// Draw a published step, and play what dashboards/publishing/recording.py has recorded. It builds on chrome.js.
const unpack = (packed) => JSON.parse(new TextDecoder().decode(Bokeh.require("core/util/buffer").base64_to_buffer(packed)))

// Gives the document, and the models that it begins with.
async function draw(packed) {
  const first = unpack(packed)
  const slots = first.roots.map(({ id, attributes: { name } }) => [id, (document.querySelector(`[data-slot=${name}]`).id = `slot-${name}`)])
  await Bokeh.embed.embed_items({ first }, [{ docid: "first", roots: Object.fromEntries(slots), root_ids: first.roots.map(({ id }) => id) }])
  root.classList.add("ready")
  byId("main").inert = false
  const [page] = Bokeh.documents
  return [page, new Map([...page.all_models].map((model) => [model.id, model]))]
}

async function play(packed) {
  const [[page, models], { changes, states }] = [await drawn, unpack(packed)]
  const { Deserializer } = Bokeh.require("core/serialization/deserializer")
  const [originals, applied] = [new Map(), new Map()] // by model and property: its first value, and its present change
  startPlayer((number) => {
    const wanted = new Map(states[number].map((at) => [changes[at].slice(0, 2).join(), changes[at]]))
    for (const key of new Set([...applied.keys(), ...wanted.keys()])) {
      const change = wanted.get(key)
      if (change === applied.get(key)) continue
      const [id, name] = change ?? applied.get(key)
      const model = models.get(id)
      if (!originals.has(key)) originals.set(key, model.properties[name].get_value())
      const decoder = new Deserializer(page.resolver, new Map(models), (made) => made.attach_document(page))
      model.setv({ [name]: change ? decoder.decode(change[2]) : originals.get(key) }, { check_eq: false })
      applied.set(key, change)
    }
  })
  byId("knobs").inert = false
}

root.classList.add("folded")
showPresenting(root.classList.contains("present"))
byId("present").onclick = () => {
  const address = new URL(location)
  showPresenting(!root.classList.contains("present"))
  root.classList.contains("present") ? address.searchParams.set("present", 1) : address.searchParams.delete("present")
  history.replaceState(null, "", address)
}
for (const link of document.querySelectorAll("#turns a")) link.onclick = () => void (link.search = location.search)
onKeys((by) => document.querySelector(`a[rel=${by > 0 ? "next" : "prev"}]`)?.click())
