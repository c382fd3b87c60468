// What a visitor is told until their page is live.
function showPlace(ahead) {
  document.getElementById("place").textContent = ahead ? `${ahead} ${ahead > 1 ? "visitors are" : "visitor is"} ahead of you. Reloading would lose your place.` : ""
}
function showRefusal(words, seconds) {
  document.getElementById("coming").innerHTML = `<h2>${words}</h2><p>This page tries again every ${seconds} seconds, and opens when somebody has left.</p>`
  setTimeout(() => location.reload(), 1000 * seconds)
}
// A socket that closes without ever opening was refused, and Bokeh would only tell the console.
WebSocket = class extends WebSocket {
  constructor(...details) {
    super(...details)
    const explain = () => {
      if (document.documentElement.classList.contains("ready")) return
      for (const place of document.querySelectorAll("#refused code span")) place.textContent = location.host
      document.getElementById("refused").hidden = false
      document.getElementById("coming").replaceChildren()
    }
    this.addEventListener("close", explain)
    this.addEventListener("open", () => this.removeEventListener("close", explain))
  }
}
