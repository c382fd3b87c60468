// Work the knobs of markup/knobs.py. `show` gets the number of the combination that they have chosen, and each one's place.
function startPlayer(show) {
  const inputs = [...document.querySelectorAll(".knob :is(input, select)")]
  const count = (input) => input.options?.length ?? Number(input.max) + 1
  let timer
  function update() {
    for (const range of inputs.filter((input) => input.dataset.texts)) {
      range.nextElementSibling.value = range.ariaValueText = JSON.parse(range.dataset.texts)[range.value]
    }
    show(inputs.reduce((number, input) => number * count(input) + Number(input.value), 0), inputs.map(({ value }) => Number(value)))
  }
  function stop() {
    clearTimeout(timer)
    for (const button of document.querySelectorAll(".play")) button.ariaPressed = "false"
  }
  function advance(range) {
    range.value = (Number(range.value) + 1) % count(range)
    update()
    // A round takes about five seconds, and rests at its end.
    const pause = Math.min(900, Math.max(80, 5000 / count(range))) + 700 * (range.value === range.max)
    timer = setTimeout(advance, pause, range)
  }
  for (const input of inputs) {
    input.value = input.dataset.start
    input.addEventListener("input", () => (input.parentElement.querySelector("[aria-pressed=true]") && stop(), update()))
    input.parentElement.querySelector(".play")?.addEventListener("click", ({ target }) => {
      const wasPlaying = target.ariaPressed === "true"
      stop()
      if (wasPlaying) return
      target.ariaPressed = "true"
      advance(input)
    })
  }
  update()
}
