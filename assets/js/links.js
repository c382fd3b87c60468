// The published site's links carry Present and a chosen theme along, as pages on a disk may share no storage.
let theme = new URLSearchParams(location.search).get("theme")
byId("theme").addEventListener("click", () => (theme = root.dataset.theme))
for (const link of document.querySelectorAll("a[href$='.html']")) {
  const kept = () => Object.entries({ present: root.classList.contains("present") && "1", theme }).filter(([, value]) => value)
  link.onclick = () => void (link.search = new URLSearchParams(kept()))
}
