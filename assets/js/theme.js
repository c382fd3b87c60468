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
}
document.documentElement.dataset.theme =
  [new URLSearchParams(location.search).get("theme"), remembered("theme")].find((theme) => theme === "dark" || theme === "light") ??
  (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")
