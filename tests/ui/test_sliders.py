import sys

from streamlit.testing.v1 import AppTest

from stylesize.ui.shell.page_list import page_path
from stylesize.ui.shell.server import ROUTER


def test_moving_a_slider_refits_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("STYLESIZE_HOME", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # Streamlit replaces it
    app = (
        AppTest.from_file(str(ROUTER), default_timeout=300)
        .run()
        .switch_page(str(page_path("stock_plan")))
        .run()
    )
    estimate = app.session_state["tab_state"].workspace.fit
    for module in ("stylesize.ui.shell.demo", "stylesize.ui.estimate.running"):
        monkeypatch.setattr(f"{module}.fit", None)
    app.slider("beta-slider").set_value(0.5).run().slider("weeks-slider").set_value(5).run()
    assert not app.exception
    assert app.slider("alpha-slider").value == 0.69
    assert app.session_state["tab_state"].scenario.weeks == 5
    assert app.session_state["tab_state"].workspace.fit is estimate
