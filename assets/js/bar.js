// CSS does not reach a colour bar's labels, so they are given the size of the figure's own.
const view = Bokeh.index.find_one(cb_obj)
const probe = view && document.body.appendChild(document.createElement("i"))
if (probe) {
  probe.style.fontSize = getComputedStyle(view.el).getPropertyValue("--plot-text")
  bar.setv({ major_label_text_font_size: getComputedStyle(probe).fontSize }, { sync: false })
  probe.remove()
}
