from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.models import ColumnDataSource, Label, Title
from bokeh.themes import Theme

from dashboards.server.defaults import remembered_default


def test_remembered_defaults_are_bokehs_own(monkeypatch):
    def defaults():
        themed = Title()
        Theme(json={"attrs": {"Title": {"text_font_size": "99px"}}}).apply_to_model(themed)
        return [model.properties_with_values() for model in (Title(), themed, Title(), Label(x=0, y=0))]

    expected = defaults()
    monkeypatch.setattr(PropertyDescriptor, "_get_default", remembered_default)
    assert defaults() == defaults() == expected
    assert ColumnDataSource().selected is not ColumnDataSource().selected
