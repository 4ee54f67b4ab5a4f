import json

import numpy as np
import plotly.graph_objects as go

from stylesize.reports.plan.heatmaps import Grid, plan_heatmaps


def test_the_unchecked_figure_is_what_plotly_makes_of_it_when_it_checks():
    made, locked = np.array([[True, True], [True, False]]), np.array([[3, -1], [-1, -1]])
    units = np.array([[3, 0], [1, 0]])
    figure = plan_heatmaps(Grid(["A", "B"], ["S", "M"], made, locked=locked), [units, -units], 3, [None, 3])
    checked = go.Figure([trace.to_plotly_json() for trace in figure.data], figure.layout.to_plotly_json())
    assert json.loads(checked.to_json()) == json.loads(figure.to_json())
