import numpy as np

from dashboards.views import ViewStack


def test_a_map_of_zeros_has_no_colour_and_says_why(visitor):
    guest = visitor("exact=0&view=heatmap&p=2&h=0.5&map_x_values=1:100:6:log&map_y_values=1,2")
    view = ViewStack(guest.state).views["heatmap"]
    guest.settle(lambda: not view.run.running)
    [heatmap] = view.maps.values()
    assert np.isnan(heatmap.cells.data["colour"]).all()
    assert not heatmap.bar.visible
    assert "zero or only round-off" in view.key.object
