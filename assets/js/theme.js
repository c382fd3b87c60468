// Run before the first paint, so that a dark page never flashes white.
// A sandboxed frame has no storage, and throws when asked for it.
function remembered(name, value) {
  try {
    return value === undefined ? localStorage.getItem(name) : localStorage.setItem(name, value)
  } catch {
    return null
  }
}
function switchTheme() {
  const { dataset } = document.documentElement
  remembered("theme", (dataset.theme = dataset.theme === "dark" ? "light" : "dark"))
  // A theme in the address would undo this at the next reload.
  const address = new URL(location)
  if (!address.searchParams.has("theme")) return
  address.searchParams.set("theme", dataset.theme)
  history.replaceState(history.state, "", address)
}
document.documentElement.dataset.theme =
  [new URLSearchParams(location.search).get("theme"), remembered("theme")].find((theme) => theme === "dark" || theme === "light") ??
  (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")
