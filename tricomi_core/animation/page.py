"""An animation as one HTML file, which needs no other and no network."""

from collections.abc import Sequence

from markupsafe import Markup

from tricomi_core.animation.plan import Animation
from tricomi_core.animation.stills import Still
from tricomi_core.cases.problem import preset_of
from tricomi_core.exports.captions import study_captions
from tricomi_core.exports.scenes import Scene, Stage
from tricomi_core.exports.templates import TEMPLATES
from tricomi_core.markup.equation import typeset
from tricomi_core.markup.knobs import knobs_markup
from tricomi_core.markup.pictures import VIEW_BOX, Layers, layers_of
from tricomi_core.markup.tags import tag, warning
from tricomi_core.resources import PRESETS


def draw_frame(still: Still, stages: Sequence[Stage], *_: object) -> list[Layers]:
    """A frame's pictures. It runs on a worker."""
    return [*map(layers_of, still.scenes, stages)]


def file_of(animation: Animation, stills: Sequence[Still], drawn: Sequence[list[Layers]]) -> bytes:
    """The page. What several frames share, it holds once."""
    shared: dict[Markup, str] = {}
    first, *others = (still.warnings for still in stills if still.scenes)
    always = [text for text in first if all(text in own for own in others)]

    def use(layer: Markup) -> Markup:
        return tag("use", href="#" + shared.setdefault(layer, f"layer{len(shared)}"))

    def picture(scene: Scene, layers: Layers, setting: str) -> Markup:
        parts = use(layers.scales), layers.field, use(layers.outlines)
        image = tag("svg", *parts, viewBox=VIEW_BOX, role="img", aria_label=f"{scene.title}, at {setting}")
        remark = (
            tag("span", f" · {scene.remark}", kind="" if scene.sound else "worse") if scene.remark else ""
        )
        return tag("figure", tag("figcaption", scene.title, remark), image)

    def frame(still: Still, layers: list[Layers], setting: str) -> Markup:
        if not still.scenes:
            return tag("div", tag("h2", f"No result at {setting}"), tag("p", still.words), kind="gap")
        pictures = (picture(*pair, setting) for pair in zip(still.scenes, layers, strict=True))
        alerts = (warning(text) for text in still.warnings if text not in always)
        return Markup().join([still.figures, tag("div", *pictures, kind="pictures"), *alerts])

    problem = animation.study.case.problem
    preset = preset_of(problem)
    page = TEMPLATES.get_template("animation.html").render(
        title=PRESETS[preset]["title"] if preset else "Tricomi Explorer",
        equation=typeset(problem),
        frames=[*map(frame, stills, drawn, animation.settings)],
        shared=shared,
        knobs=knobs_markup(animation.knobs),
        warnings=Markup().join(map(warning, always)),
        captions=study_captions(animation.study.case, animation.study.axes),
        command=animation.command,
    )
    return page.encode()
