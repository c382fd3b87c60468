import numpy as np
import pytest

from dashboards.views import ViewStack


def test_a_map_of_zeros_has_no_colour_and_says_why(visitor):
    guest = visitor("exact=0&view=heatmap&p=2&h=0.5&map_x_values=1:100:6:log&map_y_values=1,2")
    view = ViewStack(guest.state).views["heatmap"]
    guest.settle(lambda: not view.run.running)
    [heatmap] = view.maps.values()
    assert np.isnan(heatmap.cells.data["colour"]).all()
    assert not heatmap.bar.visible
    assert "zero or only round-off" in view.key.object


def test_the_old_picture_is_faded_until_that_of_the_new_axes_comes(visitor):
    guest = visitor("view=heatmap&p=2&h=0.5&map_x_values=1,10&map_y_values=1,2")
    view = ViewStack(guest.state).views["heatmap"]
    for axes in ({"map_y": "gamma4"}, {"map_y": "none"}, {"map_x": "p", "map_x_values": "2,3"}):
        guest.settle(lambda: not view.run.running and view.run.study is view.planned)
        assert "outdated" not in view.chart.css_classes
        guest.state.options.param.update(**axes)
        assert "outdated" in view.chart.css_classes
    guest.settle(lambda: not view.run.running)
    guest.state.options.map_x_values = "nonsense"
    assert "outdated" in view.chart.css_classes


@pytest.mark.parametrize(("view", "option"), [("heatmap", "map_norm"), ("h-convergence", "h_norm")])
def test_a_measures_error_is_a_norm_for_as_long_as_the_measure_is_there(visitor, view, option):
    small = "p=2&h=0.5&map_x_values=1,10&map_y=none&h_values=1/2,1/3&h_degrees=2&h_spaces=standard"
    guest = visitor(f"preset=airy&{small}&view={view}&{option}=centre_error")
    shown = ViewStack(guest.state).views[view]
    guest.settle(lambda: not shown.run.running)
    [plot] = [shown.curve] if view == "heatmap" else shown.panels.values()
    assert sorted(plot.points.source.data["y"]) == sorted(shown.run.table["centre_error"])
    guest.state.change({"preset": "paper"})
    guest.settle(lambda: not shown.run.running)
    assert option not in guest.state.query
    assert "'centre_error' is not known" in visitor(f"h=0.5&{option}=centre_error").state.notices[0]
